"""A comparison and a study, as a person reads them in a terminal."""

import math
import sys
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from rich import box
from rich.table import Column, Table
from rich.text import Text

from replica_dsl.common.text import counted, listed, percent, printable
from replica_dsl.report.console import out
from replica_dsl.research.study.comparison import EXACT, REFUSED, ComparisonRow
from replica_dsl.research.study.experiment import StudyResult
from replica_dsl.research.study.runs import MIXED_BEST
from replica_dsl.research.study.summary import Point, scores_on
from replica_dsl.research.study.trials import ENGINE
from replica_solvers.model import Basis, Status
from replica_solvers.model.decimals import decimal_text

STYLES = {Status.OPTIMAL: "green", Status.INFEASIBLE: "red", Status.UNKNOWN: "yellow", REFUSED: "dim"}


def print_comparison(entries: Sequence[ComparisonRow]) -> None:
    table = _table(["Policy", "Method", "Result"], ["Cost", "Replicas", "Gap", "Relative", "Time"])
    for policy, group in groupby(entries, key=lambda entry: entry.policy):
        for entry in group:
            exact = entry.method == EXACT
            style = "bold" if exact else None
            table.add_row(policy if exact else "", _named(entry.method), *_cells(entry), style=style)
        table.add_section()
    _print(table, _comparison_notes(entries))


def _named(method: str) -> Text:
    return Text(printable(method))


def _cells(entry: ComparisonRow) -> list[str | Text]:
    result = entry.reason if entry.status == Status.UNKNOWN and entry.reason else entry.status
    return [
        Text(result + "*" * (entry.basis is Basis.FLOATING_POINT), STYLES.get(entry.status, "")),
        "" if entry.cost is None else decimal_text(entry.cost),
        "" if entry.replicas is None else str(entry.replicas),
        "" if entry.gap is None else percent(entry.gap),
        "" if entry.relative_cost is None else f"{math.floor(entry.relative_cost * 1000) / 1000:.3f}",
        "" if entry.seconds is None else f"{entry.seconds:.3f} s",
    ]


def _comparison_notes(entries: Sequence[ComparisonRow]) -> list[str]:
    """What the columns mean, and each reason for a refusal once."""
    notes = []
    if any(entry.gap is not None for entry in entries):
        notes.append("Gap: the most that a better placement under the same policy could save.")
    if any(entry.relative_cost is not None for entry in entries):
        notes.append("Relative: the lower bound under multiple, over the cost.")
    if any(entry.basis is Basis.FLOATING_POINT for entry in entries):
        notes.append("* The proof or the bound rests on a floating-point solver.")
    for entry in entries:
        if entry.violations:
            more = f" (and {len(entry.violations) - 1:,} more)" if entry.violations[1:] else ""
            notes.append(printable(f"{entry.method} under {entry.policy}: {entry.violations[0].message}{more}."))
    refusing: dict[str, dict[str, None]] = {}
    for entry in entries:
        if entry.status == REFUSED and entry.reason:
            reason, *_advice = entry.reason.removeprefix(entry.method).rsplit(";", 1)
            said = reason if entry.reason.startswith(entry.method) else f": {entry.reason}"
            refusing.setdefault(said, {})[entry.method] = None
    return notes + [printable(f"{listed(list(names), len(names))}{reason}.") for reason, names in refusing.items()]


def print_study(study: StudyResult) -> None:
    _print_panels(study.points)
    if study.methods:
        out.print()
        _print_methods(study)


def _print_methods(study: StudyResult) -> None:
    table, trees = _table(["Method", "Policy"], ["Solved", "Relative cost"]), [each.outcomes for each in study.records]
    for score in scores_on(trees):
        name = "optimum" if score.method == ENGINE else score.method
        relative = "" if score.relative_cost is None else f"{score.relative_cost:.3f}"
        style = "bold" if score.method in study.methods else None
        table.add_row(_named(name), score.policy, str(score.solved), relative, style=style)
    rejected = Counter(outcome.method for outcomes in trees for outcome in outcomes if outcome.violation)
    notes = [f"{name}: {counted(count, 'invalid answer')}; results.csv says why." for name, count in rejected.items()]
    _print(table, list(map(printable, notes)))


def _print_panels(points: Sequence[Point]) -> None:
    """One row for each panel of the figures."""
    policies = list(dict.fromkeys(point.policy for point in points if point.method == ENGINE))
    mixed = any(point.method == MIXED_BEST for point in points)
    table = _table(["Generator", "Servers", "Limits"], ["Trees", *map(str.title, policies), *["MixedBest"] * mixed])
    for panel, group in groupby(points, key=lambda point: (point.generator, point.servers, point.limits)):
        shown = list(group)
        exact = [[p for p in shown if (p.method, p.policy) == (ENGINE, policy)] for policy in policies]
        scores = [p.relative_cost for p in shown if p.method == MIXED_BEST and p.relative_cost is not None]
        solved = (str(sum(point.solved for point in curve)) for curve in exact)
        spread = f"{min(scores):.2f} to {max(scores):.2f}" if scores else ""
        table.add_row(*panel, str(sum(point.trees for point in exact[0])), *solved, *[spread] * mixed)
    _print(table, _study_notes(points, mixed))


def _study_notes(points: Sequence[Point], mixed: bool) -> list[str]:
    exact = [point for point in points if point.method == ENGINE]
    proved, runs = sum(point.proved for point in exact), sum(point.trees for point in exact)
    rest = "" if proved == runs else " The rest are recorded with their bounds; more --effort proves more."
    return [
        "Under each policy: the trees with a placement." + " MixedBest: its relative cost, over the loads." * mixed,
        f"{proved:,} of {runs:,} exact runs ended in a proof.{rest}",
    ]


def _table(words: list[str], numbers: list[str]) -> Table:
    columns = [*map(Column, words), *(Column(header, justify="right") for header in numbers)]
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)


def _print(table: Table, notes: list[str]) -> None:
    """At its full width however narrow the terminal, since a number that is cut short would be a false one."""
    table.width = out.measure(table, options=out.options.update_width(sys.maxsize)).maximum
    out.print(table)
    if notes:
        out.show(map(Text, ["", *notes]))
