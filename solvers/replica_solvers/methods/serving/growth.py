"""The largest factor on all demand with which a design still works, and the limits that give way beyond it."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.methods.serving.router import Routed, Router
from replica_solvers.methods.serving.routers import Routers
from replica_solvers.model import Number, Policy, exact
from replica_solvers.problem.lowered import Case
from replica_solvers.problem.routes import Group, Resource

PARTS = 1000  # a factor is counted in thousandths, so the problem's step must be a thousandth of the instance's


class Headroom(NamedTuple):
    growth: Number | None  # flows were found for this factor; None if there is no limit
    at_most: Number | None  # every larger one was ruled out
    bottlenecks: list[Resource]  # these cannot carry more even if demands are split: a minimum cut
    case: Case | None = None  # where they do so
    is_late: bool = False  # what gives way is the budget of late requests


class Requirement(NamedTuple):
    """That all is served in a case; or, with a `late_part`, that no more than this part of it is late."""

    router: Router
    case: Case
    late_part: Number | None = None

    def allowed(self, parts: int) -> int:
        return 0 if self.late_part is None else self.late_part * self.router.steps * parts // PARTS

    def is_ruled_out(self, parts: int, clock: Clock) -> bool:
        return self.router.bound(self._grown(parts), clock) > self.allowed(parts)

    def routed(self, parts: int, clock: Clock) -> Routed:
        router, case = self.router, self._grown(parts)
        if self.late_part is None:
            return router.all_served(case, clock, router.problem.parameters.growth_seconds)
        return router.improved(router.quickly(case, clock), case, clock, to_beat=self.allowed(parts) + 1)

    def ceiling(self) -> int | None:
        """No larger factor works, even if each group had its routes to itself. None if every factor works."""
        limited = [(group.steps, room) for group in self.router.groups if (room := self._room(group)) is not None]
        if self.late_part is None:
            return min((room * PARTS // steps for steps, room in limited), default=None)
        excess = sum(steps for steps, _ in limited) - self.late_part * self.router.steps
        return sum(room for _, room in limited) * PARTS // excess if excess > 0 else None

    def bottlenecks(self, parts: int, clock: Clock) -> list[Resource]:
        relaxed = self.router.relaxed(self._grown(parts), clock)
        return relaxed.tight if relaxed.bound > self.allowed(parts) else []

    def _grown(self, parts: int) -> Case:
        return self.case._replace(growth=_factor(parts))

    def _room(self, group: Group) -> int | None:
        """The steps that the group's routes can serve in time. None if one of them has no limit."""
        routes = group.routes_in(self.case, self.router.policy)
        uses = [route.uses for route in routes if route.serves and not route.late]
        if not all(uses):
            return None
        return sum(min(resource.limit(self.router.problem) // weight for resource, weight in each) for each in uses)


def headroom(routers: Routers, late_part: Number | None, works_today: bool | None, clock: Clock) -> Headroom:
    """Each requirement is tried at the factor that the earlier ones allow, and bisected only if that is too much.

    The relaxation comes first, which under Closest and Multiple is the whole answer. Under Upwards a second round
    bisects below that, where a factor that is not decided in time counts as too large.
    """
    search = _Bisection(PARTS if works_today else 0, clock)
    with suppress(Stopped):
        requirements = list(_requirements(routers, late_part))
        for each in requirements:
            search.rule_out(each)
        if search.first is None:
            return Headroom(None, None, [])
        search.confirm(requirements, min(search.most, PARTS) if works_today is False else search.most)
    if works_today is False:  # though it may seem to in finer steps
        search.works, search.most = min(search.works, PARTS - 1), min(search.most, PARTS - 1)
    if (first := search.first) is None:
        return Headroom(_factor(search.works), None, [])
    tight: list[Resource] = []
    with suppress(Stopped):
        tight = first.bottlenecks(search.most + 1, clock.with_grace())
    return Headroom(_factor(search.works), _factor(search.most), tight, first.case, first.late_part is not None)


class _Bisection:
    def __init__(self, works: int, clock: Clock) -> None:
        self.works, self.clock = works, clock
        self.first: Requirement | None = None  # to give way; None for as long as none has a limit
        self.most = 0  # beyond which it does

    def rule_out(self, requirement: Requirement) -> None:
        if self.first is None:
            if (ceiling := requirement.ceiling()) is None:
                self.clock.tick()
                return
            self.first, self.most = requirement, ceiling
        low, trial = self.works, self.most
        while low < self.most:
            self.clock.tick()
            if requirement.is_ruled_out(trial, self.clock):
                self.first, self.most = requirement, trial - 1
            else:
                low = trial
            trial = (low + self.most + 1) // 2

    def confirm(self, requirements: list[Requirement], high: int) -> None:
        for each in requirements:
            is_settled = each.router.greedy and each.router.policy is not Policy.UPWARDS
            low, trial = high if is_settled else self.works, high
            while low < high:
                self.clock.tick()
                routed = each.routed(trial, self.clock)
                if routed.bound > each.allowed(trial):
                    self.first, self.most = each, trial - 1
                low, high = (low, trial - 1) if routed.cost > each.allowed(trial) else (trial, high)
                trial = (low + high + 1) // 2
                self.works = low if each is requirements[-1] else self.works
        self.works = high


def _requirements(routers: Routers, late_part: Number | None) -> Iterator[Requirement]:
    for scenario in routers.scenarios:
        yield from (Requirement(routers.of(case), case) for case in [Case(scenario), *routers.failures(scenario)])
    for scenario in routers.scenarios if late_part is not None else ():
        yield Requirement(routers.late(scenario), Case(scenario), late_part)


def _factor(parts: int) -> Number:
    return exact(Fraction(parts, PARTS))
