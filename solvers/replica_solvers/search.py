"""One run of a method: its clock, and the best placement and bound so far."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

from replica_solvers.clock import Options, Progress, Stopped
from replica_solvers.indexing import indexed
from replica_solvers.model import Basis, Instance, Number, Policy, Result, Status, exact
from replica_solvers.plan import Plan, cost_of, placement_of

GRACE_SECONDS = 1  # by which a short limit may be overrun, for the sake of a first placement


class Search:
    """A method takes a search, offers it plans and raises its bound. The status follows from those two alone.

    So a method may be stopped at any point, and cannot say `optimal` without a bound that meets its cost.
    """

    def __init__(self, instance: Instance, policy: Policy, options: Options) -> None:
        self.started = time.monotonic()
        self.deadline = self.started + options.time_limit
        self.policy = policy
        self.options = options
        self.plans: Sequence[Plan] | None = None
        self.cost: int | float = math.inf
        self.bound: int | float = -math.inf
        self.basis = Basis.EXACT
        self.settled = False  # the answer is proved, or as near as was asked
        self.proof: Mapping[str, Any] | None = None
        self.problem = indexed(instance, self.tick_after_grace)
        # Naming, checking and showing the answer take about five times as long as indexing, and count in the limit.
        finishing = 5 * (time.monotonic() - self.started)
        self.deadline -= max(min(finishing, options.time_limit / 4), finishing - GRACE_SECONDS)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def tick(self) -> None:
        """Raises `Stopped` when it is time to. A method calls this at least several times a second."""
        if self.settled or time.monotonic() >= self.deadline or self.options.cancel.is_set():
            raise Stopped

    def tick_after_grace(self) -> None:
        """A `tick` for setting up. Even no time at all buys a first placement, unless the problem is very large."""
        if time.monotonic() > self.started + GRACE_SECONDS:
            self.tick()

    def offer(self, *plans: Plan) -> bool:
        """Keeps a valid placement, one plan for each object, if it is the cheapest yet."""
        cost = cost_of(self.problem, plans)
        if cost >= self.cost:
            return False
        self.plans, self.cost = plans, cost
        self._improved()
        return True

    def raise_bound(self, bound: int | float, basis: Basis = Basis.EXACT) -> None:
        """Records that no placement costs less than `bound` units; `math.inf` says that there is none."""
        if bound > self.bound or (bound == self.bound and basis is Basis.EXACT):
            self.bound, self.basis = bound, basis
            self._improved()

    def result(self, method: str) -> Result:
        if self.bound > self.cost:
            if self.basis is Basis.EXACT:
                raise AssertionError(f"{method} proved a bound of {self.bound} above its own cost of {self.cost}")
            self.bound, self.basis = 0, Basis.EXACT  # a placement has refuted the floating-point solver
        if self.plans is None:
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
            placement=None if self.plans is None else placement_of(self.problem, self.plans),
            proof=self.proof,
            seconds=time.monotonic() - self.started,
        )

    def _amount(self, units: int | float) -> Number | None:
        return None if isinstance(units, float) else exact(units * self.problem.cost_unit)

    def _improved(self) -> None:
        near_enough = self.plans is not None and self.cost - self.bound <= self.options.gap * self.cost
        self.settled = self.bound >= self.cost or near_enough
        if self.options.on_progress:
            seconds = time.monotonic() - self.started
            self.options.on_progress(Progress(seconds, self._amount(self.cost), self._amount(self.bound)))
