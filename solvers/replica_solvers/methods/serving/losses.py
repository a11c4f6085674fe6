"""What goes unserved when each site of a design in turn serves nothing."""

from collections.abc import Mapping

from replica_solvers.control.clock import Clock
from replica_solvers.methods.serving.router import Routed, Router
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Case


def losses(router: Router, served: Mapping[int, int], today: Routed, clock: Clock) -> dict[int, Routed]:
    """`served` has the steps that each site serves today. Where time runs out, these count as unserved."""
    # Under Closest a site keeps requests from larger ones above it, so that its loss can even help.
    floor = 0 if router.policy is Policy.CLOSEST else today.bound
    found = {site: Routed(today.cost + steps, floor, list) for site, steps in served.items()}
    for thorough in False, True:
        for site, before in sorted(found.items(), key=lambda item: -item[1].cost):  # the worst loss first
            if not before.settled and not clock.spent:
                case = Case(lost=site)
                now = router.improved(before, case, clock) if thorough else router.quickly(case, clock)
                found[site] = Routed(min(now.cost, before.cost), max(now.bound, before.bound), list)
    return found
