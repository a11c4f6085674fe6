"""One round of the dynamic program: a label-setting pass from the leaves to the root.

At each step, whatever a placement has done so far is dominated by some label of the front, as long as the filter is a
relaxation. A node whose fronts grow too wide is left *unlisted*, with all the nodes above it; `lagrangian_bound.py`
bounds those. A subtree that an earlier round listed with no loss is *exact*, and is not listed again.
"""

from typing import NamedTuple

from replica_solvers.fronts.completion_bounds import CompletionBound
from replica_solvers.fronts.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.labels import PLAIN, Front
from replica_solvers.fronts.pareto import without_dominated
from replica_solvers.fronts.preprocessing import PreparedTree, Upstream
from replica_solvers.fronts.table import Table, ending_with, extended
from replica_solvers.fronts.transitions import join, place, start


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
            leaving = _list_node(keep, node, known, round_)
        elif node in known.bounds:
            leaving = keep.promising(known.exact[node][-1], known.bounds[node][-1])
            round_.listed[node] = ending_with(known.exact[node], leaving, len(known.order))
        else:
            leaving = known.exact[node][-1]
        if leaving == []:
            return round_._replace(dead_end=node)
    return round_


def _list_node(keep: LabelFilter, node: int, known: Knowledge, round_: RoundTables) -> Front | None:
    """Adds the node's fronts to the round and returns the last, unless they or its children's are too wide."""
    tree, (order, listed, exact, _) = keep.tree, round_
    children_are_exact = True
    for child in order[node]:
        if child not in listed:
            return None
        children_are_exact &= child in exact
    keep.begin(children_are_exact)
    bounds, inside = known.bounds.get(node), tree.inside[node]
    try:
        front = start(keep, node)
        table: Table = [front]
        for step, child in enumerate(order[node], 1):
            front = join(keep, node, front, listed[child][-1], bounds[step] if bounds else None)
            front = _aggregated(tree, inside, front)
            table = extended(table, front, len(order))
        front = front and place(keep, node, front, tree.choices[node], bounds[-1] if bounds else None)
    except TooWide:
        return None
    front = _aggregated(tree, tree.leaving[node], front)
    listed[node] = table = extended(table, front, len(order))
    if not keep.lost and tree.parameters.subtree_reuse:
        exact[node] = table
    return front


def _aggregated(tree: PreparedTree, upstream: Upstream, front: Front) -> Front:
    """State aggregation: one label in place of all whose totals are alike, unless a deadline tells them apart."""
    if not front or front[-1][0] <= upstream.alike_from:
        return front
    alike = (label for label in front if label[0] >= upstream.alike_from)
    costs = [cost for _, cost, residuals in alike if residuals is PLAIN or not tree.has_deadlines]
    return without_dominated(sorted([*front, (upstream.alike_from, min(costs), PLAIN)])) if costs else front
