"""What a plan costs, how far that is from the optimum, how much growth it takes, and what each site's loss does."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from replica_dsl.answers.checked import SolverFault, solve_checked
from replica_dsl.answers.documents import json_text
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.checker.cost import Terms, cost_terms, storage_cost
from replica_dsl.checker.placement import Violation, violations
from replica_dsl.questions.planning.changes import Change, changes_between
from replica_dsl.questions.planning.growth import Bottleneck, headroom
from replica_dsl.questions.routing.allocation import Allocation, allocation_of, assignment_of
from replica_dsl.questions.routing.router import Routed, Router
from replica_dsl.questions.routing.routes import RouteTable, Scenario
from replica_dsl.questions.routing.unserved import Unserved
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.model import Assignment, Basis, Instance, Number, Placement, Policy, Status, exact

ASSESSMENT_FORMAT = "rpl-assessment/1"
# The parts of the time that is left for the plan's assignment, its growth and its failures. The optimum has the rest.
ASSIGNMENT_SHARE, GROWTH_SHARE, FAILURES_SHARE = 0.25, 0.15, 0.5


class SiteFailure(NamedTuple):
    """Requests that are left unserved once a site serves nothing."""

    node: str
    unserved: Number  # an assignment was found that leaves so many
    at_least: Number  # none leaves fewer
    exact: bool  # the two agree; otherwise `unserved` is only an upper bound


@dataclass(frozen=True, kw_only=True)
class AssessedPlan:
    instance: Instance = field(repr=False)
    plan: FixedPlan = field(repr=False)
    policy: Policy
    status: Status = Status.UNKNOWN  # feasible, infeasible or unknown
    storage_cost: Number  # before its weight; a plan has one even if it does not work
    violations: tuple[Violation, ...] = ()  # of slots, disks and the budget
    unserved: Unserved | None = None  # where not all demand is served
    unreachable: tuple[str, ...] = ()  # vertices with a demand that no site may serve
    placement: Placement | None = field(default=None, repr=False)
    terms: Terms | None = None
    cost_exact: bool = True  # otherwise another assignment may have a lower read cost
    optimum: Number | None = None
    optimum_status: Status = Status.UNKNOWN
    lower_bound: Number | None = None
    basis: Basis = Basis.EXACT  # of `optimum_status` and `lower_bound`
    changes: tuple[Change, ...] = ()
    growth: Number | None = 0  # None if there is no limit
    growth_at_most: Number | None = None  # where it differs, `growth` is only a lower bound
    bottlenecks: tuple[Bottleneck, ...] = ()
    failures: tuple[SiteFailure, ...] = ()  # the worst first

    @property
    def cost(self) -> Number | None:
        return self.terms.total if self.terms else None

    @property
    def growth_exact(self) -> bool:
        return self.growth == self.growth_at_most

    def to_json(self) -> str:
        """The document that `rpl assess --json` prints."""
        figures = ["policy", "status", "cost", "cost_exact", "storage_cost", "optimum", "optimum_status"]
        figures += ["lower_bound", "basis", "growth", "growth_exact", "growth_at_most"]
        document: dict[str, Any] = {"format": ASSESSMENT_FORMAT, **{key: getattr(self, key) for key in figures}}
        document |= {"unserved": self.unserved and self.unserved._asdict(), "unreachable": list(self.unreachable)}
        document["changes"] = [change.fields() for change in self.changes]
        for key in "violations", "bottlenecks", "failures":
            document[key] = [row._asdict() for row in getattr(self, key)]
        return json_text(document)


def assess_plan(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, hint: Sequence[Assignment] = (), gap: float = 0
) -> AssessedPlan:
    """`hint` is an assignment that may suit the plan. Under Upwards a valid one saves a hard search."""
    broken = tuple(plan.broken_rules(instance))
    spent = exact(storage_cost(instance, plan.placement(instance)))
    found = AssessedPlan(instance=instance, plan=plan, policy=policy, storage_cost=spent, violations=broken)
    try:
        router = Router(RouteTable(instance, policy, plan.held, plan.capacities(instance), clock.with_grace().tick))
    except Stopped:
        return replace(found, status=Status.INFEASIBLE) if broken else found
    today = _today(router, plan, hint, clock.share(ASSIGNMENT_SHARE).with_grace())
    found = _with_assignment(found, router, today, clock.share(ASSIGNMENT_SHARE))
    steps = router.routes.steps
    known = today.allocation if today.gain == steps else None
    growth, at_most, bottlenecks = headroom(router, known, today.bound < steps, clock.share(GROWTH_SHARE))
    failures = sorted(_failures(router, today, clock.share(FAILURES_SHARE)), key=lambda row: -row.unserved)
    found = replace(found, growth=growth, growth_at_most=at_most, bottlenecks=bottlenecks, failures=tuple(failures))
    return _with_optimum(found, clock, gap)


def _today(router: Router, plan: FixedPlan, hint: Sequence[Assignment], clock: Clock) -> Routed:
    routes = router.routes
    if router.whole and hint and not violations(routes.instance, routes.policy, plan.placement(routes.instance, hint)):
        return Routed(allocation_of(routes, hint), routes.steps, routes.steps)
    routed = router.all_served(Scenario(), clock, clock.left)
    return router.improved(routed, Scenario(), clock)


def _with_assignment(found: AssessedPlan, router: Router, today: Routed, clock: Clock) -> AssessedPlan:
    instance, routes, step = found.instance, router.routes, found.instance.step
    if today.gain < routes.steps:
        stranded = (g for g in routes.groups if not any(Scenario().allows(routes.routes[route]) for route in g.routes))
        return replace(
            found,
            status=Status.INFEASIBLE if today.bound < routes.steps or found.violations else Status.UNKNOWN,
            unserved=Unserved(*(exact((routes.steps - served) * step) for served in (today.bound, today.gain, 0))),
            unreachable=tuple(dict.fromkeys(member.vertex for group in stranded for member in group.members)),
        )
    if found.violations:
        return replace(found, status=Status.INFEASIBLE)
    best = router.nearest(today.allocation, clock) if instance.objective.read else today
    placement = found.plan.placement(instance, assignment_of(routes, best.allocation))
    if broken := violations(instance, found.policy, placement):
        raise SolverFault(f"the assignment that was found for the plan is invalid: {broken[0].message}")
    terms = cost_terms(instance, placement)
    return replace(found, status=Status.FEASIBLE, placement=placement, terms=terms, cost_exact=best.settled)


def _failures(router: Router, today: Routed, clock: Clock) -> Iterator[SiteFailure]:
    """Where time runs out, the bound is that of leaving the site's own requests unserved and moving nobody."""
    routes, step = router.routes, router.routes.instance.step
    served: Counter[str] = Counter()
    for route, amount in zip(routes.routes, today.allocation.amounts, strict=True):
        served[route.site] += amount
    # Under Closest a site keeps requests from larger ones above it, so that its loss can even help.
    ceiling = routes.steps if routes.policy is Policy.CLOSEST else today.bound
    sites = [node.name for node in routes.instance.top_down if node.name in routes.capacity]
    results = {site: Routed(Allocation([]), today.gain - served[site], ceiling) for site in sites}
    for thorough in False, True:
        for site, before in sorted(results.items(), key=lambda item: item[1].gain):  # the worst loss first
            if not before.settled and not clock.spent:
                lost = Scenario(lost=site)
                now = (
                    router.improved(before, lost, clock)
                    if thorough
                    else router.quickly_served(lost, clock, today.allocation)
                )
                results[site] = now._replace(gain=max(now.gain, before.gain), bound=min(now.bound, before.bound))
    for site, routed in results.items():
        at_most, at_least = (exact((routes.steps - steps) * step) for steps in (routed.gain, routed.bound))
        yield SiteFailure(site, at_most, at_least, routed.settled)


def _with_optimum(found: AssessedPlan, clock: Clock, gap: float) -> AssessedPlan:
    """The plan is itself a placement, so where nothing cheaper is found it is the best that is known."""
    if clock.cancel.is_set():
        return replace(
            found, optimum=found.cost, optimum_status=Status.UNKNOWN if found.cost is None else Status.FEASIBLE
        )
    best = solve_checked(found.instance, found.policy, "auto", clock.options(gap=gap))
    found = replace(
        found, optimum=best.cost, optimum_status=best.status, lower_bound=best.lower_bound, basis=best.basis
    )
    if found.cost is None or (best.cost is not None and best.cost < found.cost):
        after = FixedPlan.behind(best.placement) if best.placement else found.plan
        return replace(found, changes=changes_between(found.instance, found.plan, after))
    if best.status is Status.INFEASIBLE or (best.lower_bound or 0) > found.cost:
        if best.basis is Basis.EXACT:
            raise SolverFault(f"a placement that costs {found.cost} was ruled out")
        return replace(found, optimum=found.cost, optimum_status=Status.FEASIBLE, lower_bound=None, basis=Basis.EXACT)
    if best.lower_bound == found.cost:
        exactly = found.cost_exact or best.basis is Basis.EXACT
        return replace(found, optimum=found.cost, optimum_status=Status.OPTIMAL, cost_exact=exactly)
    return replace(found, optimum=found.cost, optimum_status=Status.FEASIBLE)
