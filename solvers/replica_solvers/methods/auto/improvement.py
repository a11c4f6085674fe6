"""The integer program of the whole problem, for a bound, beside narrowed ones, for a better placement."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from itertools import chain

from replica_solvers.control.clock import Stopped
from replica_solvers.methods.auto.neighbourhoods import improvements
from replica_solvers.methods.auto.rounding import Rounding
from replica_solvers.mip.compact import Compact
from replica_solvers.mip.confirmation import confirm, is_small
from replica_solvers.mip.driver import TOO_WIDE, Driver, Finding, Findings
from replica_solvers.mip.process import SolverProcess, solver_process
from replica_solvers.model import Basis
from replica_solvers.problem.evaluation import cost_of
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.search import Search


def improve(search: Search) -> None:
    """Ends at a proof, the gap or the time limit, unless there is no placement to improve and no program to solve."""
    with solver_process() as first, closing(SolverProcess()) as second, ExitStack() as stack:
        driver = Driver(Compact, first, search.policy, search.options.solver, search.tick)
        helper = replace(driver, process=second)
        whole, rounded, nearby = (
            stack.enter_context(closing(findings))
            for findings in (_whole(search, driver), _rounded(search, helper), improvements(search, helper))
        )
        trouble = None
        with suppress(Stopped):
            trouble = _side_by_side(search, whole, chain(rounded, nearby))
        search.end_round("integer program")
        if search.settled or is_small(search):
            stack.close()
            confirm(search)
            return
        search.tick()
        if trouble and trouble != TOO_WIDE:  # that one only limits the bound, which the gap shows
            logging.getLogger(__name__).warning("warning: %s", trouble)
        _follow(search, rounded)
        least_visible_gain = 2 * search.parameters.objective_precision * search.cost
        if search.cost - search.bound > least_visible_gain:
            _follow(search, nearby)


def _side_by_side(search: Search, whole: Findings, narrowed: Iterator[Finding]) -> str | None:
    """Runs both until the whole program ends, and tells why that has not settled the search."""
    trouble, alone = None, search.clock.lasting(search.parameters.head_start_seconds)
    for finding in whole:
        trouble = finding.trouble
        _follow(search, [finding])
        if alone.spent:
            _follow(search, [next(narrowed)])
    return trouble


def _follow(search: Search, findings: Iterable[Finding]) -> None:
    for finding in findings:
        finding.record(search)
        search.tick()


def _whole(search: Search, driver: Driver) -> Findings:
    if (lighter := _lighter(search)) is not search.problem:
        yield from driver.findings(lighter, search.best, search.clock.deadline)
    yield from driver.findings(search.problem, search.best, search.clock.deadline)


def _rounded(search: Search, driver: Driver) -> Findings:
    """The exact bound of the rational relaxation, then the placements that agree with it wherever it is whole."""
    problem = _lighter(search)
    if len(problem.objects) > 1 and len(problem.names) * len(problem.objects) > search.parameters.most_to_round:
        return
    if rounding := Rounding.of(problem, driver, search.clock.stage(search.parameters.relaxation_share).deadline):
        yield Finding(bound=rounding.bound, basis=Basis.EXACT)
        deadline = search.clock.stage(search.parameters.rounding_share).deadline
        with closing(driver.findings(rounding.narrowed(problem), None, deadline)) as findings:
            yield from (Finding(finding.candidate) for finding in findings)


def _lighter(search: Search) -> Problem:
    """The problem with updates along the Steiner tree, which is never the dearer, and has a far smaller program.

    It stands in for the spanning tree where that has too many pairs, or is just as long in the best placement so far.
    """
    problem = search.problem
    pairs = sum(len(problem.parent) ** 2 for rate in problem.write_rates if rate)
    if problem.steiner or not pairs:
        return problem
    lighter = replace(problem, steiner=True)
    no_loss = search.best and cost_of(lighter, search.best) == search.cost
    return lighter if no_loss or pairs > search.parameters.most_spanning_pairs else problem
