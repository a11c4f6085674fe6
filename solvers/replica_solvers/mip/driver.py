"""From a problem to what a floating-point solver can be trusted to say of it."""

import math
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.control.parameters import tuning
from replica_solvers.mip.grain import Grain, common_factor
from replica_solvers.mip.process import Job, SolverProcess
from replica_solvers.mip.program import Formulation, Program, TooLarge
from replica_solvers.model import Basis, Policy
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.plan import Plan, holds
from replica_solvers.problem.search import Search

TOO_WIDE = "the numbers are too wide for floating point to settle this; the method z3 is exact"


class Finding(NamedTuple):
    """Plans that hold in exact arithmetic, a bound, why the solver falls short, or nothing new."""

    plans: list[Plan] | None = None
    bound: int | float = -math.inf
    basis: Basis = Basis.FLOATING_POINT
    trouble: str | None = None

    def record(self, search: Search) -> None:
        if self.plans:
            search.offer(*self.plans)
        if self.bound <= search.cost:  # a placement outranks the solver's word
            search.raise_bound(self.bound, self.basis)


Findings = Generator[Finding, None, None]


class Attempt(NamedTuple):
    model: Formulation
    grain: Grain


@dataclass(frozen=True)
class Driver:
    """Solves programs of one kind. Findings come many times a second, so that the caller may stop at any moment."""

    formulate: Callable[[Problem, Policy, Tick], Formulation]
    process: SolverProcess
    policy: Policy
    solver: str | None
    tick: Tick

    def findings(self, problem: Problem, start: Sequence[Plan] | None, deadline: float) -> Findings:
        try:
            yield from self._findings(problem, start, deadline)
        except TooLarge as error:
            yield Finding(trouble=str(error))

    def _findings(self, problem: Problem, start: Sequence[Plan] | None, deadline: float) -> Findings:
        exact = self._attempt(problem, Grain(common_factor(problem, self.policy)))
        program = exact.model.program
        if program.plainly_infeasible:
            yield Finding(bound=math.inf, basis=Basis.EXACT)
            return
        yield Finding(bound=math.ceil(program.bound_from({})), basis=Basis.EXACT)
        self.tick()
        trusted = trusted_magnitude(self.solver)
        if program.magnitude <= trusted:
            yield from self._solve(problem, exact, start, deadline)
            return
        # Round one way for a bound and the other way for a placement. One that fits to the last step needs all digits.
        steps = exact.grain.steps * (2 * program.magnitude // trusted)
        for grain in Grain(steps, lenient=True), Grain(steps), exact.grain:
            attempt = exact if grain is exact.grain else self._attempt(problem, grain)
            with closing(self._solve(problem, attempt, start, (time.monotonic() + deadline) / 2)) as findings:
                believed = grain.lenient and attempt.model.program.magnitude <= trusted
                yield from (finding if believed else Finding(finding.plans) for finding in findings)
        yield Finding(trouble=TOO_WIDE)

    def _attempt(self, problem: Problem, grain: Grain) -> Attempt:
        return Attempt(self.formulate(grain.coarsen(problem), self.policy, self.tick), grain)

    def _solve(self, problem: Problem, attempt: Attempt, start: Sequence[Plan] | None, deadline: float) -> Findings:
        model, grain = attempt
        if model.program.plainly_infeasible:
            return
        self.tick()
        job = Job(model.program, self.solver, deadline, model.values(grain.coarse_plans(start)) if start else {})
        dearest = max(column.cost for column in model.program.columns)
        with closing(self.process.reports(job)) as reports:
            for report in reports:
                plans = grain.fine_plans(problem, model.plans(report.values)) if report.values else None
                yield Finding(
                    plans if plans and holds(problem, self.policy, plans) else None,
                    _whole_bound(model.program, report.bound, dearest),
                    trouble=report.failure and f"the integer solver failed: {report.failure}",
                )


def trusted_magnitude(solver: str | None) -> int:
    """Up to this magnitude of a program, one step is well outside the solver's tolerance, so its word counts."""
    is_highs = solver is None or solver.lower() == "highs"
    return tuning.trusted_magnitude if is_highs else tuning.trusted_magnitude_of_others


def _whole_bound(program: Program, bound: float, dearest: int) -> int | float:
    """The next whole cost, after taking off what rounding could have added."""
    if math.isinf(bound):
        return bound
    return program.constant + math.ceil(
        Fraction(bound) - Fraction(0.25 + tuning.objective_precision * max(bound, dearest))
    )
