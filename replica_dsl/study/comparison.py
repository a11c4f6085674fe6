"""The three policies' optima and every heuristic, on one instance."""

from fractions import Fraction
from typing import NamedTuple

from replica_dsl.solving import solve_checked
from replica_solvers.clock import Clock
from replica_solvers.methods import METHODS
from replica_solvers.model import Basis, Instance, Number, Policy, Status, Unsupported

HEURISTICS = ("ctda", "ctdlf", "cbu", "utd", "ubcf", "mtd", "mbu", "mg", "mb")
EXACT = "auto"
REFUSED = "refused"


class ComparisonRow(NamedTuple):
    """One method under one policy. `gap` is to that policy's bound; `relative_cost` (§7.2) is to Multiple's."""

    policy: Policy
    method: str
    status: str  # a Status, or REFUSED
    basis: Basis | None = None
    cost: Number | None = None
    lower_bound: Number | None = None
    replicas: int | None = None
    gap: Fraction | None = None
    relative_cost: Fraction | None = None
    seconds: float | None = None
    reason: str | None = None  # why there is no answer


def policy_of(heuristic: str) -> Policy:
    """MixedBest has no policy of its own; in the paper it is the best of all eight."""
    return METHODS[heuristic].policy or Policy.MULTIPLE


def relative_cost(bound: Number, cost: Number) -> Fraction:
    """The paper's measure (§7.2): 1 at the bound, and less the more a placement costs."""
    return Fraction(bound) / cost if cost else Fraction(1)


def compare(instance: Instance, clock: Clock) -> list[ComparisonRow]:
    """Every entry, by policy, each optimum first. The slowest methods run last, on the time that the others leave."""
    runs = [(policy_of(method), method) for method in (*HEURISTICS, "three-pass")]
    runs += [(policy, EXACT) for policy in (Policy.CLOSEST, Policy.MULTIPLE, Policy.UPWARDS)]
    entries = [_run(instance, *run, clock.share(1 / (len(runs) - done))) for done, run in enumerate(runs)]
    entries.sort(key=lambda entry: (list(Policy).index(entry.policy), entry.method != EXACT))
    return [_measured(entry, entries) for entry in entries]


def _run(instance: Instance, policy: Policy, method: str, clock: Clock) -> ComparisonRow:
    if clock.spent:
        return ComparisonRow(policy, method, Status.UNKNOWN, reason=_why_unknown(clock))
    try:
        solution = solve_checked(instance, policy, method, clock.options())
    except Unsupported as refusal:
        return ComparisonRow(policy, method, REFUSED, reason=str(refusal))
    return ComparisonRow(
        policy,
        method,
        solution.status,
        solution.basis,
        solution.cost,
        solution.lower_bound,
        replicas=len(solution.replicas) if solution.placement else None,
        seconds=solution.seconds,
        reason=_why_unknown(clock) if solution.status is Status.UNKNOWN else None,
    )


def _why_unknown(clock: Clock) -> str:
    if clock.cancel.is_set():
        return "interrupted"
    return "found nothing" if clock.left else "out of time"


def _measured(entry: ComparisonRow, entries: list[ComparisonRow]) -> ComparisonRow:
    if entry.cost is None:
        return entry
    own, loosest = (_bound(policy, entries) for policy in (entry.policy, Policy.MULTIPLE))
    return entry._replace(
        gap=None if own is None else 1 - relative_cost(own, entry.cost),
        relative_cost=None if loosest is None else relative_cost(loosest, entry.cost),
    )


def _bound(policy: Policy, entries: list[ComparisonRow]) -> Number | None:
    """The best bound on a policy; one on a looser policy holds for it too."""
    as_loose = list(Policy)[list(Policy).index(policy) :]
    return max((e.lower_bound for e in entries if e.policy in as_loose and e.lower_bound is not None), default=None)
