"""What a plan costs, how far that is from the optimum, how much growth it takes, and what each site's loss does."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import cast

from replica_dsl.answers.checked import solve_checked
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.checker.cost import cost_terms, storage_cost
from replica_dsl.checker.design import violations
from replica_dsl.checker.paths import Paths
from replica_dsl.checker.placement import supplies
from replica_dsl.common.errors import SolverFault
from replica_dsl.questions.planning.assessed import AssessedPlan, Bottleneck, SiteFailure
from replica_dsl.questions.planning.changes import changes_between
from replica_dsl.questions.planning.contents import hardware_of, with_contents
from replica_dsl.questions.planning.trial import Trial, routers_of
from replica_dsl.questions.unserved import Shortfall, fewest_unserved
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.control.memory import collector_paused
from replica_solvers.methods.serving.growth import PARTS, headroom
from replica_solvers.model import Basis, Feature, Instance, Number, Placement, Policy, Status, exact, features_of
from replica_solvers.problem.tree import NOWHERE

# The parts of the time that is left for the plan's assignment, its growth and its failures. The optimum has the rest.
ASSIGNMENT_SHARE, GROWTH_SHARE, FAILURES_SHARE = 0.25, 0.15, 0.5


def assess_plan(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, hint: Placement | None = None, gap: float = 0
) -> AssessedPlan:
    """The assignment and failovers of `hint` may suit the plan. Where demands are packed, they save a hard search."""
    with collector_paused():
        is_of_use = _is_packing(instance, policy) or (instance.survive and len(instance.objects) > 1)
        known = _valid(instance, plan, policy, hint) if is_of_use else None
        return _with_optimum(_stocked(instance, plan, policy, clock, known, thorough=True), clock, gap)


def assign_plan(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, hint: Placement | None = None
) -> AssessedPlan:
    """No more than whether the plan works, and who then serves whom. A `hint` that is valid is kept as it is."""
    if not (placement := _valid(instance, plan, policy, hint)):
        return _stocked(instance, plan, policy, clock, None, thorough=False)
    found = AssessedPlan(
        instance=instance, plan=plan, policy=policy, storage_cost=exact(storage_cost(instance, placement))
    )
    return replace(found, status=Status.FEASIBLE, placement=placement, terms=cost_terms(instance, placement))


def _is_packing(instance: Instance, policy: Policy) -> bool:
    """Whether each demand chooses one of several replicas. On a mesh several may be nearest."""
    return policy is Policy.UPWARDS or (policy is Policy.CLOSEST and instance.is_mesh)


def _valid(instance: Instance, plan: FixedPlan, policy: Policy, hint: Placement | None) -> Placement | None:
    if hint is None or not hint.assignment:
        return None
    placement = plan.placement(instance, hint.assignment, hint.failovers)
    return None if violations(instance, policy, placement) else placement


def _stocked(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, known: Placement | None, thorough: bool
) -> AssessedPlan:
    """With contents chosen where the plan needs that. Only a `thorough` assessment has growth and failures."""
    if plan.contents_given or not any(each.rule == "disk" for each in plan.broken_rules(instance)):
        return _assessed(instance, plan, policy, clock, known, thorough)
    chosen, best, is_best = with_contents(instance, plan, policy, clock.share(ASSIGNMENT_SHARE))
    is_of_use = best and (_is_packing(instance, policy) or instance.survive)
    known = _valid(instance, chosen, policy, best) if is_of_use else None
    found = replace(_assessed(instance, chosen, policy, clock, known, thorough), contents_chosen=True)
    if found.unserved:  # other contents may serve more, or even everything
        is_one_case = not features_of(instance) & {Feature.SCENARIO, Feature.SURVIVE, Feature.LATE}
        hardware, allowed = hardware_of(instance, plan), clock.share(ASSIGNMENT_SHARE)
        least = fewest_unserved(instance, policy, allowed, hardware) if is_best and is_one_case else None
        at_most = min(filter(None, [found.unserved.at_most, least and least.at_most]))
        found = replace(
            found, unserved=found.unserved._replace(at_least=least.at_least if least else 0, at_most=at_most)
        )
    if found.status is Status.INFEASIBLE and not is_best:
        found = replace(found, status=Status.UNKNOWN)
    return replace(found, cost_exact=found.cost_exact and is_best)


def _assessed(
    instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, known: Placement | None, thorough: bool
) -> AssessedPlan:
    broken, spent = tuple(plan.broken_rules(instance)), exact(storage_cost(instance, plan.placement(instance)))
    found = AssessedPlan(instance=instance, plan=plan, policy=policy, storage_cost=spent, violations=broken)
    found = replace(found, status=Status.INFEASIBLE) if broken else found
    try:
        trial = Trial(instance, plan, policy, known, clock, (ASSIGNMENT_SHARE, FAILURES_SHARE))
        found = replace(found, shortfalls=trial.shortfalls, late=trial.late, unreachable=trial.unreachable())
    except Stopped:
        return found
    found = replace(found, violations=(*broken, *trial.too_late()))
    if trial.works is False:
        found = replace(found, status=Status.INFEASIBLE)
    if trial.shortfalls:
        at_most = max(row.at_most or 0 for row in trial.shortfalls)
        found = replace(found, unserved=trial.shortfalls[0].amount._replace(at_most=at_most))
    elif trial.works and not broken:
        found = _with_cost(found, trial, clock.share(ASSIGNMENT_SHARE))
    if not thorough:
        return found
    with suppress(Stopped):
        found = _with_growth(found, trial.works, clock)
    failures = _worst_of_each_site(trial.site_losses(clock.share(FAILURES_SHARE)))
    return replace(found, failures=tuple(sorted(failures, key=lambda row: -row.unserved)))


def _with_cost(found: AssessedPlan, trial: Trial, clock: Clock) -> AssessedPlan:
    instance, best = found.instance, None
    if not trial.made_cheapest(clock.share(1 / 2)):
        best = solve_checked(instance, found.policy, "auto", clock.options(), found.plan.restrictions(instance))
    is_exact = best is None or (best.status, best.basis) == (Status.OPTIMAL, Basis.EXACT)
    found = replace(found, status=Status.FEASIBLE, cost_exact=is_exact)
    if best and best.placement:
        found = replace(found, placement=best.placement, terms=best.terms)
        if is_exact:
            return found
    terms = cost_terms(instance, placement := trial.placement())
    if broken := violations(instance, found.policy, placement):
        raise SolverFault(f"the assignment that was found for the plan is invalid: {broken[0].message}")
    return (
        found
        if found.cost is not None and found.cost <= terms.total
        else replace(found, placement=placement, terms=terms)
    )


def _with_growth(found: AssessedPlan, works: bool | None, clock: Clock) -> AssessedPlan:
    """Of the bottlenecks, sites come first."""
    instance, routers = found.instance, routers_of(found.instance, found.plan, found.policy, clock, PARTS)
    problem, part = routers.problem, instance.budget.late if Feature.LATE in features_of(instance) else None
    growth, at_most, tight, case, is_late = headroom(routers, part, works, clock.share(GROWTH_SHARE))
    hops = sorted(owner for kind, owner in tight if kind == "bandwidth" and instance.is_mesh)
    tight = [each for each in tight if each.kind == "capacity" or not instance.is_mesh]
    cut = {
        ((problem.senders if kind == "own link" else problem.names)[owner], kind == "capacity") for kind, owner in tight
    }
    capacity = {name: each.capacity for name, each in supplies(instance, found.plan.placement(instance)).items()}
    if case and case.lost != NOWHERE:
        capacity[problem.names[case.lost]] = exact(int(case.left or 0) * problem.capacity.unit * problem.step)
        found = replace(found, growth_failure=problem.names[case.lost])
    limits = [(v.name, "capacity", capacity[v.name]) for v in instance.nodes if (v.name, True) in cut]
    limits += [(v.name, "bandwidth", v.bandwidth) for v in instance.vertices if (v.name, False) in cut]
    bottlenecks = [*map(Bottleneck._make, limits), *(_on_hop(instance, hop) for hop in hops)]
    bottlenecks += [Bottleneck(instance.root.name, "late", part or 0)] * is_late
    found = replace(found, growth_scenario=problem.scenarios[case.scenario].name if case else None)
    return replace(found, growth=growth, growth_at_most=at_most, bottlenecks=tuple(bottlenecks))


def _on_hop(instance: Instance, hop: int) -> Bottleneck:
    number, is_back = divmod(hop, 2)
    link = Paths(instance).links[number]
    start, end = (link.to, link.name) if is_back else (link.name, link.to)
    return Bottleneck(start, "bandwidth", cast(Number, link.bandwidth), end)


def _worst_of_each_site(losses: Iterator[Shortfall]) -> Iterator[SiteFailure]:
    by_site: dict[str, list[Shortfall]] = {}
    for row in losses:
        by_site.setdefault(str(row.node), []).append(row)
    for node, rows in by_site.items():
        worst, at_least = max(rows, key=lambda row: row.at_most or 0), max(row.at_least for row in rows)
        yield SiteFailure(node, worst.at_most or 0, at_least, worst.at_most == at_least, worst.scenario)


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
