"""The method `auto`: the tree engine, then the integer program for what it cannot settle."""

from contextlib import suppress

from replica_solvers import fronts
from replica_solvers.clock import Stopped
from replica_solvers.extended.greedy import lowest_first
from replica_solvers.extended.object_by_object import object_by_object
from replica_solvers.model import Feature, features_of
from replica_solvers.parameters import tuning
from replica_solvers.plan import holds
from replica_solvers.search import Search


def solve(search: Search) -> None:
    problem = search.problem
    if fronts.is_exact_for(problem.instance):
        fronts.solve(search)
        return
    if plans := lowest_first(problem, search.policy, search.tick):
        search.offer(*plans)
    search.tick()
    _each_object_alone(search)
    from replica_solvers.extended.improvement import improve
    from replica_solvers.extended.rents import bound_by_rents

    prices = bound_by_rents(search, search.clock.stage(1 / 4)) if len(problem.trees) > 1 else []
    with suppress(Stopped):  # with prices there is a bound, and no solver is quicker to a placement
        object_by_object(search, search.clock.stage(1 if prices else 1 / 2), prices)
    search.tick()
    improve(search)


def _each_object_alone(search: Search) -> None:
    """Gives an exact bound, and the whole answer where nothing that the objects share binds."""
    problem = search.problem
    plans = list(filter(None, fronts.solve(search, search.clock.stage(tuning.alone_share).tick)))
    search.tick()
    are_independent = Feature.WRITE not in features_of(problem.instance) and not problem.sites
    if are_independent and len(plans) == len(problem.trees) and holds(problem, search.policy, plans):
        fronts.solve(search, search.clock.stage(2 / 3).tick)
