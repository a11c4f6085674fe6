"""The method `auto`: the tree engine where it is exact, and else these stages, until one of them ends the search.

1. A greedy placement; or, if that fails, disks that are filled by requests for space.
2. For several objects, multipliers and beam search (`catalogue`).
3. The engine on each object alone, for a bound. That is the answer where nothing that the objects share binds.
4. The engine on one object after another.
5. The integer program and large neighbourhood search, with an exact method after them.

One object starts at 3, and needs the greedy placement only if the engine's does not hold. A problem that these stages
do not support goes straight to the last one. Their libraries load only when they run.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

from replica_solvers import fronts
from replica_solvers.control.clock import Stopped
from replica_solvers.problem.constructs import CATALOGUE, DESIGNS, Construct
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.evaluation import evaluate
from replica_solvers.problem.racks import TooManyRacks
from replica_solvers.problem.restrictions import has_fixed_replicas
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search


def solve(search: Search) -> None:
    with suppress(TooManyRacks):
        if fronts.is_exact_for(search.problem):
            fronts.solve(search)
        else:
            _beyond_the_engine(search)
        return
    _improve(search)


def _beyond_the_engine(search: Search) -> None:
    from replica_solvers.methods.serving import stages

    problem = search.problem
    if problem.counts_unserved:
        stages.most_served(search)
    elif problem.constructs & DESIGNS:
        from replica_solvers.methods.auto import designs

        designs.solve(search, solve)
    elif search.instance is None and has_fixed_replicas(problem):
        with suppress(Stopped, TooLarge):
            stages.on_fixed_replicas(search)
        _improve(search)
    elif problem.mesh:
        from replica_solvers.methods.auto import meshes

        meshes.solve(search)
    elif problem.constructs <= CATALOGUE:
        _in_stages(search)
    else:
        _improve(search)


def _in_stages(search: Search) -> None:
    from replica_solvers.methods.auto.object_by_object import object_by_object
    from replica_solvers.mip.confirmation import is_small

    problem, parameters, objects = search.problem, search.parameters, len(search.problem.objects)
    if objects == 1:  # the engine has a greedy placement of its own
        _each_object_alone(search)
    levels = _greedy_then_levels(search, is_small(search)) if search.cost == math.inf else iter(())
    prices = next(levels, [])
    if objects > 1 and (is_small(search) or not problem.sites):
        _each_object_alone(search)
    if parameters.object_by_object and objects <= parameters.most_objects_in_turn:
        with suppress(Stopped):
            object_by_object(search, search.clock.stage(parameters.turns_share), prices)
    if not prices or len(problem.names) * objects <= parameters.most_to_improve:
        _improve(search)
    search.tick()
    for _ in levels:
        pass


def _improve(search: Search) -> None:
    from replica_solvers.methods.auto.improvement import improve

    search.tick()
    improve(search)


def _greedy_then_levels(search: Search, is_small: bool) -> Iterator[list[float]]:
    """Yields prices of capacity whenever the multipliers gain little. A small problem is left to the other stages."""
    from replica_solvers.lagrangian.catalogue.arrays import Catalogue
    from replica_solvers.lagrangian.catalogue.assignment import offer
    from replica_solvers.lagrangian.catalogue.greedy import lowest_first
    from replica_solvers.lagrangian.catalogue.routes import size_of
    from replica_solvers.methods.serving.stages import fill_disks

    catalogue, parameters = Catalogue(search.problem, search.tick_after_grace), search.parameters
    offer(search, lowest_first(catalogue, search.policy, search.tick_after_grace))
    if search.cost == math.inf and catalogue.objects > 1:
        with suppress(Stopped, TooLarge):
            fill_disks(search, search.clock.stage(parameters.filling_share))
    search.end_round("greedy")
    search.tick()
    if (
        parameters.multipliers
        and catalogue.objects > 1
        and not is_small
        and size_of(catalogue) <= parameters.most_routes
    ):
        from replica_solvers.lagrangian.catalogue.levels import levels

        yield from levels(search, catalogue)


def _each_object_alone(search: Search) -> None:
    problem, parameters = search.problem, search.parameters
    plans = list(filter(None, fronts.solve(search, search.clock.stage(parameters.alone_share).tick)))
    search.tick()
    are_independent = Construct.WRITE_COST not in problem.constructs and not problem.sites
    is_whole = are_independent and len(plans) == len(problem.objects)
    if is_whole and evaluate(problem, search.policy, Candidate.of(problem, plans)) < math.inf:
        fronts.solve(search, search.clock.stage(parameters.independent_share).tick)
