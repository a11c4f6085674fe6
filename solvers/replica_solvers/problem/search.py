"""One run of a method: its clock, the best placement and bounds so far, and the statistics of its rounds."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from replica_solvers.control.clock import Clock, Options, Progress, RoundStatistics, Stopped
from replica_solvers.control.parameters import tuning
from replica_solvers.model import Basis, Instance, Number, Policy, Result, Status, exact
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.plan import Plan, cost_of, placement_of


class Search:
    """A method takes a search, offers it plans and raises its bound. The status follows from those two alone.

    So a method may be stopped at any point, and cannot say `optimal` without a bound that meets its cost.
    """

    def __init__(self, instance: Instance, policy: Policy, options: Options) -> None:
        self.policy, self.options, self.parameters = policy, options, options.parameters
        self._settled = threading.Event()
        self.clock = replace(Clock.of(options), finished=self._settled.is_set)
        self.cost: int | float = math.inf
        self.proved: int | float = -math.inf  # the best bound in exact arithmetic
        self.believed: int | float = -math.inf  # and the best that rests on a floating-point solver
        self._proof: tuple[int | float, Callable[[], Mapping[str, Any] | None]] = -math.inf, lambda: None
        self._plans: Callable[[], Sequence[Plan] | None] = lambda: None
        self._round_began = 0.0
        self.problem = lower(instance, self.tick_after_grace)
        self.end_round("indexing")

    @property
    def plans(self) -> Sequence[Plan] | None:
        return self._plans()

    @property
    def settled(self) -> bool:
        """Whether the answer is proved, or as near as was asked."""
        return self._settled.is_set()

    @property
    def bound(self) -> int | float:
        """A placement outranks a floating-point solver's word."""
        return max(self.proved, self.believed) if self.believed <= self.cost else self.proved

    @property
    def basis(self) -> Basis:
        return Basis.EXACT if self.bound == self.proved else Basis.FLOATING_POINT

    def tick(self) -> None:
        if self.clock.spent:
            raise Stopped

    def tick_after_grace(self) -> None:
        """A `tick` for setting up. Even no time at all buys a first placement, unless the problem is very large."""
        if self.clock.elapsed > tuning.setup_grace_seconds:
            self.tick()

    def offer(self, *plans: Plan) -> bool:
        """Keeps a valid placement, one plan for each object, if it is the cheapest yet."""
        return self.offer_at(cost_of(self.problem, plans), lambda: plans)

    def offer_at(self, cost: int, plans: Callable[[], Sequence[Plan]]) -> bool:
        """The same where the cost is known, and the plans are slow to write out."""
        if cost >= self.cost:
            return False
        if self.cost == math.inf:
            self._keep_time_to_finish()
        self._plans, self.cost = cache(plans), cost
        self._changed()
        return True

    def raise_bound(self, bound: int | float, basis: Basis = Basis.EXACT) -> None:
        """Records that no placement costs less than `bound` units; `math.inf` says that there is none."""
        before = self.proved, self.believed
        if basis is Basis.EXACT:
            self.proved = max(self.proved, bound)
        elif bound > self.believed:
            self.proved, self.believed = max(self.proved, 0), bound  # no cost is negative
        if (self.proved, self.believed) != before:
            self._changed()

    def offer_proof(self, bound: int | float, write: Callable[[], Mapping[str, Any]]) -> None:
        """Keeps the proof of the highest bound, if one was asked for. It is written out at the end."""
        if self.options.certify and bound >= self._proof[0]:
            self._proof = bound, write

    def withdraw_belief(self) -> int | float:
        """Forgets the floating-point bound, and returns it."""
        believed, self.believed = self.believed, -math.inf
        self._settle()
        return believed

    def end_round(self, name: str, labels: Callable[[], int | None] = lambda: None) -> None:
        """Reports the work since the last call, if statistics were asked for."""
        if self.options.on_round:
            began, self._round_began = self._round_began, self.clock.elapsed
            amounts = self._amount(self.cost), self._amount(self.bound)
            self.options.on_round(RoundStatistics(name, self._round_began - began, labels(), *amounts))

    def result(self, method: str) -> Result:
        if self.proved > self.cost:
            raise AssertionError(f"{method} proved a bound of {self.proved} above its own cost of {self.cost}")
        if (plans := self.plans) is None:
            status = Status.INFEASIBLE if self.bound == math.inf else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if self.bound == self.cost else Status.FEASIBLE
        return Result(
            policy=self.policy,
            method=method,
            status=status,
            basis=self.basis,
            cost=self._amount(self.cost),
            lower_bound=self._amount(self.bound),
            placement=None if plans is None else placement_of(self.problem, plans),
            proof=self._proof[1](),
            seconds=self.clock.elapsed,
        )

    def _keep_time_to_finish(self) -> None:
        """Naming, checking and showing a placement count in the limit too."""
        rows = sum(len(row) - row.count(0) for row in self.problem.requests)
        finishing = min(rows * tuning.finishing_seconds_per_demand, tuning.finishing_share * self.clock.seconds)
        self.clock = replace(self.clock, seconds=self.clock.seconds - finishing)

    def _amount(self, units: int | float) -> Number | None:
        return None if isinstance(units, float) else exact(units * self.problem.cost_unit)

    def _settle(self) -> None:
        near_enough = self.cost < math.inf and self.cost - self.bound <= self.options.gap * self.cost
        if self.bound >= self.cost or near_enough:
            self._settled.set()
        else:
            self._settled.clear()

    def _changed(self) -> None:
        self._settle()
        if self.options.on_progress:
            self.options.on_progress(Progress(self.clock.elapsed, self._amount(self.cost), self._amount(self.bound)))
