"""The four figures of §7.3, each with a panel for every generator and kind of limit."""

import io
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from replica_dsl.research.study.runs import MIXED_BEST, Run, policy_of
from replica_dsl.research.study.summary import Point
from replica_dsl.research.study.trials import ENGINE, StudySettings
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Policy

MEASURES = {"success": "Trees solved", "cost": "Relative cost"}
LIMITS = {"none": "no limits", "qos": "with QoS", "bandwidth": "with bandwidth", "both": "with QoS and bandwidth"}

# A colour is a policy and a marker is a heuristic. Curves often coincide, so markers are hollow and bands nest.
COLOURS = {Policy.CLOSEST: "#D55E00", Policy.UPWARDS: "#009E73", Policy.MULTIPLE: "#0072B2"}
BAND_WIDTHS = {Policy.CLOSEST: 5, Policy.UPWARDS: 7, Policy.MULTIPLE: 11}
MARKERS = {"ctda": "^", "ctdlf": "v", "cbu": "o", "utd": "^", "ubcf": "D", "mtd": "x", "mbu": "o", "mg": "s"}
DASHES = {"ctda": ":", "ctdlf": "--", "utd": ":", "mtd": ":", "mbu": "--"}
LEGEND_COLUMNS = 4
OWN_MARKER_SIZES = {Policy.CLOSEST: 17, Policy.UPWARDS: 13, Policy.MULTIPLE: 9}
OWN_MARKERS = "*PXp<>hd"


class StudyFigure(Figure):
    def _repr_png_(self) -> bytes:
        """By this a notebook shows the figure, though pyplot has not made it."""
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=100, metadata={"Software": None})
        return png.getvalue()


def figures(settings: StudySettings, points: Sequence[Point]) -> Iterator[tuple[str, bytes]]:
    """The name and the content of each PNG file."""
    for servers, measure in product(settings.servers, MEASURES):
        yield f"{measure}-{servers}.png", figure(settings, points, servers, measure)._repr_png_()


def figure(settings: StudySettings, points: Sequence[Point], servers: str, measure: str) -> StudyFigure:
    rows, columns = len(settings.limits), len(settings.generators)
    runs = list(dict.fromkeys(Run(point.method, Policy(point.policy)) for point in points))
    legend = 0.2 * math.ceil(len(runs) / LEGEND_COLUMNS)
    sheet = StudyFigure(figsize=(max(7.5, 5.5 * columns), 0.8 + legend + 3.4 * rows), layout="constrained")
    panels = sheet.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for axes, (limits, generator) in zip(panels.flat, product(settings.limits, settings.generators), strict=True):
        shown = [p for p in points if (p.generator, p.servers, p.limits) == (generator, servers, limits)]
        _draw_curves(axes, shown, runs, measure)
        axes.set(title=f"{generator} trees, {LIMITS[limits]}", xlabel="Load λ", ylabel=MEASURES[measure])
        axes.label_outer()
    sheet.suptitle(f"{MEASURES[measure]}, {servers} servers ({settings.trees} trees for each load)", weight="bold")
    curves = panels[0, 0].lines
    labels = [str(curve.get_label()) for curve in curves]
    sheet.legend(curves, labels, loc="outside lower center", ncols=LEGEND_COLUMNS, frameon=False)
    return sheet


def _draw_curves(axes: Axes, points: Sequence[Point], runs: list[Run], measure: str) -> None:
    own = list(dict.fromkeys(run.method for run in runs if run.method not in METHODS))
    for method, policy in runs:
        curve = [point for point in points if (point.method, point.policy) == (method, policy)]
        values = [point.success_rate if measure == "success" else point.relative_cost for point in curve]
        heights = [math.nan if value is None else value for value in values]
        axes.plot([point.load for point in curve], heights, **_style(method, policy, own))
    axes.set_ylim(-0.04, 1.04)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if measure == "success":
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    if unproved := sum(point.trees - point.proved for point in points if point.method == ENGINE):
        optima = sum(point.trees for point in points if point.method == ENGINE)
        axes.set_title(f"{unproved} of {optima}\noptima unproved", loc="right", fontsize=7, color="grey")


def _style(method: str, policy: Policy, own: list[str]) -> dict[str, Any]:
    if method in own:
        label = f"{method}, {policy.title()}".replace("$", r"\$")
        marker, size = OWN_MARKERS[own.index(method) % len(OWN_MARKERS)], OWN_MARKER_SIZES[policy]
        marks = {"marker": marker, "markersize": size, "markeredgecolor": "black", "markeredgewidth": 0.5}
        return {"label": label, "color": COLOURS[policy], "linewidth": 2.2, **marks}
    if method == ENGINE:
        width = BAND_WIDTHS[policy]
        band = {"linewidth": width, "alpha": 0.22, "marker": "o", "markersize": width, "markeredgewidth": 0}
        return {"label": f"{policy.title()} optimum", "color": COLOURS[policy], **band}
    if method == MIXED_BEST:
        return {"label": "MixedBest", "color": "black", "marker": ".", "linewidth": 1.4}
    line = {"linestyle": DASHES.get(method, "-"), "linewidth": 1, "fillstyle": "none"}
    return {"label": method.upper(), "color": COLOURS[policy_of(method)], "marker": MARKERS[method], **line}
