"""Puts a floating-point solver's verdict to an exact method, which has the last word.

Every "infeasible" is put to it, and whatever is said of a small problem. If it agrees in time, the basis becomes exact.
If it finds a cheaper placement, the verdict was false, and it goes on for as long as the search may. If time runs out,
the verdict stands as what it is: floating point.
"""

import math
from contextlib import suppress

from replica_solvers import fronts
from replica_solvers.control.clock import Stopped
from replica_solvers.control.parameters import tuning
from replica_solvers.model import Basis
from replica_solvers.problem.search import Search


def is_small(search: Search) -> bool:
    return len(search.problem.instance.vertices) * len(search.problem.trees) <= tuning.small_problem


def confirm(search: Search) -> None:
    """A small problem that floating point has left open gets the exact method too, for all the time that is left."""
    has_verdict = search.bound >= search.cost
    needs_proof = search.basis is not Basis.EXACT if has_verdict else not search.settled
    if not (needs_proof and tuning.confirmation_seconds and (is_small(search) or search.bound == math.inf)):
        return
    if search.clock.cancel.is_set() or not search.clock.left:
        return
    believed = search.withdraw_belief()
    bounded = search.clock.lasting(tuning.confirmation_seconds)

    def tick() -> None:
        search.tick()
        if has_verdict and search.cost >= believed:
            bounded.tick()

    with suppress(Stopped):
        if fronts.is_exact_for(search.problem.instance):
            fronts.solve(search, tick)
        else:
            from replica_solvers import smt

            smt.solve(search, tick)
    if believed <= search.cost:
        search.raise_bound(believed, Basis.FLOATING_POINT)
