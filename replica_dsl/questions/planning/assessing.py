"""What a plan costs, how far that is from the optimum, how much growth it takes, and what each site's loss does."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from replica_dsl.answers.checked import SolverFault, solve_checked
from replica_dsl.answers.documents import json_text
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.checker.cost import Terms, cost_terms, storage_cost
from replica_dsl.checker.placement import Violation, supplies, violations
from replica_dsl.questions.planning.changes import Change, changes_between
from replica_dsl.questions.planning.contents import hardware_of, with_contents
from replica_dsl.questions.unserved import Unserved, fewest_unserved
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.methods.serving.growth import PARTS, headroom
from replica_solvers.methods.serving.losses import losses
from replica_solvers.methods.serving.router import Routed, Router
from replica_solvers.model import Assignment, Basis, Instance, Number, Placement, Policy, Status, exact
from replica_solvers.problem.lowered import Case
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.restrictions import restricted, serving_most

ASSESSMENT_FORMAT = "rpl-assessment/1"
# The parts of the time that is left for the plan's assignment, its growth and its failures. The optimum has the rest.
ASSIGNMENT_SHARE, GROWTH_SHARE, FAILURES_SHARE = 0.25, 0.15, 0.5


class Bottleneck(NamedTuple):
    """The `capacity` of a site, or the `bandwidth` of the link above a vertex."""

    vertex: str
    key: str
    value: Number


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
    contents_chosen: bool = False  # the plan named no objects, and they did not all fit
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
        figures += ["contents_chosen"] * self.contents_chosen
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
    return _with_optimum(_stocked(instance, plan, policy, clock, hint, thorough=True), clock, gap)


def assign_plan(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, hint: Sequence[Assignment] = ()
) -> AssessedPlan:
    """No more than whether the plan works, and who then serves whom. A `hint` that is valid is kept as it is."""
    if not hint or violations(instance, policy, placement := plan.placement(instance, hint)):
        return _stocked(instance, plan, policy, clock, (), thorough=False)
    found = AssessedPlan(
        instance=instance, plan=plan, policy=policy, storage_cost=exact(storage_cost(instance, placement))
    )
    return replace(found, status=Status.FEASIBLE, placement=placement, terms=cost_terms(instance, placement))


def _stocked(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, hint: Sequence[Assignment], thorough: bool
) -> AssessedPlan:
    """With contents chosen where the plan needs that. Only a `thorough` assessment has growth and failures."""
    if plan.contents_given or not any(each.rule == "disk" for each in plan.broken_rules(instance)):
        return _assessed(instance, plan, policy, clock, hint, thorough)
    chosen, is_best = with_contents(instance, plan, policy, clock.share(ASSIGNMENT_SHARE))
    found = replace(_assessed(instance, chosen, policy, clock, (), thorough), contents_chosen=True)
    if found.unserved:  # other contents may serve more, or even everything
        least = is_best and fewest_unserved(
            instance, policy, clock.share(ASSIGNMENT_SHARE), hardware_of(instance, plan)
        )
        at_most = min(filter(None, [found.unserved.at_most, least and least.at_most]))
        unserved = found.unserved._replace(at_least=least.at_least if least else 0, at_most=at_most)
        found = replace(found, unserved=unserved, status=found.status if is_best else Status.UNKNOWN)
    elif found.violations and not is_best:
        found = replace(found, status=Status.UNKNOWN)
    return replace(found, cost_exact=found.cost_exact and is_best)


def _assessed(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, hint: Sequence[Assignment], thorough: bool
) -> AssessedPlan:
    broken, spent = tuple(plan.broken_rules(instance)), exact(storage_cost(instance, plan.placement(instance)))
    found = AssessedPlan(instance=instance, plan=plan, policy=policy, storage_cost=spent, violations=broken)
    found = replace(found, status=Status.INFEASIBLE) if broken else found
    try:
        router, finer = (_router(found, clock.with_grace(), parts) for parts in (1, PARTS))
    except Stopped:
        return found
    if policy is Policy.UPWARDS and hint and not violations(instance, policy, plan.placement(instance, hint)):
        today, assignment = Routed(0, 0, list), hint
    else:
        allowed = clock.share(ASSIGNMENT_SHARE).with_grace()
        assignment = router.assignment(today := router.improved(router.all_served(Case(), allowed), Case(), allowed))
    if today.cost:
        unserved = Unserved(*(exact(int(steps) * instance.step) for steps in (today.bound, today.cost, router.steps)))
        status = Status.INFEASIBLE if today.bound else found.status
        found = replace(found, status=status, unserved=unserved, unreachable=tuple(router.stranded()))
    elif not broken:
        found = _with_cost(found, assignment, clock.share(ASSIGNMENT_SHARE))
    if not thorough:
        return found
    found = _with_growth(found, finer, today, clock.share(GROWTH_SHARE))
    failures = _failures(found, router, today, assignment, clock.share(FAILURES_SHARE))
    return replace(found, failures=tuple(sorted(failures, key=lambda row: -row.unserved)))


def _router(found: AssessedPlan, clock: Clock, parts: int) -> Router:
    problem = restricted(lower(found.instance, clock.tick, parts=parts), found.plan.restrictions(found.instance))
    return Router(serving_most(problem), found.policy, clock.tick)


def _with_cost(found: AssessedPlan, assignment: Sequence[Assignment], clock: Clock) -> AssessedPlan:
    instance, plan, assignments, is_exact = found.instance, found.plan, [assignment], True
    if instance.objective.read:
        nearest = solve_checked(instance, found.policy, "auto", clock.options(), plan.restrictions(instance))
        assignments += [nearest.assignment] * bool(nearest.placement)
        is_exact = (nearest.status, nearest.basis) == (Status.OPTIMAL, Basis.EXACT)
    placements = (plan.placement(instance, each) for each in assignments)
    terms, placement = min(((cost_terms(instance, each), each) for each in placements), key=lambda pair: pair[0].total)
    if broken := violations(instance, found.policy, placement):
        raise SolverFault(f"the assignment that was found for the plan is invalid: {broken[0].message}")
    return replace(found, status=Status.FEASIBLE, placement=placement, terms=terms, cost_exact=is_exact)


def _with_growth(found: AssessedPlan, router: Router, today: Routed, clock: Clock) -> AssessedPlan:
    """Of the bottlenecks, sites come first."""
    instance, problem, (growth, at_most, tight) = found.instance, router.problem, headroom(router, today, clock)
    cut = {
        ((problem.senders if kind == "own link" else problem.names)[owner], kind == "capacity") for kind, owner in tight
    }
    sites = supplies(instance, found.plan.placement(instance))
    limits = [(v.name, "capacity", sites[v.name].capacity) for v in instance.nodes if (v.name, True) in cut]
    limits += [(v.name, "bandwidth", v.bandwidth) for v in instance.vertices if (v.name, False) in cut]
    return replace(found, growth=growth, growth_at_most=at_most, bottlenecks=tuple(map(Bottleneck._make, limits)))


def _failures(
    found: AssessedPlan, router: Router, today: Routed, assignment: Sequence[Assignment], clock: Clock
) -> Iterator[SiteFailure]:
    names, step = router.problem.names, found.instance.step
    sites = {name: node for node, name in enumerate(names) if name in found.plan.held}
    served = dict.fromkeys(sites.values(), 0)
    for row in assignment:
        served[sites[row.node]] += row.requests // step
    for site, routed in losses(router, served, today, clock).items():
        yield SiteFailure(names[site], exact(int(routed.cost) * step), exact(int(routed.bound) * step), routed.settled)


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
