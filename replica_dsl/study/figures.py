"""The four figures of §7.3, each with a panel for every generator and kind of limit."""

import io
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from replica_dsl.study.summary import Point
from replica_dsl.study.trials import ENGINE, RUNS, StudySettings
from replica_solvers.model import Policy

MEASURES = {"success": "Trees solved", "cost": "Relative cost"}
LIMITS = {"none": "no limits", "qos": "with QoS", "bandwidth": "with bandwidth", "both": "with QoS and bandwidth"}

# A colour is a policy and a marker is a heuristic. Curves often coincide, so markers are hollow and bands nest.
COLOURS = {Policy.CLOSEST: "#D55E00", Policy.UPWARDS: "#009E73", Policy.MULTIPLE: "#0072B2"}
BAND_WIDTHS = {Policy.CLOSEST: 5, Policy.UPWARDS: 7, Policy.MULTIPLE: 11}
MARKERS = {"ctda": "^", "ctdlf": "v", "cbu": "o", "utd": "^", "ubcf": "D", "mtd": "x", "mbu": "o", "mg": "s"}
DASHES = {"ctda": ":", "ctdlf": "--", "utd": ":", "mtd": ":", "mbu": "--"}


def figures(settings: StudySettings, points: Sequence[Point]) -> Iterator[tuple[str, bytes]]:
    """The name and the content of each PNG file."""
    for servers, measure in product(settings.servers, MEASURES):
        png = io.BytesIO()
        figure(settings, points, servers, measure).savefig(png, format="png", dpi=100, metadata={"Software": None})
        yield f"{measure}-{servers}.png", png.getvalue()


def figure(settings: StudySettings, points: Sequence[Point], servers: str, measure: str) -> Figure:
    rows, columns = len(settings.limits), len(settings.generators)
    sheet = Figure(figsize=(max(7.5, 5.5 * columns), 1.4 + 3.4 * rows), layout="constrained")
    panels = sheet.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for axes, (limits, generator) in zip(panels.flat, product(settings.limits, settings.generators), strict=True):
        shown = [p for p in points if (p.generator, p.servers, p.limits) == (generator, servers, limits)]
        _draw_curves(axes, shown, measure)
        axes.set(title=f"{generator} trees, {LIMITS[limits]}", xlabel="Load λ", ylabel=MEASURES[measure])
        axes.label_outer()
    sheet.suptitle(f"{MEASURES[measure]}, {servers} servers ({settings.trees} trees for each load)", weight="bold")
    sheet.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return sheet


def _draw_curves(axes: Axes, points: Sequence[Point], measure: str) -> None:
    for method, policy in RUNS:
        curve = [point for point in points if (point.method, point.policy) == (method, policy)]
        values = [point.success_rate if measure == "success" else point.relative_cost for point in curve]
        heights = [math.nan if value is None else value for value in values]
        axes.plot([point.load for point in curve], heights, **_style(method, policy))
    axes.set_ylim(-0.04, 1.04)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if measure == "success":
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    if unproved := sum(point.trees - point.proved for point in points if point.method == ENGINE):
        runs = sum(point.trees for point in points if point.method == ENGINE)
        axes.set_title(f"{unproved} of {runs}\noptima unproved", loc="right", fontsize=7, color="grey")


def _style(method: str, policy: Policy) -> dict[str, Any]:
    if method == ENGINE:
        width = BAND_WIDTHS[policy]
        band = {"linewidth": width, "alpha": 0.22, "marker": "o", "markersize": width, "markeredgewidth": 0}
        return {"label": f"{policy.title()} optimum", "color": COLOURS[policy], **band}
    if method == "mb":
        return {"label": "MixedBest", "color": "black", "marker": ".", "linewidth": 1.4}
    line = {"linestyle": DASHES.get(method, "-"), "linewidth": 1, "fillstyle": "none"}
    return {"label": method.upper(), "color": COLOURS[policy], "marker": MARKERS[method], **line}
