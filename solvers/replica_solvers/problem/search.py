"""One run of a method: its clock, the best placement and bounds so far, and the statistics of its rounds."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from replica_solvers.control.clock import Clock, Options, Progress, RoundStatistics, Stopped
from replica_solvers.model import Basis, Instance, Number, Policy, Result, Status, exact
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.evaluation import cost_of, evaluate
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.naming import placement_of
from replica_solvers.problem.plan import Plan


class Search:
    """A method takes a search, offers it candidates and raises its bound. The status follows from those two alone.

    So a method may be stopped at any point, and cannot say `optimal` without a bound that meets its cost.
    """

    def __init__(self, question: Instance | Problem, policy: Policy, options: Options) -> None:
        self.policy, self.options, self.parameters = policy, options, options.parameters
        self._settled = threading.Event()
        self.clock = replace(Clock.of(options), finished=self._settled.is_set)
        self.cost: int | float = math.inf
        self.proved: int | float = -math.inf  # the best bound in exact arithmetic
        self.float_bound: int | float = -math.inf  # and the best that rests on a floating-point solver
        self._proof: tuple[int | float, Callable[[], Mapping[str, Any] | None]] = -math.inf, lambda: None
        self._best: Callable[[], Candidate | None] = lambda: None
        self._round_began = 0.0
        self.instance = question if isinstance(question, Instance) else None  # for Z3's encoding alone
        self.problem = (
            question if isinstance(question, Problem) else lower(question, self.tick_after_grace, self.parameters)
        )
        self.end_round("indexing")

    @property
    def best(self) -> Candidate | None:
        return self._best()

    @property
    def settled(self) -> bool:
        """Whether the answer is proved, or as near as was asked."""
        return self._settled.is_set()

    @property
    def bound(self) -> int | float:
        """A placement outranks a floating-point solver's word."""
        return max(self.proved, self.float_bound) if self.float_bound <= self.cost else self.proved

    @property
    def basis(self) -> Basis:
        return Basis.EXACT if self.bound == self.proved else Basis.FLOATING_POINT

    def tick(self) -> None:
        if self.clock.spent:
            raise Stopped

    def tick_after_grace(self) -> None:
        """A `tick` for setting up. Even no time at all buys a first placement, unless the problem is very large."""
        if self.clock.elapsed > self.parameters.setup_grace_seconds:
            self.tick()

    def offer(self, *plans: Plan) -> bool:
        """Keeps one plan for each object, which are known to hold together, if they are the cheapest yet."""
        candidate = Candidate.of(self.problem, plans)
        return self.offer_at(cost_of(self.problem, candidate), lambda: candidate)

    def consider(self, candidate: Candidate) -> bool:
        """Keeps a candidate that holds, if it is the cheapest yet."""
        return self.offer_at(evaluate(self.problem, self.policy, candidate), lambda: candidate)

    def offer_at(self, cost: int | float, candidate: Callable[[], Candidate]) -> bool:
        """The same where the cost is known, and the candidate is slow to write out."""
        if cost >= self.cost:
            return False
        if self.cost == math.inf:
            self._keep_time_to_finish()
        self._best, self.cost = cache(candidate), cost
        self._changed()
        return True

    def raise_bound(self, bound: int | float, basis: Basis = Basis.EXACT) -> None:
        """Records that no placement costs less than `bound` units; `math.inf` says that there is none."""
        before = self.proved, self.float_bound
        if basis is Basis.EXACT:
            self.proved = max(self.proved, bound)
        elif bound > self.float_bound:
            self.proved, self.float_bound = max(self.proved, 0), bound  # no cost is negative
        if (self.proved, self.float_bound) != before:
            self._changed()

    def offer_proof(self, bound: int | float, write: Callable[[], Mapping[str, Any]]) -> None:
        """Keeps the proof of the highest bound, if one was asked for. It is written out at the end."""
        if self.options.certify and bound >= self._proof[0]:
            self._proof = bound, write

    def proof(self) -> Mapping[str, Any] | None:
        return self._proof[1]()

    def withdraw_float_bound(self) -> int | float:
        """Forgets the floating-point bound, and returns it."""
        float_bound, self.float_bound = self.float_bound, -math.inf
        self._settle()
        return float_bound

    def end_round(self, name: str, labels: Callable[[], int | None] = lambda: None) -> None:
        """Reports the work since the last call, if statistics were asked for."""
        if self.options.on_round:
            began, self._round_began = self._round_began, self.clock.elapsed
            amounts = self._amount(self.cost), self._amount(self.bound)
            self.options.on_round(RoundStatistics(name, self._round_began - began, labels(), *amounts))

    def result(self, method: str) -> Result:
        if self.proved > self.cost:
            raise AssertionError(f"{method} proved a bound of {self.proved} above its own cost of {self.cost}")
        if (best := self.best) is None:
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
            placement=None if best is None else placement_of(self.problem, self.policy, best),
            proof=self.proof(),
            seconds=self.clock.elapsed,
        )

    def _keep_time_to_finish(self) -> None:
        """Naming, checking and showing a placement count in the limit too."""
        rows = sum(len(row) - row.count(0) for each in self.problem.scenarios for row in each.requests)
        finishing = min(
            rows * self.parameters.finishing_seconds_per_demand, self.parameters.finishing_share * self.clock.seconds
        )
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
