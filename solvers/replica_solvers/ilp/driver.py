"""From a problem to what a floating-point solver can be trusted to say of it."""

import logging
import math
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from replica_solvers.ilp.grain import Grain, common_factor
from replica_solvers.ilp.process import Job, SolverProcess
from replica_solvers.ilp.program import Formulation, Program, Tick
from replica_solvers.model import Basis, Policy
from replica_solvers.plan import Plan, holds
from replica_solvers.problem import Problem
from replica_solvers.search import Search

WIDEST = 500_000  # beyond it, one request hides inside a solver's tolerance of 1e-6
PRECISION = 1e-10  # the share of the objective that a solver's bound may be off by

log = logging.getLogger(__name__)


class Finding(NamedTuple):
    """Plans that hold in exact arithmetic, a bound, or neither."""

    plans: list[Plan] | None = None
    bound: int | float = -math.inf
    basis: Basis = Basis.FLOATING_POINT

    def record(self, search: Search) -> None:
        if self.plans:
            search.offer(*self.plans)
        if self.bound <= search.cost:  # a placement outranks the solver's word
            search.raise_bound(self.bound, self.basis)


Findings = Generator[Finding, None, None]


@dataclass(frozen=True)
class Driver:
    """Solves programs of one kind. Findings come many times a second, so that the caller may stop at any moment."""

    formulate: Callable[[Problem, Policy, Tick], Formulation]
    process: SolverProcess
    policy: Policy
    solver: str | None
    tick: Tick

    def findings(self, problem: Problem, start: Sequence[Plan] | None, deadline: float) -> Findings:
        """Numbers too wide are rounded one way for a bound, then the other way for a placement, then tried as is."""
        exact = Grain(common_factor(problem, self.policy))
        model = self.formulate(exact.coarsen(problem), self.policy, self.tick)
        if model.program.plainly_infeasible:
            yield Finding(bound=math.inf, basis=Basis.EXACT)
            return
        yield Finding(bound=math.ceil(model.program.bound_from({})), basis=Basis.EXACT)
        if (width := model.program.width) > WIDEST:
            steps = exact.steps * (2 * width // WIDEST)
            for grain in Grain(steps, lenient=True), Grain(steps):
                coarse = self.formulate(grain.coarsen(problem), self.policy, self.tick)
                believed = grain.lenient and coarse.program.width <= WIDEST
                yield from self._solve(problem, coarse, grain, start, (time.monotonic() + deadline) / 2, believed)
        yield from self._solve(problem, model, exact, start, deadline, width <= WIDEST)

    def _solve(
        self,
        problem: Problem,
        model: Formulation,
        grain: Grain,
        start: Sequence[Plan] | None,
        deadline: float,
        believed: bool,
    ) -> Findings:
        if model.program.plainly_infeasible:
            return
        job = Job(model.program, self.solver, deadline, model.values(grain.coarse_plans(start)) if start else {})
        dearest = max(column.cost for column in model.program.columns)
        with closing(self.process.reports(job)) as reports:
            for report in reports:
                if report.failure and believed:
                    log.warning("the integer solver failed: %s", report.failure)
                plans = grain.fine_plans(problem, model.plans(report.values)) if report.values else None
                yield Finding(
                    plans if plans and holds(problem, self.policy, plans) else None,
                    _whole_bound(model.program, report.bound, dearest) if believed else -math.inf,
                )


def _whole_bound(program: Program, bound: float, dearest: int) -> int | float:
    """The next whole cost, after taking off what rounding could have added."""
    if math.isinf(bound):
        return bound
    return program.constant + math.ceil(Fraction(bound) - Fraction(0.25 + PRECISION * max(bound, dearest)))
