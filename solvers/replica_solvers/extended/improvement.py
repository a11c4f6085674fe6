"""The integer program of the whole problem, for a bound, beside narrowed ones, for a better placement."""

import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain

from replica_solvers.extended.guide import Guide
from replica_solvers.extended.neighbourhoods import improvements
from replica_solvers.extended.stage import Stage
from replica_solvers.ilp.compact import Compact
from replica_solvers.ilp.driver import Driver, Finding, Findings
from replica_solvers.ilp.process import SolverProcess, solver_process
from replica_solvers.model import Basis, Updates
from replica_solvers.plan import cost_of
from replica_solvers.problem import Problem
from replica_solvers.search import Search

HEAD_START = 1.5  # seconds in which the whole program settles most small problems, with no second process
MOST_PAIRS = 50_000  # of nodes, over all objects; with more, the program of the spanning tree is slow to start
MOST_TO_ROUND = 5_000  # nodes × objects; with more, rents give the bound long before the relaxation does
MOST_FOR_Z3 = 200  # vertices × objects
NEGLIGIBLE_GAP = 1e-9  # a solver cannot see so small a saving


def improve(search: Search) -> None:
    """Ends by `Stopped`, unless floating point has had its say and nothing is left to try."""
    with solver_process() as first, closing(SolverProcess()) as second, ExitStack() as stack:
        driver = Driver(Compact, first, search.policy, search.options.solver, search.tick)
        helper = replace(driver, process=second)
        whole, rounded, nearby = (
            stack.enter_context(closing(findings))
            for findings in (_whole(search, driver), _rounded(search, helper), improvements(search, helper))
        )
        trouble = _side_by_side(search, whole, chain(rounded, nearby))
        if len(search.problem.instance.vertices) * len(search.problem.trees) <= MOST_FOR_Z3:
            stack.close()
            _settle_exactly(search)
            return
        if trouble:
            logging.getLogger(__name__).warning("warning: %s", trouble)
        _follow(search, rounded)
        if search.plans and search.cost - search.bound > NEGLIGIBLE_GAP * search.cost:
            _follow(search, nearby)


def _settle_exactly(search: Search) -> None:
    from replica_solvers import smt

    smt.solve(search)


def _side_by_side(search: Search, whole: Findings, narrowed: Iterator[Finding]) -> str | None:
    """Runs both until the whole program ends, and tells why that has not settled the search."""
    trouble, alone_until = None, time.monotonic() + HEAD_START
    for finding in whole:
        trouble = finding.trouble
        _follow(search, [finding])
        if time.monotonic() > alone_until:
            _follow(search, [next(narrowed)])
    return trouble


def _follow(search: Search, findings: Iterable[Finding]) -> None:
    for finding in findings:
        finding.record(search)
        search.tick()


def _whole(search: Search, driver: Driver) -> Findings:
    if (lighter := _lighter(search)) is not search.problem:
        yield from driver.findings(lighter, search.plans, search.deadline)
    yield from driver.findings(search.problem, search.plans, search.deadline)


def _rounded(search: Search, driver: Driver) -> Findings:
    """The exact bound of the rational relaxation, then the placements that agree with it wherever it is whole."""
    problem = _lighter(search)
    if len(problem.trees) > 1 and len(problem.names) * len(problem.trees) > MOST_TO_ROUND:
        return
    if guide := Guide.of(problem, driver, Stage(search, 1 / 2).deadline):
        yield Finding(bound=guide.bound, basis=Basis.EXACT)
        with closing(driver.findings(guide.narrowed(problem), None, Stage(search, 1 / 4).deadline)) as findings:
            yield from (Finding(finding.plans) for finding in findings)


def _lighter(search: Search) -> Problem:
    """The problem with updates along the Steiner tree, which is never the dearer, and has a far smaller program.

    It stands in for the spanning tree where that has too many pairs, or is just as long in the best placement so far.
    """
    problem = search.problem
    pairs = sum(len(tree.parent) ** 2 for tree in problem.trees if any(tree.write_price))
    if problem.steiner or not pairs:
        return problem
    objective = problem.instance.objective._replace(updates=Updates.STEINER)
    lighter = replace(problem, instance=replace(problem.instance, objective=objective))
    no_loss = search.plans and cost_of(lighter, search.plans) == search.cost
    return lighter if no_loss or pairs > MOST_PAIRS else problem
