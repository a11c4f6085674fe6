"""A bound for the top of the tree, where fronts are too wide to list: Lagrangian relaxation of flow conservation.

Inside each unlisted node a pending request is charged a *multiplier*, and then every node makes its best choice alone.
A listed subtree takes its best label at that charge. The sum, the *Lagrangian value*, is a true bound for any
multipliers; the best ones make it the optimum with fractional replicas at the top. It takes near-linear time. Its
products outgrow 64 bits, so it stays outside the kernel.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.kernels import LARGEST
from replica_solvers.lagrangian.flow import FractionalFlow

if TYPE_CHECKING:
    from replica_solvers.fronts.kernel import CompletionBound, Round, RoundCache

Hull = list[tuple[int, int]]  # the corners of a lower convex hull: totals that rise, and their costs


class _Unlisted(NamedTuple):
    children: list[int]
    own: int
    room: int  # the most that can be served from here up
    most_leaving: int
    read_cost: int
    may_pass: bool
    hull: Hull  # of its choices, whose totals are negative


class LagrangianBound:
    def __init__(self, tree: PreparedTree, round_: Round) -> None:
        self.tree, self.round = tree, round_
        self.shift = (tree.parameters.multiplier_precision * (tree.requests + 1)).bit_length()
        self.scale = 1 << self.shift  # multipliers count 1/scale of a cost unit
        self.unlisted: dict[int, _Unlisted] = {}  # from the leaves up
        self.hulls: dict[int, Hull] = {}  # of what leaves their listed children
        for node in round_.unlisted():
            tree.tick()
            children = round_.children_of(node)
            self.unlisted[node] = _Unlisted(children, *tree.arrays.flows_at(node), *tree.arrays.viable_hull(node))
            self.hulls.update((child, round_.hull_leaving(child)) for child in children if child not in self.unlisted)
        self.flow: dict[int, int] = {}  # what leaves each of those nodes, in the fractional optimum
        self.served = self._solve_fractional()
        self.value: dict[int, int] = {}  # on leaving a node: the least of cost + the multiplier above × pending
        for node in self.unlisted:
            self._evaluate(node)

    @property
    def bound(self) -> int:
        return -(-self.value[0] // self.scale)

    @cached_property
    def cache(self) -> RoundCache:
        return self.with_lines(self.round.cache())

    def with_lines(self, cache: RoundCache) -> RoundCache:
        """Adds the completion bounds of the unlisted nodes: the whole value, less the part inside the step."""
        for node, unlisted in self.unlisted.items():
            self.tree.tick()
            children = self._surest_first(node) if self.tree.parameters.join_order else unlisted.children
            values, flows = [self.value[child] for child in children], [self.flow[child] for child in children]
            inside = (
                accumulate(values, initial=self.multiplier[node] * unlisted.own),
                accumulate(flows, initial=unlisted.own),
            )
            cache.set_bounds(node, children, self._lines(node, *inside), self._lines(node, values, flows))
        return cache

    def most_fractional(self) -> tuple[int, int]:
        """The most by which a replica that is opened only in part is underpaid, and its node."""
        underpaid = [(0, 0)]
        for node, unlisted in self.unlisted.items():
            if self.served[node] and unlisted.may_pass and unlisted.hull[-1] == (0, 0):
                total, cost = unlisted.hull[-2]
                underpaid.append((cost * (total + self.served[node]) // total, node))
        return max(underpaid)

    def _solve_fractional(self) -> dict[int, int]:
        parent, to_root = self.tree.tree.parent, {0: 0}
        for node in list(reversed(self.unlisted))[1:]:
            to_root[node] = to_root[parent[node]] + self.unlisted[node].read_cost
        relaxed = FractionalFlow(self.scale, to_root, self.tree.ceiling)
        for child, hull in self.hulls.items():
            most = hull[-1][0]
            relaxed.add_leaf(child, parent[child], most, [(most - total, cost) for total, cost in reversed(hull)])
        for node, unlisted in self.unlisted.items():
            self.tree.tick()
            hull = [(-total, cost) for total, cost in reversed(unlisted.hull)]
            relaxed.add_node(node, unlisted.children, unlisted.own, hull, unlisted.most_leaving)
        self.multiplier = relaxed.multipliers(parent)
        self.flow = {child: hull[-1][0] - relaxed.served[child] for child, hull in self.hulls.items()}
        for node, unlisted in self.unlisted.items():
            self.flow[node] = unlisted.own + sum(map(self.flow.__getitem__, unlisted.children)) - relaxed.served[node]
        return relaxed.served

    def _reduced_costs(self, hull: Hull, multiplier: int) -> list[int]:
        return [cost * self.scale + multiplier * total for total, cost in hull]

    def _evaluate(self, node: int) -> None:
        unlisted, multiplier = self.unlisted[node], self.multiplier[node]
        value = multiplier * unlisted.own
        for child in unlisted.children:
            if child in self.hulls:
                self.value[child] = min(self._reduced_costs(self.hulls[child], multiplier))
            value += self.value[child]
        value += min(self._reduced_costs(unlisted.hull, multiplier), default=self.tree.ceiling * self.scale)
        above = self.multiplier.get(self.tree.tree.parent[node], 0) + unlisted.read_cost * self.scale
        self.value[node] = value + min(0, above - multiplier) * unlisted.most_leaving

    def _lines(self, node: int, insides: Iterable[int], flows: Iterable[int]) -> list[CompletionBound]:
        """Where a line's numbers are too long for the compiled kernel, it loses their last bits, and so is lower."""
        line, slope, room = self.tree.kernel.linear_bound, self.multiplier[node], self.unlisted[node].room
        lines = []
        for inside, flow in zip(insides, flows, strict=True):
            base = self.value[0] - inside
            longest = max(abs(base) + slope * (self.tree.requests + 1), self.scale)
            lost = (longest // LARGEST).bit_length() if self.tree.largest <= LARGEST else 0
            fits = lost <= self.shift
            lines.append(
                line(base >> lost, slope >> lost, self.shift - lost, flow, room) if fits else line(0, 0, 0, 0, 0)
            )
        return lines

    def _surest_first(self, node: int) -> list[int]:
        """Children whose best label stands out join first, so that the front stays narrow for as long as it can."""

        def doubt(child: int) -> tuple[int, int]:
            if child in self.unlisted:
                return 2, 0
            best, *others = sorted(self._reduced_costs(self.hulls[child], self.multiplier[node]))
            return (1, best - others[0]) if others else (0, 0)

        children = self.unlisted[node].children
        return sorted(children, key=doubt) if len(children) > 1 else children
