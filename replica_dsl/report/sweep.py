"""A sweep for a person, and as CSV."""

from collections.abc import Iterator

from rich.text import Text

from replica_dsl.common.text import counted, csv_text, percent, printable, rounded
from replica_dsl.questions.planning.points import SweepPoint
from replica_dsl.questions.planning.sweeping import SweepResult, value_label
from replica_dsl.report.grid import grid, indented
from replica_solvers.model import Basis, Number, Status
from replica_solvers.model.decimals import decimal_text as text

MOST_DECIMALS_SHOWN = 4
STYLES = {Status.INFEASIBLE: "red", Status.UNKNOWN: "yellow"}


def sweep_title(sweep: SweepResult) -> str:
    against = "coverage" if sweep.varies_coverage else sweep.vary
    return printable(f"Cost against {against}" + (f", under {sweep.policy}" if sweep.policy else ""))


def sweep_in_brief(sweep: SweepResult) -> str:
    costs = [point.cost for point in sweep.points if point.cost is not None]
    words = [counted(len(sweep.points), "point")]
    words += [f"cost {' to '.join(dict.fromkeys(map(text, (min(costs), max(costs)))))}"] if costs else []
    words += [f"{n} {status}" for status in STYLES if (n := sum(point.status is status for point in sweep.points))]
    return printable(f"of {sweep.vary}{f' under {sweep.policy}' if sweep.policy else ''}: {', '.join(words)}")


def sweep_lines(sweep: SweepResult) -> Iterator[Text]:
    yield Text(f"{sweep_title(sweep)}:", "bold")
    unproved = any(point.status is Status.FEASIBLE for point in sweep.points)
    header = [
        sweep.vary,
        "status",
        "cost",
        *["lower bound", "gap"] * unproved,
        "sites",
        "mean latency",
        *["within qos"] * ("coverage" in sweep.columns),
    ]
    rows = (_row(point, unproved)[: len(header)] for point in sweep.points)
    head, *lines = grid([header, *rows], right={0, *range(2, len(header))})
    head.stylize("dim")
    yield head
    for point, line in zip(sweep.points, lines, strict=True):
        line.stylize(STYLES.get(point.status, ""))
        yield line
    if unproved or any(point.status is Status.UNKNOWN for point in sweep.points):
        yield indented("Some points were not settled. The time limit is for all of them together.", "dim")
    if any(point.basis is Basis.FLOATING_POINT for point in sweep.points):
        yield indented("* This rests on a floating-point solver's word.", "dim")


def _row(point: SweepPoint, with_bound: bool) -> list[str]:
    bound = ["" if point.lower_bound is None else _short(point.lower_bound), percent(point.gap) if point.gap else ""]
    return [
        value_label(point.value),
        point.status + "*" * (point.basis is Basis.FLOATING_POINT),
        "" if point.cost is None else _short(point.cost),
        *(bound if with_bound else ()),
        "" if point.sites is None else f"{point.sites:,}",
        "" if point.mean_latency is None else f"{float(point.mean_latency):.2f}",
        "" if point.coverage is None else f"{rounded(point.coverage * 100)}%",
    ]


def _short(cost: Number) -> str:
    """Rounded down, if shares have given it many decimals."""
    return text(cost) if len(text(cost).partition(".")[2]) <= MOST_DECIMALS_SHOWN else rounded(cost)


def sweep_csv(sweep: SweepResult) -> str:
    """The columns of the JSON's points, empty where there is no figure."""
    rows = (map(point.fields().get, sweep.columns) for point in sweep.points)
    cells = ([c if c is None or isinstance(c, float) else value_label(c) for c in row] for row in rows)
    return csv_text([sweep.columns, *cells])
