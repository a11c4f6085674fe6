"""The method `ilp`. Where there are many cases, the program starts with a few, and gains those that its designs break.

A program with only some of the cases is a relaxation, so its bounds hold.
"""

import logging
from contextlib import closing, suppress
from dataclasses import replace

from replica_solvers import mip
from replica_solvers.control.clock import Stopped
from replica_solvers.methods.serving.completion import completed
from replica_solvers.mip.compact import Compact
from replica_solvers.mip.confirmation import confirm, is_small
from replica_solvers.mip.driver import Driver
from replica_solvers.problem.cases import every_case, has_own_terms
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Case
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search
from replica_solvers.problem.tree import NOWHERE


def solve(search: Search) -> None:
    if not search.problem.constructs & {Construct.SCENARIOS, Construct.FAILURES}:
        mip.solve_compact(search)
        return
    cases, trouble = _first_cases(search), None
    with mip.solver_process() as process, suppress(Stopped):
        driver = Driver(Compact, process, search.policy, search.options.solver, search.tick)
        while True:
            broken, trouble = _broken_cases(search, driver, cases)
            search.end_round("integer program")
            if not broken:
                break
            cases += sorted(broken, key=lambda case: -broken[case])[: max(len(cases), search.parameters.cases_added)]
    confirm(search)
    if trouble and not search.settled:
        logging.getLogger(__name__).warning("warning: %s", trouble)


def _first_cases(search: Search) -> list[Case]:
    """All of a small problem's; otherwise the busiest scenario, and those that count in the cost or in a budget."""
    problem, cases = search.problem, list(every_case(search.problem))
    if len(cases) * len(problem.senders) * len(problem.objects) <= search.parameters.most_demands_at_once:
        return cases
    usual = [case for case in cases if case.lost == NOWHERE]
    busiest = max(usual, key=lambda case: sum(map(sum, problem.scenarios[case.scenario].requests)))
    return [case for case in usual if case == busiest or problem.transit_cost or has_own_terms(problem, case.scenario)]


def _broken_cases(search: Search, driver: Driver, cases: list[Case]) -> tuple[dict[Case, int], str | None]:
    """Those that the program's last design breaks. Once one breaks some, the solver gets only a share of the time."""
    problem, stage = replace(search.problem, cases=tuple(cases)), search.clock.stage(search.parameters.cases_share)
    broken: dict[Case, int] = {}
    trouble, keeps_up = None, is_small(search)
    waiting: Candidate | None = None  # the solver may find several designs while one is being completed
    with closing(driver.findings(problem, search.best, search.clock.deadline)) as findings:
        for finding in findings:
            finding._replace(candidate=None).record(search)
            trouble = finding.trouble or trouble
            if waiting and (keeps_up or not finding.candidate):
                broken = offer_completed(search, waiting)
            waiting = finding.candidate
            if broken and stage.spent:
                break
            if search.clock.cancel.is_set() or search.settled:
                return {}, trouble
    return offer_completed(search, waiting) if waiting else broken, trouble


def offer_completed(search: Search, candidate: Candidate) -> dict[Case, int]:
    """Offers the candidate with flows for all cases, or else gives those that it breaks."""
    with suppress(TooLarge):
        whole, broken = completed(search.problem, search.policy, candidate, search.clock.with_grace())
        if broken:
            return broken
        search.consider(whole)
    return {}
