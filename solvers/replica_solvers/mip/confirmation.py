"""Puts a floating-point solver's verdict to an exact method, which has the last word.

Every "infeasible" is put to it, and whatever is said of a small problem. If it agrees in time, the basis becomes exact.
If it finds a cheaper placement, the verdict was false, and it goes on for as long as the search may. If time runs out,
the verdict stands as what it is: floating point.
"""

import math
from contextlib import suppress

from replica_solvers import fronts
from replica_solvers.control.clock import Stopped, Tick
from replica_solvers.mip.compact import Compact
from replica_solvers.model import Basis
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search


def is_small(search: Search) -> bool:
    problem = search.problem
    return len({*problem.names, *problem.senders}) * len(problem.objects) <= search.parameters.small_problem


def confirm(search: Search) -> None:
    """A small problem that floating point has left open gets the exact method too, for all the time that is left."""
    has_verdict = search.bound >= search.cost
    needs_proof = search.basis is not Basis.EXACT if has_verdict else not search.settled
    if not (needs_proof and search.parameters.confirmation_seconds and (is_small(search) or search.bound == math.inf)):
        return
    if search.clock.cancel.is_set() or not search.clock.left:
        return
    verdict = search.withdraw_float_bound()
    bounded = search.clock.lasting(search.parameters.confirmation_seconds)

    def tick() -> None:
        search.tick()
        if has_verdict and search.cost >= verdict:
            bounded.tick()

    with suppress(Stopped, TooLarge):
        if fronts.is_exact_for(search.problem):
            fronts.solve(search, tick)
        elif search.instance is None:
            solve_exactly(search, tick)
        else:
            from replica_solvers import smt

            smt.solve(search, tick)
    if verdict <= search.cost:
        search.raise_bound(verdict, Basis.FLOATING_POINT)


def solve_exactly(search: Search, tick: Tick) -> None:
    """Has Z3 solve the integer program. Its own encoding is of an instance, and knows no restriction or other goal."""
    from replica_solvers.mip.exact import exact_findings

    model = Compact(search.problem, search.policy, tick)
    for values, bound in exact_findings(model.program, int(max(0, search.proved)), search.cost, tick):
        if values is not None:
            search.consider(model.candidate(values))
        search.raise_bound(bound)
