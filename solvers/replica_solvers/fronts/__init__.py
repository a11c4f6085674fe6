"""The tree engine: dynamic programming over Pareto fronts of labels, in exact arithmetic. See docs/engine.md."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import zip_longest

from replica_solvers.control.clock import Stopped, Tick
from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.branching import Branch
from replica_solvers.fronts.budget import BudgetSearch
from replica_solvers.fronts.incumbent import Incumbent
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.fronts.proof import proof_of
from replica_solvers.fronts.settings import TreeSettings
from replica_solvers.model import Policy
from replica_solvers.problem.constructs import ONE_OBJECT, Construct
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import NO_BUDGET, Choices, Problem, Spending, Tree
from replica_solvers.problem.plan import Plan
from replica_solvers.problem.search import Search

__all__ = ["best_plan", "is_exact_for", "solve"]

Solver = Branch | BudgetSearch


def is_exact_for(problem: Problem) -> bool:
    """Whether the engine solves the whole problem. With any other construct it solves a relaxation."""
    beyond = problem.constructs - ONE_OBJECT
    # One service time for all only tightens the QoS.
    return not beyond or (beyond == {Construct.SERVICE_TIMES} and len(set(problem.service.of(0))) == 1)


def solve(search: Search, tick: Tick | None = None) -> list[Plan | None]:
    """Solves each object alone, until `tick` or else the search stops it, and returns their best plans.

    Where that is only a relaxation, its bound is still true, and its plans are offered if they happen to hold.
    """
    problem, tick, effort = search.problem, tick or search.tick, search.options.effort
    budget = problem.budget if len(problem.trees) == 1 else NO_BUDGET
    solvers = []
    for object_index, tree in enumerate(problem.trees):
        search.tick_after_grace()
        settings = TreeSettings(tree, problem.choices(object_index), search.policy, search.parameters, tick)
        solvers.append(_solver(settings, budget, effort))
    with suppress(Stopped):
        for finished in zip_longest(*(solver.rounds() for solver in solvers)):
            _publish(search, solvers)
            search.end_round(*finished[0] if len(finished) == 1 else ("each object alone",))
            tick()
    search.offer_proof(_publish(search, solvers), lambda: proof_of(problem, solvers))
    return [solver.best.plan() if solver.best.plan else None for solver in solvers]


def best_plan(
    tree: Tree, choices: Choices, budget: Spending, policy: Policy, parameters: Parameters, tick: Tick
) -> Plan | None:
    """A good plan for a tree of the caller's own, from one level: nearly as good as the last, and far quicker."""
    solver = _solver(TreeSettings(tree, choices, policy, parameters, tick), budget, effort=1)
    for _ in solver.rounds():
        solver.best.fall_back()
        tick()
    solver.best.fall_back()
    return solver.best.plan() if solver.best.plan else None


def _solver(settings: TreeSettings, budget: Spending, effort: int | None) -> Solver:
    levels = settings.parameters.levels if effort is None else min(effort, settings.parameters.levels)
    prepared = PreparedTree(settings._replace(by_price=budget.storage < math.inf))
    if budget == NO_BUDGET:
        return Branch(prepared, Incumbent(prepared), levels)
    return BudgetSearch(prepared, budget, levels)


def _publish(search: Search, solvers: Sequence[Solver]) -> int | float:
    """Hands the search the solvers' plans and their bound, and returns that bound."""
    problem = search.problem
    for solver in solvers:
        if solver.bound < solver.best.tree.ceiling:
            solver.best.fall_back()
    access = sum(solver.best.tree.tree.access_cost for solver in solvers)
    impossible = any(solver.bound >= solver.best.tree.ceiling for solver in solvers)
    search.raise_bound(bound := math.inf if impossible else access + sum(solver.bound for solver in solvers))
    plans = [solver.best.plan for solver in solvers if solver.best.plan]
    if len(plans) == len(solvers) and (cost := access + sum(solver.best.cost for solver in solvers)) < search.cost:
        if is_exact_for(problem):
            search.offer_at(cost, lambda: Candidate.of(problem, [plan() for plan in plans]))
        else:
            search.consider(Candidate.of(problem, [plan() for plan in plans]))
    return bound
