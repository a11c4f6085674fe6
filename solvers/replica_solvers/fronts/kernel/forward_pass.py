"""One round of the dynamic program: a label-setting pass from the leaves to the root.

At each step, whatever a placement has done so far is dominated by some label of the front, as long as the filter is a
relaxation. A node whose fronts grow too wide is left *unlisted*, with all the nodes above it; `lagrangian_bound.py`
bounds those. An exact subtree is not listed again.
"""

from __future__ import annotations

import cython

from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts.kernel.front import Front, empty_front
from replica_solvers.fronts.kernel.joining import join, start
from replica_solvers.fronts.kernel.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.kernel.pareto import sorted_front
from replica_solvers.fronts.kernel.placing import place
from replica_solvers.fronts.kernel.rounds import Round, RoundCache
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.fronts.kernel.upstream import Upstream
from replica_solvers.kernels.arrays import EMPTY, Flag, Int, length


def forward_pass(label_filter: LabelFilter, cache: RoundCache, parameters: Parameters) -> Round:
    tree, round_ = label_filter.tree, Round(cache)
    round_.most_placings, round_.unpacked_labels = label_filter.most_placings, parameters.unpacked_labels
    reuses: Flag = parameters.subtree_reuse
    tree.meter.tick()
    for node in range(length(tree.parent) - 1, -1, -1):
        leaving: Front | None = None
        if not cache.exact[node]:
            leaving = list_node(label_filter, node, cache, round_, reuses)
        elif not (node and cache.exact[tree.parent[node]]):
            leaving = label_filter.promising(round_.leaving(node), cache.bounds[tree.last_step(node)])
            round_.fronts[tree.last_step(node)] = leaving
        if leaving is not None and not length(leaving.total):
            round_.dead_end = node
            break
    return round_


@cython.cfunc
def list_node(label_filter: LabelFilter, node: Int, cache: RoundCache, round_: Round, reuses: Flag) -> Front | None:
    """Adds the node's fronts to the round and returns the last, unless they or its children's are too wide."""
    tree = label_filter.tree
    first_child, end_child = tree.first_child[node], tree.first_child[node + 1]
    children_are_exact: Flag = True
    for child in round_.children[first_child:end_child]:
        if not round_.listed[child]:
            return None
        children_are_exact &= round_.exact[child] > 0
    label_filter.begin(children_are_exact)
    first, last = tree.first_step(node), tree.last_step(node)
    step = first
    try:
        front = start(label_filter, node)
        round_.store(step, front)
        for child in round_.children[first_child:end_child]:
            step += 1
            front = join(label_filter, node, front, round_.leaving(child), cache.bounds[step])
            front = aggregated(tree, tree.inside[node], front)
            round_.store(step, front)
        if length(front.total):
            front = aggregated(tree, tree.leaving[node], place(label_filter, node, front, cache.bounds[last]))
    except TooWide:
        round_.fronts[first:last] = [None] * (last - first)
        return None
    round_.store(last, front)
    round_.listed[node] = True
    if reuses and not label_filter.lost:
        round_.exact[node] = True
        for step in range(first, last + 1):
            round_.exact_fronts[step] = round_.fronts[step]
    return front


@cython.cfunc
def aggregated(tree: TreeArrays, upstream: Upstream, front: Front) -> Front:
    """State aggregation: one label in place of all whose totals are alike, unless a deadline tells them apart."""
    count, threshold = length(front.total), upstream.aggregation_threshold
    if not count or front.total[count - 1] <= threshold:
        return front
    cheapest: Int = -1
    labels = empty_front(count + 1)
    for row in range(count):
        labels.add(front.total[row], front.cost[row], front.origin[row], front.parts_of(row))
        is_alike: Flag = front.total[row] >= threshold and not (tree.has_deadlines and length(front.parts_of(row)))
        if is_alike and (cheapest < 0 or front.cost[row] < front.cost[cheapest]):
            cheapest = row
    if cheapest >= 0:
        labels.add(threshold, front.cost[cheapest], front.origin[cheapest], EMPTY)
    return sorted_front(labels)
