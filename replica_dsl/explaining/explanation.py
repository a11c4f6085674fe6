"""Asks in turn for a conflict, a looser policy and repairs, and records what there was no time to confirm."""

import threading
from dataclasses import dataclass

from replica_dsl.explaining.conflict import minimal_conflict
from replica_dsl.explaining.constraints import Constraint, demands_of
from replica_dsl.explaining.oracle import Oracle
from replica_dsl.explaining.repairs import Repair, find_repairs
from replica_solvers.clock import Clock
from replica_solvers.memory import collector_paused
from replica_solvers.methods import choose_policy
from replica_solvers.model import Basis, Instance, Policy, Status


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """All but `policy` and `status` is empty unless the status is infeasible."""

    policy: Policy
    status: Status
    basis: Basis = Basis.EXACT
    conflict: tuple[Constraint, ...] = ()  # no placement meets these, even with all other constraints dropped
    minimal: bool = False  # it was confirmed that without any one of them there is a placement for the rest
    other_conflicts: bool = False  # with all of them dropped, the instance is still infeasible
    repairs: tuple[Repair, ...] = ()
    unsettled: tuple[Constraint, ...] = ()  # changing one of these may or may not give a placement
    looser_policy: Policy | None = None  # the strictest that was found to have a placement
    unsettled_policies: tuple[Policy, ...] = ()


def explain(
    instance: Instance,
    policy: Policy | None = None,
    *,
    time_limit: float = 60,
    cancel: threading.Event | None = None,
    known: Basis | None = None,
) -> Explanation:
    """Explains within `time_limit` seconds. A caller that has already found the instance infeasible says in `known`
    on what basis, and saves a solve.
    """
    policy = choose_policy(instance, asked=policy)
    with collector_paused():
        oracle = Oracle(instance, policy, Clock(time_limit, cancel or threading.Event()))
        if known:
            oracle.basis = known
        elif (answer := oracle.serves_all()) is not False:
            return Explanation(policy=policy, status=Status.FEASIBLE if answer else Status.UNKNOWN)
        return _explain_infeasible(oracle)


def _explain_infeasible(oracle: Oracle) -> Explanation:
    demands = demands_of(oracle.instance)
    conflict, minimal = minimal_conflict(oracle, demands)
    oracle.allow(0.4)
    looser_policy, unsettled_policies = _looser_policy(oracle)
    oracle.allow(1)
    other_conflicts = oracle.serves_all(map(Constraint.dropped, conflict)) is False
    repairs, unsettled = ([], []) if other_conflicts else find_repairs(oracle, conflict, demands)
    return Explanation(
        policy=oracle.policy,
        status=Status.INFEASIBLE,
        basis=oracle.basis,
        conflict=tuple(conflict),
        minimal=minimal,
        other_conflicts=other_conflicts,
        repairs=tuple(repairs),
        unsettled=tuple(unsettled),
        looser_policy=looser_policy,
        unsettled_policies=tuple(unsettled_policies),
    )


def _looser_policy(oracle: Oracle) -> tuple[Policy | None, list[Policy]]:
    by_strictness, unsettled = list(Policy), []
    for policy in by_strictness[by_strictness.index(oracle.policy) + 1 :]:
        if (answer := oracle.serves_all(policy=policy)) is None:
            unsettled.append(policy)
        elif answer:
            return policy, unsettled
    return None, unsettled
