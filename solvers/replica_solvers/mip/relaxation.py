"""A program over the rationals (§5.3), with a bound that owes nothing to floating point."""

import math
from collections.abc import Sequence
from contextlib import closing
from fractions import Fraction
from typing import NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.mip.process import Job, SolverProcess
from replica_solvers.mip.program import Program


class RationalOptimum(NamedTuple):
    bound: Fraction  # exact, from the solver's duals
    values: Sequence[float]


def relax(program: Program, process: SolverProcess, deadline: float, tick: Tick) -> RationalOptimum | float:
    """The rational optimum. Without one, the solver's word: infinity for "infeasible", and else minus infinity."""
    if program.plainly_infeasible:
        return math.inf
    if not program.columns:
        return RationalOptimum(Fraction(program.constant), [])
    with closing(process.reports(Job(program, None, deadline, rational=True))) as reports:
        for report in reports:
            if report.last and report.values and report.duals is not None:
                return RationalOptimum(program.bound_from(report.duals), report.values)
            if report.last:
                return report.bound
            tick()
    return -math.inf
