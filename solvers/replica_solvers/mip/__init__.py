"""The integer programs: the one that supports everything, and the paper's. HiGHS, or PuLP, solves them."""

import logging
import time
from collections.abc import Callable
from contextlib import closing

from replica_solvers.control.clock import Tick
from replica_solvers.mip.compact import Compact
from replica_solvers.mip.confirmation import confirm
from replica_solvers.mip.driver import Driver
from replica_solvers.mip.paper import Paper
from replica_solvers.mip.process import Job, solver_process
from replica_solvers.mip.program import Formulation, Program
from replica_solvers.mip.text import program_text
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.search import Search

__all__ = ["program_text", "require_solver", "solve_compact", "solve_paper", "solver_process"]

LOOKING_SECONDS = 5  # a solver that takes longer to find gets the benefit of the doubt


def solve_paper(search: Search) -> None:
    """The method `ilp-paper`."""
    _solve(search, Paper)


def solve_compact(search: Search) -> None:
    """The method `ilp`."""
    _solve(search, Compact)


def require_solver(name: str) -> None:
    """Raises `Unsupported` unless PuLP finds the solver, whether or not a program will come to need it."""
    with solver_process() as process:
        for _ in process.reports(Job(Program(), name, time.monotonic() + LOOKING_SECONDS)):
            pass


def _solve(search: Search, formulate: Callable[[Problem, Policy, Tick], Formulation]) -> None:
    trouble = None
    with solver_process() as process:
        driver = Driver(formulate, process, search.policy, search.options.solver, search.tick)
        with closing(driver.findings(search.problem, search.best, search.clock.deadline)) as findings:
            for finding in findings:
                finding.record(search)
                trouble = finding.trouble or trouble
                if search.settled or search.options.cancel.is_set():
                    break
    search.end_round("integer program")
    confirm(search)
    if trouble and not search.settled:
        logging.getLogger(__name__).warning("warning: %s", trouble)
