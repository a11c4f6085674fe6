"""From a problem to what a floating-point solver can be trusted to say of it."""

import math
import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.control.parameters import Parameters
from replica_solvers.mip.grain import Grain, common_factor
from replica_solvers.mip.process import Job, SolverProcess
from replica_solvers.mip.program import Formulation, Program
from replica_solvers.model import Basis, Policy
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search

TOO_WIDE = "the numbers are too wide for floating point to settle this; the method z3 is exact"


class Finding(NamedTuple):
    """A candidate, which may not hold, a bound, why the solver falls short, or nothing new."""

    candidate: Candidate | None = None
    bound: int | float = -math.inf
    basis: Basis = Basis.FLOATING_POINT
    trouble: str | None = None

    def record(self, search: Search) -> None:
        if self.candidate:
            search.consider(self.candidate)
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

    def findings(self, problem: Problem, start: Candidate | None, deadline: float) -> Findings:
        try:
            yield from self._findings(problem, start, deadline)
        except TooLarge as error:
            yield Finding(trouble=str(error))

    def _findings(self, problem: Problem, start: Candidate | None, deadline: float) -> Findings:
        exact = Grain(common_factor(problem, self.policy))
        exact_model = self.formulate(exact.coarsen(problem), self.policy, self.tick)
        program = exact_model.program
        if program.plainly_infeasible:
            yield Finding(bound=math.inf, basis=Basis.EXACT)
            return
        yield Finding(bound=math.ceil(program.bound_from({})), basis=Basis.EXACT)
        self.tick()
        trusted = trusted_magnitude(self.solver, problem.parameters)
        if program.magnitude <= trusted or problem.counts_unserved:  # a grain would change what unserved demand costs
            with closing(self._solve(problem, exact_model, exact, start, deadline)) as findings:
                yield from (each if program.magnitude <= trusted else Finding(each.candidate) for each in findings)
            return
        # Round one way for a bound and the other way for a placement. One that fits to the last step needs all digits.
        steps = exact.steps * (2 * program.magnitude // trusted)
        for grain in Grain(steps, lenient=True), Grain(steps), exact:
            model = exact_model if grain is exact else self.formulate(grain.coarsen(problem), self.policy, self.tick)
            with closing(self._solve(problem, model, grain, start, (time.monotonic() + deadline) / 2)) as findings:
                is_trusted = grain.lenient and model.program.magnitude <= trusted
                yield from (finding if is_trusted else Finding(finding.candidate) for finding in findings)
        yield Finding(trouble=TOO_WIDE)

    def _solve(
        self, problem: Problem, model: Formulation, grain: Grain, start: Candidate | None, deadline: float
    ) -> Findings:
        if model.program.plainly_infeasible:
            return
        if not model.program.columns:
            yield Finding(model.candidate([]))
            return
        self.tick()
        job = Job(model.program, self.solver, deadline, model.values(grain.coarse(start)) if start else {})
        dearest = max(column.cost for column in model.program.columns)
        with closing(self.process.reports(job)) as reports:
            for report in reports:
                yield Finding(
                    grain.fine(problem, model.candidate(report.values)) if report.values else None,
                    _whole_bound(model.program, report.bound, dearest, problem.parameters.objective_precision),
                    trouble=report.failure and f"the integer solver failed: {report.failure}",
                )


def trusted_magnitude(solver: str | None, parameters: Parameters) -> int:
    """Up to this magnitude of a program, one step is well outside the solver's tolerance, so its word counts."""
    is_highs = solver is None or solver.lower() == "highs"
    return parameters.trusted_magnitude if is_highs else parameters.trusted_magnitude_of_others


def _whole_bound(program: Program, bound: float, dearest: int, precision: float) -> int | float:
    """The next whole cost, after taking off what rounding could have added."""
    if math.isinf(bound):
        return bound
    return program.constant + math.ceil(Fraction(bound) - Fraction(0.25 + precision * max(bound, dearest)))
