"""The stages of `auto` for scenarios, failures, late requests and transit.

For one object, the engine on vector labels settles a tree, and branching the loss of a site on a mesh. For what they
leave, plainer problems give a bound and a design at once, and the integer program over cases goes on from there.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from replica_solvers import vectors
from replica_solvers.control.clock import Stopped
from replica_solvers.methods import cases
from replica_solvers.methods.serving.stages import largest_design
from replica_solvers.mip.confirmation import is_small
from replica_solvers.model import Basis
from replica_solvers.problem.cases import scaled_down
from replica_solvers.problem.constructs import DESIGNS, Construct
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.racks import TooManyRacks
from replica_solvers.problem.restrictions import at_peaks
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search

Method = Callable[[Search], None]


def solve(search: Search, plain: Method) -> None:
    """`plain` solves a problem that has none of these constructs."""
    if search.parameters.vector_labels and vectors.supports(search.problem):
        with suppress(Stopped, vectors.TooWide, TooManyRacks):
            vectors.solve(search, search.clock.share(search.parameters.vector_share))
    if search.problem.mesh:
        from replica_solvers.methods.auto.meshes import has_branched

        has_branched(search)
    search.tick()
    if (search.options.certify or not is_small(search)) and (search.proved <= 0 or search.cost == math.inf):
        for stage in _for_every_peak, _for_the_busiest, _on_the_largest_design:
            with suppress(Stopped, TooLarge, TooManyRacks):
                stage(search, plain)
            search.end_round("plainer problem")
            search.tick()
    cases.solve(search)


def _for_the_busiest(search: Search, plain: Method) -> None:
    """A relaxation: one scenario, no failure, no transit, and no QoS if requests may be late."""
    problem = search.problem
    busiest = max(range(len(problem.scenarios)), key=lambda each: sum(map(sum, problem.scenarios[each].requests)))
    solved = _solved(search, _plain(problem.in_scenario[busiest].with_hard_limits), plain)
    search.raise_bound(solved.proved)
    search.raise_bound(solved.float_bound, Basis.FLOATING_POINT)
    if solved.proved >= search.proved and (proof := solved.proof()):
        about = {"scenario": problem.scenarios[busiest].name, "late": Construct.LATE in problem.constructs}
        search.offer_proof(solved.proved, lambda: {**proof, **{key: value for key, value in about.items() if value}})
    if solved.best:
        cases.offer_completed(search, solved.best._replace(flows={Case(busiest): solved.best.flows[Case()]}))


def _for_every_peak(search: Search, plain: Method) -> None:
    """A design that serves each demand's peak, all at once and in time, serves every scenario, if nothing fails."""
    problem, count = search.problem, len(search.problem.scenarios)
    if problem.survive or (count == 1 and Construct.LATE not in problem.constructs):
        return
    if best := _solved(search, peaks := _plain(at_peaks(problem)), plain).best:
        both = replace(problem, scenarios=[*problem.scenarios, *peaks.scenarios])
        flows = {Case(each): scaled_down(both, best.flows[Case()], count, each) for each in range(count)}
        search.consider(Candidate(best.design, flows))


def _on_the_largest_design(search: Search, _: Method) -> None:
    if search.cost == math.inf:
        cases.offer_completed(search, Candidate(largest_design(_plain(at_peaks(search.problem)), search.tick), {}))


def _plain(problem: Problem) -> Problem:
    return replace(problem, constructs=problem.constructs - DESIGNS, survive=None, late_cost=0, transit_cost={})


def _solved(search: Search, problem: Problem, plain: Method) -> Search:
    options = search.clock.stage(search.parameters.plainer_share).with_grace().options()
    gap = max(search.options.gap, search.parameters.plainer_gap)
    solved = Search(problem, search.policy, replace(options, on_progress=None, gap=gap, certify=search.options.certify))
    with suppress(Stopped):
        plain(solved)
    return solved
