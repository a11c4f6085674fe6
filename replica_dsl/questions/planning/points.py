"""Solves the points of a sweep in the time that they share: in this process, on its cores, or on a cluster."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stdout
from fractions import Fraction
from typing import Any, NamedTuple, Self

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.sites import sites_of
from replica_dsl.checker.usage import usages
from replica_dsl.common.errors import InputError
from replica_dsl.questions.own_methods.naming import AnyMethod
from replica_dsl.questions.own_methods.running import solve_with
from replica_dsl.questions.workers import Workers, WorkersLost, usable_cores, workers_at
from replica_solvers.control.clock import Clock
from replica_solvers.model import UNLIMITED, Basis, Instance, Limit, Number, Policy, Status
from replica_solvers.model.later_fields import LaterFields

WORTH_RETRYING = 2  # a point that ran out of time starts afresh if it can have this many times as long
START_SECONDS = 1  # about what it takes to start processes, so a sweep first goes on for this long without them
WORTH_STARTING_SECONDS = 5  # and with less time than this, it never starts them unasked
OVERDUE_SECONDS = 5  # so long after the time limit, a worker's answer is still waited for


class _SweepPoint(NamedTuple):
    value: Limit | bool | str
    status: Status
    cost: Number | None
    lower_bound: Number | None
    gap: Fraction | None
    sites: int | None
    mean_latency: Fraction | None  # over all requests
    basis: Basis
    seconds: float


class SweepPoint(LaterFields, _SweepPoint):
    """`coverage` is the part of the demand within QoS in the worst scenario, where requests may be late."""

    coverage: Fraction | None = None

    def __new__(cls, *figures: Any, coverage: Fraction | None = None, **named: Any) -> Self:
        return super().__new__(cls, *figures, **named)._with(coverage=coverage)

    def fields(self) -> dict[str, Any]:
        """For JSON. Costs stay exact; ratios, which are seldom decimals, are rounded."""
        row = self._asdict() | ({"value": "unlimited"} if self.value == UNLIMITED else {})
        rounded = {"gap": 9, "mean_latency": 9, "seconds": 3, "coverage": 9}
        return row | {
            key: round(float(row[key]), places) for key, places in rounded.items() if row.get(key) is not None
        }


class _Job(NamedTuple):
    """All that a worker needs for one point."""

    place: int
    value: Limit | bool | str
    instance: Instance
    policy: Policy | None
    method: AnyMethod
    gap: float
    seconds: float


class Points:
    """`found` has the best that is known of each. `instance` and `on_point` take the place of a value."""

    def __init__(
        self,
        values: Sequence[Limit | bool | str],
        instance: Callable[[int], Instance],
        policy: Policy | None,
        method: AnyMethod,
        gap: float,
        on_point: Callable[[int], None],
    ) -> None:
        self.found = [SweepPoint(each, Status.UNKNOWN, None, None, None, None, None, Basis.EXACT, 0) for each in values]
        self._instance, self._policy, self._method, self._gap, self._on_point = instance, policy, method, gap, on_point

    def solve(self, where: int | str | None, clock: Clock, warn: Callable[[str], None]) -> None:
        """`where` is a number of processes, or a scheduler's address. None takes every core if the points are slow."""
        places = list(range(len(self.found)))
        if where is None:
            is_free = isinstance(self._method, str) and clock.left > WORTH_STARTING_SECONDS
            where = usable_cores() if is_free else 1
            if min(where, len(places)) > 1:
                places = self._after_a_moment(places, clock)
        if isinstance(where, int) and (where := min(where, len(places))) <= 1:
            self._here(places, clock)
            self._here(self._unsettled(), clock)
            return
        try:
            with workers_at(where, warn) as workers:
                self._on(workers, places, clock)
                self._on(workers, self._unsettled(), clock)
        except WorkersLost as lost:
            warn(f"{lost}, so the sweep ends with the points that it has")

    def _after_a_moment(self, places: list[int], clock: Clock) -> list[int]:
        """The places that are left once points have been solved here for as long as processes take to start."""
        moment = clock.lasting(START_SECONDS)
        for done, place in enumerate(places):
            if moment.spent:
                return places[done:]
            self._solve_here(place, clock.lasting(min(moment.left, clock.left / (len(places) - done))))
            if moment.left < START_SECONDS / 4 and _doubt(self.found[place]) > (0, self._gap):  # it was cut short
                self.found[place] = self.found[place]._replace(seconds=0)
                return places[done:]
        return []

    def _here(self, places: list[int], clock: Clock) -> None:
        for place, seconds in self._turns(places, clock, lambda: 1):
            self._solve_here(place, clock.lasting(seconds))

    def _on(self, workers: Workers, places: list[int], clock: Clock) -> None:
        method = _portable(self._method)
        working = clock.lasting(max(clock.left - START_SECONDS, clock.left / 2))

        def jobs() -> Iterator[_Job]:
            for place, seconds in self._turns(places, working, workers.count):
                self._on_point(place)
                value, instance = self.found[place].value, self._instance(place)
                yield _Job(place, value, instance, self._policy, method, self._gap, seconds)

        for place, point in workers.results(_done, jobs(), clock.lasting(clock.left + OVERDUE_SECONDS), lazily=True):
            self._keep(place, point)

    def _turns(self, places: list[int], clock: Clock, at_once: Callable[[], int]) -> Iterator[tuple[int, float]]:
        """Each place with an equal part of the time that is left when its turn comes, if that is worth having."""
        for done, place in enumerate(places):
            seconds = clock.left / math.ceil((len(places) - done) / at_once())
            if not clock.spent and seconds > WORTH_RETRYING * self.found[place].seconds:
                yield place, seconds

    def _solve_here(self, place: int, share: Clock) -> None:
        self._on_point(place)
        result = solve_with(self._instance(place), self._policy, self._method, share.options(gap=self._gap))
        self._keep(place, _point(self.found[place].value, result))

    def _keep(self, place: int, point: SweepPoint) -> None:
        self.found[place] = min(point, self.found[place], key=_doubt)

    def _unsettled(self) -> list[int]:
        return [place for place, point in enumerate(self.found) if _doubt(point) > (0, self._gap)]


def _portable(method: AnyMethod) -> AnyMethod:
    if isinstance(method, str):
        return method
    from replica_dsl.questions.own_methods.packing import packed

    if (function := packed(method.function)).pickled is None:
        raise InputError(f"the method {method.name} cannot be pickled for other processes; use one worker")
    return method._replace(function=function)


def _done(job: _Job) -> tuple[int, SweepPoint]:
    with redirect_stdout(sys.stderr):  # what a method of one's own prints is no part of the answer
        result = solve_with(job.instance, job.policy, job.method, Clock(job.seconds).options(gap=job.gap))
    return job.place, _point(job.value, result)


def _doubt(point: SweepPoint) -> tuple[int, Fraction | float]:
    """The less, the more is known."""
    if point.status is Status.FEASIBLE:
        return 0, 1 if point.gap is None else point.gap
    return point.status is Status.UNKNOWN, 0


def _point(value: Limit | bool | str, result: CheckedResult) -> SweepPoint:
    sites = sites_of(result.instance, result.placement).values()
    requests = sum(site.requests for site in sites)
    waited = sum(site.requests * (site.mean_latency or 0) for site in sites)
    return SweepPoint(
        value=value,
        status=result.status,
        cost=result.cost,
        lower_bound=result.lower_bound,
        gap=result.gap,
        sites=len(sites) if result.placement else None,
        mean_latency=Fraction(waited, requests) if requests else None,
        basis=result.basis,
        seconds=result.seconds,
        coverage=_coverage(result) if result.placement and result.instance.allows_late else None,
    )


def _coverage(result: CheckedResult) -> Fraction:
    by_scenario = usages(result.instance, result.assignment).values()
    return 1 - max(Fraction(each.late_requests(), each.requests() or 1) for each in by_scenario)
