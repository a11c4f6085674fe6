"""The three policies' optima and every heuristic, on one instance."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from replica_dsl.answers.documents import json_text
from replica_dsl.answers.tables import AMOUNT, COUNT, MEAN, PART, TEXT, ResultTable
from replica_dsl.checker.placement import Violation
from replica_dsl.questions.own_methods.naming import AnyMethod, name_of
from replica_dsl.questions.own_methods.running import solve_with
from replica_dsl.research.study.runs import HEURISTICS, Run, runs_of
from replica_solvers.control.clock import Clock
from replica_solvers.model import Basis, Instance, Number, Policy, Status, Unsupported

FORMAT = "rpl-comparison/1"
EXACT = "auto"
REFUSED = "refused"
INVALID = "invalid"
COLUMNS = {
    **dict.fromkeys(("policy", "method", "status", "basis"), TEXT),
    "cost": AMOUNT,
    "lower_bound": AMOUNT,
    "replicas": COUNT,
    "gap": PART,
    "relative_cost": MEAN,
    "seconds": MEAN,
    "reason": TEXT,
}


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
    violations: tuple[Violation, ...] = ()  # of what a method of one's own returned


def relative_cost(bound: Number, cost: Number) -> Fraction:
    """The paper's measure (§7.2): 1 at the bound, and less the more a placement costs."""
    return Fraction(bound) / cost if cost else Fraction(1)


def compare(
    instance: Instance, clock: Clock, methods: Sequence[AnyMethod] = (), policy: Policy | None = None
) -> list[ComparisonRow]:
    """Every entry, by policy, each optimum first. The slowest methods run last, on the time that the others leave."""
    named = {name_of(method): method for method in methods}
    runs = [run for run in runs_of(list(named), (*HEURISTICS, "three-pass"), policy) if run.method != EXACT]
    runs += [Run(EXACT, each) for each in ([policy] if policy else (Policy.CLOSEST, Policy.MULTIPLE, Policy.UPWARDS))]
    entries = [
        _run(instance, run.policy, named.get(run.method, run.method), clock.share(1 / (len(runs) - done)))
        for done, run in enumerate(runs)
    ]
    entries.sort(key=lambda entry: (list(Policy).index(entry.policy), entry.method != EXACT))
    return [_measured(entry, entries) for entry in entries]


def comparison_table(entries: Sequence[ComparisonRow]) -> ResultTable:
    """The reason for an invalid answer ends in its first violation."""
    told = (e._replace(reason=f"{e.reason}: {e.violations[0].message}") if e.violations else e for e in entries)
    rows = [[getattr(entry, column) for column in COLUMNS] for entry in told]
    return ResultTable(COLUMNS, [[str(cell) if isinstance(cell, str) else cell for cell in row] for row in rows])


def comparison_json(entries: Sequence[ComparisonRow]) -> str:
    return json_text({"format": FORMAT, "rows": [_json_row(entry) for entry in entries]})


def _json_row(entry: ComparisonRow) -> dict[str, Any]:
    """Costs and bounds stay exact; ratios, which are seldom decimals, are rounded."""
    row = {column: getattr(entry, column) for column in COLUMNS}
    if entry.violations:
        row["violations"] = [violation._asdict() for violation in entry.violations]
    rounded = {"gap": 9, "relative_cost": 9, "seconds": 3}
    return row | {key: round(float(row[key]), places) for key, places in rounded.items() if row[key] is not None}


def _run(instance: Instance, policy: Policy, method: AnyMethod, clock: Clock) -> ComparisonRow:
    name = name_of(method)
    if clock.spent:
        return ComparisonRow(policy, name, Status.UNKNOWN, reason=_why_unknown(clock))
    try:
        solution = solve_with(instance, policy, method, clock.options())
    except Unsupported as refusal:
        return ComparisonRow(policy, name, REFUSED, reason=str(refusal))
    unknown = INVALID if solution.violations else _why_unknown(clock)
    return ComparisonRow(
        policy,
        name,
        solution.status,
        solution.basis,
        solution.cost,
        solution.lower_bound,
        replicas=len(solution.replicas) if solution.placement else None,
        seconds=solution.seconds,
        reason=unknown if solution.status is Status.UNKNOWN else None,
        violations=solution.violations,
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
