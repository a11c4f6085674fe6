"""The front engine: dynamic programming on the tree, in exact arithmetic. See docs/engine.md."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import zip_longest

from replica_solvers.fronts.engine import Engine
from replica_solvers.fronts.proof import proof_of
from replica_solvers.model import Policy
from replica_solvers.plan import Plan, holds
from replica_solvers.problem import Tree
from replica_solvers.search import Search, Stopped

__all__ = ["best_plan", "solve"]


def solve(search: Search, seconds: float = math.inf) -> list[Plan | None]:
    """Solves each object alone, for at most `seconds`, and returns their best plans.

    With one object, no write cost and no service times that is the whole problem. Otherwise it is a relaxation:
    its bound is true, and its plans are offered if they happen to hold together.
    """
    deadline = time.monotonic() + seconds

    def tick_with_deadline() -> None:
        search.tick()
        if time.monotonic() >= deadline:
            raise Stopped

    tick = search.tick if seconds == math.inf else tick_with_deadline
    engines = [Engine(tree, search.policy, tick) for tree in search.problem.trees]
    with suppress(Stopped):
        for _ in zip_longest(*(engine.improvements(search.options.effort) for engine in engines)):
            _publish(search, engines)
            tick()
    _publish(search, engines)
    if search.options.certify:
        search.proof = proof_of(search.problem, engines)
    return [engine.plan for engine in engines]


def best_plan(
    tree: Tree, policy: Policy, tick: Callable[[], None], effort: int | None = None
) -> tuple[Plan | None, int | float]:
    """The best plan for one tree after at most `effort` widenings, and a bound on storage plus read cost."""
    engine = Engine(tree, policy, tick)
    for _ in engine.improvements(effort):
        tick()
    return engine.plan, _full_bound(engine)


def _full_bound(engine: Engine) -> int | float:
    return math.inf if engine.bound >= engine.site.never else engine.bound + engine.site.tree.access_cost


def _publish(search: Search, engines: list[Engine]) -> None:
    problem = search.problem
    search.raise_bound(sum(map(_full_bound, engines)))
    plans = [engine.plan for engine in engines if engine.plan]
    if len(plans) < len(engines) or sum(each.cost + each.site.tree.access_cost for each in engines) >= search.cost:
        return
    relaxed = len(engines) > 1 or any(problem.tree.service)
    if not relaxed or holds(problem, search.policy, plans):
        search.offer(*plans)
