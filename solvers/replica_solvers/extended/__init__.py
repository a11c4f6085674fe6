"""The method `auto`: the tree engine, then the integer program for what it cannot settle."""

from contextlib import suppress

from replica_solvers import fronts
from replica_solvers.clock import Stopped
from replica_solvers.extended.construction import object_by_object
from replica_solvers.extended.greedy import lowest_first
from replica_solvers.extended.stage import Stage
from replica_solvers.model import UNLIMITED
from replica_solvers.plan import holds
from replica_solvers.problem import Problem
from replica_solvers.search import Search


def solve(search: Search) -> None:
    problem = search.problem
    if _engine_suffices(problem):
        fronts.solve(search)
        return
    if plans := lowest_first(problem, search.policy, search.tick):
        search.offer(*plans)
    search.tick()
    _each_object_alone(search)
    from replica_solvers.extended.improvement import improve
    from replica_solvers.extended.rents import bound_by_rents

    rents = bound_by_rents(Stage(search, 1 / 4)) if len(problem.trees) > 1 else []
    with suppress(Stopped):  # with rents there is a bound, and no solver is quicker to a placement
        object_by_object(Stage(search, 1 if rents else 1 / 2), rents)
    search.tick()
    improve(search)


def _engine_suffices(problem: Problem) -> bool:
    tree, *others = problem.trees
    service_matters = len(set(tree.service)) > 1 and any(demand.slack != UNLIMITED for demand in tree.demands)
    return not (others or any(tree.write_price) or service_matters)


def _each_object_alone(search: Search) -> None:
    """Gives an exact bound, and the whole answer where nothing that the objects share binds."""
    problem = search.problem
    plans = list(filter(None, fronts.solve(search, Stage(search, 1 / 12).tick)))
    search.tick()
    updates_cost = any(any(tree.write_price) for tree in problem.trees)
    if not updates_cost and len(plans) == len(problem.trees) and holds(problem, search.policy, plans):
        fronts.solve(search, Stage(search, 2 / 3).tick)
