"""The largest factor on all demand that given sites still serve, and the limits that give way beyond it."""

from fractions import Fraction
from typing import NamedTuple

from replica_solvers.control.clock import Clock
from replica_solvers.methods.serving.router import Routed, Router
from replica_solvers.model import Number, exact
from replica_solvers.problem.lowered import Case
from replica_solvers.problem.routes import Group, Resource

PARTS = 1000  # a factor is counted in thousandths, so the problem's step must be a thousandth of the instance's


class Headroom(NamedTuple):
    growth: Number | None  # flows were found for this factor; None if there is no limit
    at_most: Number | None  # every larger one was ruled out
    bottlenecks: list[Resource]  # these cannot carry more even if demands are split: a minimum cut


def headroom(router: Router, today: Routed, clock: Clock) -> Headroom:
    """Bisects on the relaxation, which under Closest and Multiple is the whole answer.

    Under Upwards it bisects again below that, where a factor that is not decided in time counts as too large.
    """
    ceilings = [ceiling for group in router.groups if (ceiling := _alone(router, group)) is not None]
    if not ceilings:
        return Headroom(None, None, [])
    most = min(*ceilings, PARTS - 1) if today.bound else min(ceilings)
    low = works = 0 if today.cost else PARTS
    while low < most and not clock.spent:
        middle = (low + most + 1) // 2
        low, most = (low, middle - 1) if router.relaxed(_grown(middle), clock).bound else (middle, most)
    beyond = router.relaxed(_grown(most + 1), clock.with_grace())

    trial = high = most
    while works < high and not clock.spent:
        routed = router.all_served(_grown(trial), clock, router.problem.parameters.growth_seconds)
        if routed.cost:
            high, most = trial - 1, trial - 1 if routed.bound else most
        else:
            works = trial
        trial = (works + high + 1) // 2
    return Headroom(_grown(works).growth, _grown(most).growth, beyond.tight if beyond.bound else [])


def _grown(parts: int) -> Case:
    return Case(growth=exact(Fraction(parts, PARTS)))


def _alone(router: Router, group: Group) -> int | None:
    """The most that the group could grow if it had its routes to itself. None if one of them has no limit."""
    uses = [route.uses for route in group.routes_in(Case(), router.policy) if route.serves]
    if not all(uses):
        return None
    steps = sum(min(resource.limit(router.problem) // weight for resource, weight in each) for each in uses)
    return steps * PARTS // group.steps
