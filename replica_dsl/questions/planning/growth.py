"""The largest factor on all demand that given sites still serve, and the limits that give way beyond it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from replica_dsl.questions.routing.allocation import Allocation
from replica_dsl.questions.routing.router import Router
from replica_dsl.questions.routing.routes import RouteGroup, RouteTable, Scenario
from replica_solvers.control.clock import Clock
from replica_solvers.model import Number, exact

PARTS = 1000  # a factor is counted in thousandths
SEARCH_SECONDS = 0.5  # for each factor that only a search can decide; those near the limit are hard bin packing


class Bottleneck(NamedTuple):
    """The `capacity` of a site, or the `bandwidth` of the link above a vertex."""

    vertex: str
    key: str
    value: Number


class Headroom(NamedTuple):
    growth: Number | None  # an assignment was found for this factor; None if there is no limit
    at_most: Number | None  # every larger one was ruled out
    bottlenecks: tuple[Bottleneck, ...] = ()


def headroom(router: Router, known: Allocation | None, refuted: bool, clock: Clock) -> Headroom:
    """`known` serves today's demand, or else `refuted` says whether that was ruled out.

    Bisects on the linear program, which under Closest and Multiple is the whole answer. Under Upwards it bisects
    again below that, where a factor that is not decided in time counts as too large.
    """
    routes = router.routes
    if (most := _ceiling(routes)) is None:
        return Headroom(None, None)
    works = min(most, _as_it_is(routes, known)) if known else 0
    most = min(most, PARTS - 1) if refuted else most

    low = works
    while low < most and not clock.spent:
        middle = (low + most + 1) // 2
        if router.relaxation.solve(Scenario(middle, PARTS), router.ones, clock.left).bound < routes.steps * middle:
            most = middle - 1
        else:
            low = middle
    bottlenecks = _bottlenecks(router, most + 1, clock)

    trial = high = most
    while works < high and not clock.spent:
        routed = router.all_served(Scenario(trial, PARTS), clock, SEARCH_SECONDS)
        if routed.gain == routes.steps * trial:
            works = trial
        else:
            high, most = trial - 1, trial - 1 if routed.bound < routes.steps * trial else most
        trial = (works + high + 1) // 2
    return Headroom(exact(Fraction(works, PARTS)), exact(Fraction(most, PARTS)), bottlenecks)


def _ceiling(routes: RouteTable) -> int | None:
    """The most that some group could grow if it had its routes to itself. None if each has an unlimited route."""
    limits, now = routes.limits(Scenario(over=PARTS)), Scenario()

    def alone(group: RouteGroup) -> int | None:
        uses = [routes.routes[number].uses for number in group.routes if now.allows(routes.routes[number])]
        if not all(uses):
            return None
        return sum(min(limits[resource] // weight for resource, weight in each) for each in uses) // group.steps

    return min((factor for factor in map(alone, routes.groups) if factor is not None), default=None)


def _as_it_is(routes: RouteTable, known: Allocation) -> int:
    """The growth that an allocation takes with nobody moved."""
    limits = routes.limits(Scenario(over=PARTS))
    return min(limit // used for limit, used in zip(limits, routes.used(known.amounts), strict=True) if used)


def _bottlenecks(router: Router, beyond: int, clock: Clock) -> tuple[Bottleneck, ...]:
    """The limits that cannot carry this growth even if demands are split: a minimum cut. Sites come first."""
    routes = router.routes
    split = router.relaxation.solve(Scenario(beyond, PARTS), router.ones, clock.with_grace().left)
    priced: Sequence[int] = split.priced if split.bound < routes.steps * beyond else ()
    order = {vertex.name: place for place, vertex in enumerate(routes.instance.vertices)}
    cut = (Bottleneck(*routes.resources[resource][:3]) for resource in priced)
    return tuple(sorted(cut, key=lambda each: (each.key != "capacity", order[each.vertex])))
