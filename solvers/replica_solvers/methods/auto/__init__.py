"""The method `auto`: the tree engine where it is exact, and else these stages, until one of them ends the search.

1. A greedy placement.
2. For several objects, multipliers and beam search (`catalogue`).
3. The engine on each object alone, for a bound. That is the answer where nothing that the objects share binds.
4. The engine on one object after another.
5. The integer program and large neighbourhood search, with an exact method after them.

One object starts at 3, and needs the greedy placement only if the engine's does not hold.
"""

from collections.abc import Iterator
from contextlib import suppress

from replica_solvers import fronts
from replica_solvers.control.clock import Stopped
from replica_solvers.control.parameters import tuning
from replica_solvers.methods.auto.object_by_object import object_by_object
from replica_solvers.mip.confirmation import is_small
from replica_solvers.model import Feature, features_of
from replica_solvers.problem.plan import holds
from replica_solvers.problem.search import Search


def solve(search: Search) -> None:
    problem, objects = search.problem, len(search.problem.trees)
    if fronts.is_exact_for(problem.instance):
        fronts.solve(search)
        return
    if objects == 1:  # the engine has a greedy placement of its own
        _each_object_alone(search)
    levels = _greedy_then_levels(search) if search.cost == float("inf") else iter(())
    prices = next(levels, [])
    if objects > 1 and (is_small(search) or not problem.sites):
        _each_object_alone(search)
    if tuning.object_by_object and objects <= tuning.most_objects_in_turn:
        with suppress(Stopped):
            object_by_object(search, search.clock.stage(tuning.turns_share), prices)
    search.tick()
    if not prices or len(problem.names) * objects <= tuning.most_to_improve:
        from replica_solvers.methods.auto.improvement import improve

        improve(search)
    search.tick()
    for _ in levels:
        pass


def _greedy_then_levels(search: Search) -> Iterator[list[float]]:
    """Yields prices of capacity whenever the multipliers gain little. A small problem is left to the other stages."""
    from replica_solvers.lagrangian.catalogue.arrays import Catalogue
    from replica_solvers.lagrangian.catalogue.assignment import offer
    from replica_solvers.lagrangian.catalogue.greedy import lowest_first
    from replica_solvers.lagrangian.catalogue.routes import size_of

    catalogue = Catalogue(search.problem, search.tick_after_grace)
    offer(search, lowest_first(catalogue, search.policy, search.tick_after_grace))
    search.end_round("greedy")
    search.tick()
    if tuning.multipliers and catalogue.kinds > 1 and not is_small(search) and size_of(catalogue) <= tuning.most_routes:
        from replica_solvers.lagrangian.catalogue.levels import levels

        yield from levels(search, catalogue)


def _each_object_alone(search: Search) -> None:
    problem = search.problem
    plans = list(filter(None, fronts.solve(search, search.clock.stage(tuning.alone_share).tick)))
    search.tick()
    are_independent = Feature.WRITE not in features_of(problem.instance) and not problem.sites
    if are_independent and len(plans) == len(problem.trees) and holds(problem, search.policy, plans):
        fronts.solve(search, search.clock.stage(tuning.independent_share).tick)
