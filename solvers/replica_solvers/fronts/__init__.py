"""The front engine: dynamic programming on the tree, in exact arithmetic. See docs/engine.md."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import zip_longest

from replica_solvers.clock import Stopped
from replica_solvers.fronts.cases import Case
from replica_solvers.fronts.proof import proof_of
from replica_solvers.model import Policy
from replica_solvers.plan import Plan, holds
from replica_solvers.problem import Tree
from replica_solvers.search import Search

__all__ = ["best_plan", "solve"]


def solve(search: Search, tick: Callable[[], None] | None = None) -> list[Plan | None]:
    """Solves each object alone, until `tick` or else the search stops it, and returns their best plans.

    With one object, no write cost and no service times that is the whole problem. Otherwise it is a relaxation:
    its bound is true, and its plans are offered if they happen to hold together.
    """
    tick = tick or search.tick
    cases = []
    for tree in search.problem.trees:
        search.tick_after_grace()
        cases.append(Case(tree, search.policy, tick, search.options.effort))
    with suppress(Stopped):
        _publish(search, cases)
        for _ in zip_longest(*(case.improvements() for case in cases)):
            _publish(search, cases)
            tick()
    _publish(search, cases)
    if search.options.certify:
        search.proof = proof_of(search.problem, cases)
    return [case.plan for case in cases]


def best_plan(tree: Tree, policy: Policy, tick: Callable[[], None], effort: int) -> Plan | None:
    """The best plan for one tree after at most `effort` levels."""
    case = Case(tree, policy, tick, effort)
    for _ in case.improvements():
        tick()
    return case.plan


def _full_bound(case: Case) -> int | float:
    site = case.engine.site
    return math.inf if case.bound >= site.never else case.bound + site.tree.access_cost


def _publish(search: Search, cases: list[Case]) -> None:
    problem = search.problem
    search.raise_bound(sum(map(_full_bound, cases)))
    plans = [case.plan for case in cases if case.plan]
    serving = sum(case.engine.cost for case in cases) + sum(tree.access_cost for tree in problem.trees)
    if len(plans) < len(cases) or serving >= search.cost:
        return
    is_relaxation = len(cases) > 1 or any(problem.tree.service)
    if not is_relaxation or holds(problem, search.policy, plans):
        search.offer(*plans)
