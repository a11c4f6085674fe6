"""A sweep as a chart: the cost against the value, with the points that have no placement marked as such."""

import io
import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from replica_dsl.common.text import printable
from replica_dsl.picture import theme
from replica_dsl.questions.planning.points import SweepPoint
from replica_dsl.questions.planning.sweeping import SweepResult, value_label
from replica_dsl.report.sweep import sweep_title
from replica_solvers.model import Status, exact

MOST_LABELS = 12  # with more points, the axes alone give their figures
CROWDED = 1 / 25  # of the axis; values that lie closer than this get no labels
STYLE = {
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.fonttype": "none",
    "svg.hashsalt": "rpl",  # the same chart gives the same bytes
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 12),
}
UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
WITHOUT_COST = {
    Status.INFEASIBLE: ("X", theme.ALARM, "no placement exists"),
    Status.UNKNOWN: ("d", theme.MUTED, "undecided"),
}


def chart(sweep: SweepResult, format: str) -> bytes:
    with rc_context(STYLE):  # type: ignore[arg-type]
        figure(sweep).savefig(content := io.BytesIO(), format=format, dpi=150, metadata=UNDATED[format])
    return content.getvalue()


def figure(sweep: SweepResult) -> Figure:
    sheet = Figure(figsize=(8, 4.5), layout="constrained")
    axes = sheet.subplots()
    numeric = not any(isinstance(point.value, bool | str | float) for point in sweep.points)
    words = any(isinstance(point.value, bool | str) for point in sweep.points)
    points = list(map(_by_coverage, sweep.points) if sweep.varies_coverage else sweep.points)
    points = points if words else sorted(points, key=lambda point: point.value)
    places = [float(point.value) if numeric else float(place) for place, point in enumerate(points)]
    _costs(axes, places, points, joined=not words)
    _without_cost(axes, places, points)
    roomy = all(b - a >= CROWDED * (places[-1] - places[0]) for a, b in pairwise(places))
    if roomy and len(points) <= MOST_LABELS:
        _label(axes, places, points)
    if not numeric or (roomy and len(points) <= MOST_LABELS):
        every = math.ceil(len(points) / MOST_LABELS)
        axes.set_xticks(places[::-every], [value_label(point.value) for point in points[::-every]])
    axes.set_title(sweep_title(sweep), loc="left", weight="bold", color=theme.INK)
    across = "% of the demand that must be within qos" if sweep.varies_coverage else printable(sweep.vary)
    axes.set(xlabel=across, ylabel="cost")
    axes.margins(x=0.06, y=0.15)
    axes.grid(axis="y", color=theme.WASH)
    if all(point.cost is None for point in points):
        axes.set_yticks([])
    sheet.legend(loc="outside lower center", ncols=5, frameon=False)
    return sheet


def _by_coverage(point: SweepPoint) -> SweepPoint:
    return point._replace(value=exact(100 * (1 - Fraction(point.value))))


def _costs(axes: Axes, places: Sequence[float], points: Sequence[SweepPoint], joined: bool) -> None:
    colour = theme.SERVERS[0]
    if joined:
        axes.plot(places, [math.nan if point.cost is None else float(point.cost) for point in points], color=colour)
    for status, fill, label in (Status.OPTIMAL, colour, "optimum"), (Status.FEASIBLE, theme.PAPER, "best found"):
        if dots := [(x, float(p.cost or 0)) for x, p in zip(places, points, strict=True) if p.status is status]:
            axes.plot(*zip(*dots, strict=True), "o", color=colour, markerfacecolor=fill, label=label)
    unproved = [(x, p) for x, p in zip(places, points, strict=True) if p.status is Status.FEASIBLE and p.lower_bound]
    if spans := [(x, float(point.lower_bound or 0), float(point.cost or 0)) for x, point in unproved]:
        axes.vlines(*zip(*spans, strict=True), color=colour, linewidth=0.8, zorder=1)
        axes.plot(
            *zip(*(span[:2] for span in spans), strict=True), "_", color=colour, markersize=10, label="lower bound"
        )


def _without_cost(axes: Axes, places: Sequence[float], points: Sequence[SweepPoint]) -> None:
    """Along the top edge, since these have no height."""
    for status, (marker, colour, label) in WITHOUT_COST.items():
        if marked := [place for place, point in zip(places, points, strict=True) if point.status is status]:
            top = axes.get_xaxis_transform()
            axes.plot(
                marked, [0.96] * len(marked), linestyle="", marker=marker, color=colour, label=label, transform=top
            )
            axes.vlines(marked, 0, 0.93, color=colour, linewidth=0.8, linestyle=":", transform=top)


def _label(axes: Axes, places: Sequence[float], points: Sequence[SweepPoint]) -> None:
    for place, point in zip(places, points, strict=True):
        if point.cost is not None:
            cost = float(point.cost)
            words = f"{cost:,.0f}" if cost >= 1000 else f"{cost:.4g}"
            paper = {"facecolor": theme.PAPER, "edgecolor": "none", "pad": 0.8, "alpha": 0.85}
            axes.annotate(words, (place, cost), (0, 8), textcoords="offset points", ha="center", size=9, bbox=paper)
