"""One round of the dynamic program: a label-setting pass from the leaves to the root.

At each step, whatever a placement has done so far is dominated by some label of the front, as long as the filter is a
relaxation. A node whose fronts grow too wide is left *unlisted*, with all the nodes above it; `lagrangian_bound.py`
bounds those. A subtree that an earlier round listed with no loss is *exact*, and is not listed again.
"""

from collections.abc import Sequence
from typing import NamedTuple

from replica_solvers.fronts.completion_bounds import CompletionBound
from replica_solvers.fronts.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.labels import PLAIN, Front
from replica_solvers.fronts.pareto import without_dominated
from replica_solvers.fronts.preprocessing import PreparedTree, Upstream
from replica_solvers.fronts.table import Table
from replica_solvers.fronts.transitions import join, place, start
from replica_solvers.parameters import tuning


class Knowledge(NamedTuple):
    """What the earlier rounds hand to the next."""

    order: list[list[int]]  # in which each node's children are joined
    exact: dict[int, Table]
    bounds: dict[int, list[CompletionBound]]  # for each step of the other nodes, and the last step of their children


class RoundTables(NamedTuple):
    order: list[list[int]]
    listed: dict[int, Table]
    exact: dict[int, Table]
    dead_end: int | None = None  # a node with an empty front: nothing costs less than the target

    @property
    def optimum(self) -> int | None:
        """The cost of the root's one label, if the round got that far."""
        return self.listed[0][-1][0][1] if 0 in self.listed and self.dead_end is None else None

    def count_labels(self) -> int:
        return sum(len(label[2]) for table in self.listed.values() for front in table for label in front)


def forward_pass(keep: LabelFilter, known: Knowledge) -> RoundTables:
    round_ = RoundTables(known.order, dict(known.exact), dict(known.exact))
    for node in reversed(keep.tree.nodes):
        if node not in known.exact:
            if not _list_node(keep, node, known, round_):
                continue
        elif node in known.bounds:
            table = known.exact[node]
            round_.listed[node] = table.ending_with(keep.promising(table[-1], known.bounds[node][-1]))
        if round_.listed[node].ends_empty:
            return round_._replace(dead_end=node)
    return round_


def _list_node(keep: LabelFilter, node: int, known: Knowledge, round_: RoundTables) -> bool:
    """Adds the node's fronts to the round, unless they or its children's are too wide."""
    tree, children = keep.tree, known.order[node]
    if not all(map(round_.listed.__contains__, children)):
        return False
    keep.begin(children_are_exact=all(map(round_.exact.__contains__, children)))
    bounds: Sequence[CompletionBound | None] = known.bounds.get(node) or [None] * (len(children) + 2)
    table = Table(len(known.order))
    try:
        front = table.put(start(keep, node))
        for step, child in enumerate(children, start=1):
            front = join(keep, node, front, round_.listed[child][-1], bounds[step])
            front = table.put(_aggregated(tree, tree.inside[node], front))
        front = front and place(keep, node, front, tree.choices[node], bounds[-1])
        table.put(_aggregated(tree, tree.leaving[node], front))
    except TooWide:
        return False
    round_.listed[node] = table
    if not keep.lost and tuning.subtree_reuse:
        round_.exact[node] = table
    return True


def _aggregated(tree: PreparedTree, upstream: Upstream, front: Front) -> Front:
    """State aggregation: one label in place of all whose totals are alike, unless a deadline tells them apart."""
    if not front or front[-1][0] <= upstream.alike_from:
        return front
    alike = (label for label in front if label[0] >= upstream.alike_from)
    costs = [cost for _, cost, residuals in alike if residuals is PLAIN or not tree.has_deadlines]
    return without_dominated(sorted([*front, (upstream.alike_from, min(costs), PLAIN)])) if costs else front
