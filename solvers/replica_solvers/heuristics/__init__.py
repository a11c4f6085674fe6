"""The paper's polynomial algorithms as methods: the eight heuristics of §6, MixedBest (§7.3) and three-pass (§4.1).

The modules `closest`, `upwards` and `multiple` hold each heuristic as a function from a tree to a plan.
"""

from collections.abc import Callable

from replica_solvers.heuristics import closest, multiple, upwards
from replica_solvers.heuristics.equal_servers import three_pass
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Tree
from replica_solvers.problem.plan import Plan
from replica_solvers.problem.search import Search

__all__ = ["cbu", "ctda", "ctdlf", "mbu", "mg", "mixed_best", "mtd", "three_pass", "ubcf", "utd"]

Heuristic = Callable[[Tree, Callable[[], None]], Plan | None]  # the second argument raises when time is up


def _as_method(heuristic: Heuristic) -> Callable[[Search], None]:
    def method(search: Search) -> None:
        if plan := heuristic(search.problem.tree, search.tick):
            search.offer(plan)

    return method


ctda = _as_method(closest.ctda)
ctdlf = _as_method(closest.ctdlf)
cbu = _as_method(closest.cbu)
utd = _as_method(upwards.utd)
ubcf = _as_method(upwards.ubcf)
mtd = _as_method(multiple.mtd)
mbu = _as_method(multiple.mbu)
mg = _as_method(multiple.mg)

# The quickest come first, so that a time limit still leaves a placement.
_VALID_UNDER = {
    Policy.CLOSEST: (cbu, ctda, ctdlf),
    Policy.UPWARDS: (cbu, ubcf, utd, ctda, ctdlf),
    Policy.MULTIPLE: (mg, cbu, mbu, ubcf, mtd, utd, ctda, ctdlf),
}


def mixed_best(search: Search) -> None:
    """MixedBest: the cheapest placement of all the heuristics that are valid under the policy."""
    for method in _VALID_UNDER[search.policy]:
        method(search)
