"""Asks in turn for a conflict, a looser policy and repairs, and records what there was no time to confirm."""

import threading
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.checker.demand import demand_by_row
from replica_dsl.common.errors import InputError
from replica_dsl.language.names import mentioned
from replica_dsl.language.spelling import nearest
from replica_dsl.questions.explaining.alternative import Alternative, alternative_to
from replica_dsl.questions.explaining.binding import BindingLimit, LiftedKey, lifted_keys, used_in_full
from replica_dsl.questions.explaining.conflict import MANY_DEMANDS, minimal_conflict
from replica_dsl.questions.explaining.constraints import (
    EXPLAINED,
    Constraint,
    demands_of,
    late_budget,
    limits_on,
    scenarios_of,
)
from replica_dsl.questions.explaining.oracle import IN_CASES, Oracle
from replica_dsl.questions.explaining.repairs import DEMAND_KEYS, Repair, find_repairs
from replica_dsl.questions.unserved import Shortfall, Unserved, fewest_unserved, shortfalls
from replica_solvers.control.clock import Clock
from replica_solvers.control.memory import collector_paused
from replica_solvers.methods.table import choose_policy
from replica_solvers.model import Basis, Instance, Node, Number, Policy, Status, exact, refuse_unless_supported

# A budget that is too small conflicts with much of the network at once. The least one that works says more than a
# minimal conflict would, so the search for that gets this part of the time, or these seconds if they are more.
AFTER_BUDGET_SHARE, AFTER_BUDGET_SECONDS = 0.05, 2
LATE_SHARE = 0.4  # of what is left after the other repairs, for the least budget of late requests
BEST_SHARE = 0.4  # of the time, for the optimum that limits and nodes are measured against


@dataclass(frozen=True, kw_only=True)
class Explanation:
    policy: Policy
    status: Status  # feasible, infeasible or unknown
    basis: Basis = Basis.EXACT

    # Where there is no placement; or none for the alternative, when a node was asked about.
    conflict: tuple[Constraint, ...] = ()  # no placement meets these, even with all other constraints dropped
    minimal: bool = False  # it was confirmed that without any one of them there is a placement for the rest
    other_conflicts: bool = False  # with all of them dropped, the instance is still infeasible
    repairs: tuple[Repair, ...] = ()
    unsettled: tuple[Constraint, ...] = ()  # changing one of these may or may not give a placement
    looser_policy: Policy | None = None  # the strictest that was found to have a placement
    unsettled_policies: tuple[Policy, ...] = ()
    policy_is_cause: bool = False  # under a looser policy the conflict can be met, though others may remain
    unserved: Unserved | None = None
    shortfalls: tuple[Shortfall, ...] = ()  # the same by scenario and failure, each taken alone; the worst first

    # Where there is one.
    cost: Number | None = None  # of the best that was found
    lower_bound: Number | None = None
    lifted: tuple[LiftedKey, ...] = field(default=(), repr=False)
    full: tuple[Constraint, ...] = field(default=(), repr=False)  # the limits that the best placement uses up
    alternative: Alternative | None = None

    @property
    def binding(self) -> list[BindingLimit]:
        """The single limits without which there is a cheaper placement, the greatest saving first."""
        return sorted((row for key in self.lifted for row in key.binding), key=lambda row: -row.saving.amount)


def explain(
    instance: Instance,
    policy: Policy | None = None,
    *,
    node: str | None = None,
    time_limit: float = 60,
    gap: float = 0,
    cancel: threading.Event | None = None,
    known: Basis | None = None,
) -> Explanation:
    """Explains within `time_limit` seconds. A caller that has already found the instance infeasible says in `known`
    on what basis, and saves a solve. Where there is a placement, each search for the cheapest ends at `gap`.
    """
    refuse_unless_supported(instance, "explain", EXPLAINED)
    policy, asked = choose_policy(instance, asked=policy), None if node is None else _node_named(instance, node)
    clock = Clock(time_limit, cancel or threading.Event())
    with collector_paused():
        oracle = Oracle(instance, policy, clock)
        if known:
            oracle.basis = known
        elif (answer := oracle.serves_all()) is None:
            return Explanation(policy=policy, status=Status.UNKNOWN)
        elif answer:
            best = solve_checked(instance, policy, "auto", clock.share(BEST_SHARE).options(gap=gap))
            return _explain_feasible(best, asked, clock, gap)
        why = _explain_infeasible(oracle)
        if oracle.features & IN_CASES:
            return _with_shortfalls(instance, why, clock)
        unserved = _as_in_the_conflict(oracle, why, clock)
        if not unserved and not clock.spent:
            unserved = fewest_unserved(instance, policy, clock)
        return replace(why, unserved=_within_repairs(instance, unserved, why.repairs))


def _with_shortfalls(instance: Instance, why: Explanation, clock: Clock) -> Explanation:
    """What one case must lose alone, it loses beside the others too."""
    scenarios = [str(each.scenario) for each in why.conflict if each.key == "growth"]
    failing = [str(each.vertex) for each in why.conflict if each.key == "protected"]
    rows = shortfalls(instance, why.policy, scenarios, failing, clock)
    return replace(why, shortfalls=rows, unserved=rows[0].amount._replace(at_most=None) if rows else None)


def _as_in_the_conflict(oracle: Oracle, why: Explanation, clock: Clock) -> Unserved | None:
    """Where the conflict's demands alone must lose as much as a repair turns away, that settles it for all."""
    turned_away = min((each.was - each.value for each in why.repairs if each.key == "requests"), default=None)
    if turned_away is None or not (demands := _few_demands(oracle, why.conflict)):
        return None
    alone = fewest_unserved(oracle.part(oracle.involved(demands), demands), oracle.policy, clock.share(0.5))
    if not alone or alone.at_least != turned_away:
        return None
    demand = sum(demand_by_row(oracle.instance).map(sum)) * oracle.instance.step
    return Unserved(alone.at_least, alone.at_least, exact(demand))


def _few_demands(oracle: Oracle, conflict: Iterable[Constraint]) -> list[Constraint]:
    """The conflict's demands, if a question about them alone is far quicker than one about the whole network."""
    demands = [each for each in conflict if each.key == "requests"]
    return demands if len(oracle.instance.columns) > MANY_DEMANDS > len(demands) else []


def _within_repairs(instance: Instance, unserved: Unserved | None, repairs: Iterable[Repair]) -> Unserved | None:
    """A repair of a demand is one way to turn requests away, and on a large tree it may be the best that is known."""
    known = [exact(Fraction(each.was - each.value)) for each in repairs if each.key == "requests"]
    if known and not unserved:
        return Unserved(instance.step, min(known), exact(Fraction(sum(each.value for each in demands_of(instance)))))
    return unserved and unserved._replace(at_most=min(filter(None, [unserved.at_most, *known]), default=None))


def _node_named(instance: Instance, name: str) -> Node:
    if isinstance(node := instance.by_name.get(name) or instance.by_name.get(unicodedata.normalize("NFC", name)), Node):
        return node
    if node is not None:
        raise InputError(f"{mentioned(name)} is a client, and only a node can hold a replica")
    close = nearest(name, [each.name for each in instance.nodes])
    raise InputError(f"no node is named {mentioned(name)}" + (f"; did you mean {mentioned(close)}?" if close else ""))


def _explain_feasible(best: CheckedResult, node: Node | None, clock: Clock, gap: float) -> Explanation:
    why = Explanation(policy=best.policy, status=Status.FEASIBLE)
    if best.placement is None:
        return why
    if node is None:
        why = replace(why, basis=best.basis, lifted=lifted_keys(best, clock, gap), full=tuple(used_in_full(best)))
    else:
        alternative, variant = alternative_to(best, node, clock.share(1 - BEST_SHARE / 2), gap)
        if alternative.status is Status.INFEASIBLE:
            given, now = (limits_on(each, [each.by_name[node.name]], ()) for each in (best.instance, variant))
            why = _explain_infeasible(Oracle(variant, best.policy, clock), supposed=set(now).difference(given))
        basis = best.basis if why.basis is Basis.EXACT else why.basis
        why = replace(why, status=Status.FEASIBLE, basis=basis, alternative=alternative)
    return replace(why, cost=best.cost, lower_bound=best.lower_bound)


def _explain_infeasible(oracle: Oracle, supposed: Collection[Constraint] = ()) -> Explanation:
    """No repair is sought in what is `supposed`."""
    demands, clock = demands_of(oracle.instance), oracle.whole_clock
    budgets = limits_on(oracle.instance, (), ())
    repairs, unsettled = find_repairs(oracle, budgets, demands, share=0.5)
    if repairs:
        left = oracle.whole_clock.left
        oracle.whole_clock = oracle.clock.lasting(min(left, max(AFTER_BUDGET_SHARE * left, AFTER_BUDGET_SECONDS)))
    conflict, minimal = minimal_conflict(oracle, demands)
    oracle.allow(0.4)
    looser_policy, unsettled_policies = _looser_policy(oracle, _few_demands(oracle, conflict))
    policy_is_cause = looser_policy is not None or _met_under_multiple(oracle, conflict)
    oracle.allow(1)
    gone = map(Constraint.dropped, conflict + late_budget(oracle.instance))
    other_conflicts = not repairs and oracle.serves_all(gone) is False
    if not other_conflicts:
        rest = [each for each in conflict if each not in budgets and each not in supposed]
        more = ([], rest) if repairs and not minimal else find_repairs(oracle, rest, demands, share=0.85)
        repairs, unsettled = repairs + more[0], [each for each in unsettled if each in conflict] + more[1]
    unsettled = [] if other_conflicts else unsettled
    if not oracle.instance.allows_late and any(each.key == "qos" for each in conflict):
        oracle.whole_clock = clock
        offered, is_open = find_repairs(oracle, [Constraint(None, "late", None, 0)], demands, LATE_SHARE)
        repairs += [each for each in offered if each.value]  # a budget of 0 says no more than `survive qos=false`
        unsettled += is_open
    return Explanation(
        policy=oracle.policy,
        status=Status.INFEASIBLE,
        basis=oracle.basis,
        conflict=tuple(conflict),
        minimal=minimal,
        other_conflicts=other_conflicts,
        repairs=tuple(sorted(repairs, key=lambda each: each.key in DEMAND_KEYS)),
        unsettled=tuple(unsettled),
        looser_policy=looser_policy,
        unsettled_policies=tuple(unsettled_policies),
        policy_is_cause=policy_is_cause,
    )


def _looser_policy(oracle: Oracle, suspects: list[Constraint]) -> tuple[Policy | None, list[Policy]]:
    by_strictness, unsettled = list(Policy), []
    for policy in by_strictness[by_strictness.index(oracle.policy) + 1 :]:
        if suspects and oracle.serves(suspects, policy=policy) is False:
            continue
        if (answer := oracle.serves_all(policy=policy)) is None:
            unsettled.append(policy)
        elif answer:
            return policy, unsettled
    return None, unsettled


def _met_under_multiple(oracle: Oracle, conflict: list[Constraint]) -> bool:
    if oracle.policy is Policy.MULTIPLE:
        return False
    demands = [each for each in conflict if each.key == "requests"]
    limits = {*limits_on(oracle.instance, oracle.involved(demands), demands), *scenarios_of(oracle.instance)}
    changes = [*map(Constraint.dropped, limits.difference(conflict)), *(c for c in conflict if c.key == "late")]
    return bool(oracle.serves(demands, changes, Policy.MULTIPLE))
