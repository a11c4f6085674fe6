"""What a design leaves unserved or late in each scenario, and what goes unserved when one of its sites fails."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress

from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.methods.serving.router import Routed, Router
from replica_solvers.methods.serving.routers import Routers
from replica_solvers.model import Policy
from replica_solvers.problem.design import Candidate, Flows
from replica_solvers.problem.evaluation import cost_of
from replica_solvers.problem.lowered import Case


def in_normal_working(routers: Routers, clock: Clock) -> dict[int, Routed]:
    """By scenario."""
    found = {}
    for done, scenario in enumerate(routers.scenarios):
        router, allowed = routers.of(case := Case(scenario)), clock.share(1 / (len(routers.scenarios) - done))
        allowed = allowed.with_grace() if not done or not clock.spent else allowed
        found[scenario] = router.improved(router.all_served(case, allowed), case, allowed)
    return found


def fewest_late(routers: Routers, scenario: int, flows: Flows, clock: Clock) -> Routed:
    """The cost is in late steps. `flows` serve everything, and are kept unless better ones are found."""
    router = routers.late(scenario)
    late = cost_of(router.problem, Candidate(routers.design, {Case(): flows}))
    has_no_choice = routers.policy is Policy.CLOSEST and not routers.problem.mesh
    best = Routed(late, late if has_no_choice else 0, lambda: flows)
    with suppress(Stopped):
        if not best.settled and not clock.spent:
            best = _better(best, router.quickly(Case(), clock))
            best = router.improved(best, Case(), clock)
    return best


def least_read(routers: Routers, clock: Clock) -> dict[int, Routed] | None:
    """By scenario, the flows that cost least, if that is soon proved. Nothing but reads may cost anything."""
    found = {}
    with suppress(Stopped):
        for scenario, view in enumerate(routers.problem.in_scenario):
            found[scenario] = Router(view, routers.policy, clock.tick).quickly(Case(), clock)
            if not found[scenario].settled or found[scenario].cost == math.inf:
                return None
        return found
    return None


def losses(
    routers: Routers, cases: Iterable[Case], usual: Mapping[int, Routed], clock: Clock, must_hold: bool = False
) -> dict[Case, Routed]:
    """Where time runs out, all that the failing site usually serves counts as unserved.

    If the cases `must_hold`, flows that serve everything are searched for, and are kept.
    """
    served = {scenario: _served(routed.flows()) for scenario, routed in usual.items()}
    # Under Closest a site keeps requests from larger ones above it, so that its loss can even help.
    survive = routers.problem.survive
    can_help = routers.policy is Policy.CLOSEST or (survive is not None and not survive.qos)
    found = {}
    for case in cases:
        before = usual[case.scenario]
        found[case] = Routed(before.cost + served[case.scenario][case.lost], 0 if can_help else before.bound, list)
    with suppress(Stopped):
        for stage in [_quickly, *[_in_full] * must_hold, _exactly]:
            for case, before in sorted(found.items(), key=lambda item: -item[1].cost):  # the worst loss first
                if not before.settled and not clock.spent:
                    best = _better(before, stage(routers, before, case, clock))
                    found[case] = best if must_hold and not best.cost else best._replace(flows=list)
    return found


def _quickly(routers: Routers, _: Routed, case: Case, clock: Clock) -> Routed:
    return routers.of(case).quickly(case, clock)


def _in_full(routers: Routers, before: Routed, case: Case, clock: Clock) -> Routed:
    return before if before.bound else routers.of(case).all_served(case, clock, routers.problem.parameters.case_seconds)


def _exactly(routers: Routers, before: Routed, case: Case, clock: Clock) -> Routed:
    return routers.of(case).improved(before, case, clock)


def _better(one: Routed, other: Routed) -> Routed:
    return min(one, other, key=lambda routed: routed.cost)._replace(bound=max(one.bound, other.bound))


def _served(flows: Flows) -> Counter[int]:
    served: Counter[int] = Counter()
    for shares in flows:
        for _, node, steps in shares:
            served[node] += steps
    return served
