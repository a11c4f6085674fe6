"""A bound for the top of the tree, where fronts are too wide to list: Lagrangian relaxation of flow conservation.

Inside each unlisted node a pending request is charged a *multiplier*, and then every node makes its best choice alone.
A listed subtree takes its best label at that charge. The sum, the *Lagrangian value*, is a true bound for any
multipliers; the best ones make it the optimum with fractional replicas at the top. It takes near-linear time.
"""

from collections.abc import Sequence

from replica_solvers.control.clock import Tick
from replica_solvers.fronts.forward_pass import RoundTables
from replica_solvers.fronts.pareto import plain_front
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.lagrangian.flow import FractionalFlow, lower_hull
from replica_solvers.problem.lowered import Choice


class LagrangianBound:
    def __init__(self, tree: PreparedTree, round_: RoundTables, tick: Tick) -> None:
        self.tree, self.round = tree, round_
        self.scale = self.tree.parameters.multiplier_precision * (
            tree.below[0] + 1
        )  # multipliers count 1/scale of a cost unit
        self.flow: dict[int, int] = {}  # what leaves each unlisted node and their children, in the fractional optimum
        self.served = self._solve_fractional(tick)
        self.value: dict[int, int] = {}  # on leaving a node: the least of cost + the multiplier above × pending
        for node in reversed(self.multiplier):
            tick()
            self._evaluate(node)

    @property
    def bound(self) -> int:
        return -(-self.value[0] // self.scale)

    def reduced_costs(self, listed: int, multiplier: int) -> list[int]:
        """What each label that leaves a listed node comes to, at this multiplier."""
        return [cost * self.scale + multiplier * total for total, cost, _ in self.round.listed[listed][-1]]

    def worthwhile(self) -> dict[int, Choice]:
        """The best choice of each node where a full replica pays for itself, at the nearest multiplier above."""
        multiplier, found = dict(self.multiplier), {}
        for node in self.tree.nodes:
            charge = multiplier.setdefault(node, multiplier.get(self.tree.parent[node], 0))
            gains = [(charge - c.cost * self.scale // c.capacity, c) for c in self.tree.choices[node] if c.capacity]
            if gains and (best := max(gains))[0] >= 0:
                found[node] = best[1]
        return found

    def most_fractional(self) -> tuple[int, int]:
        """The most by which a replica that is opened only in part is underpaid, and its node."""
        underpaid = [(0, 0)]
        for node in self.multiplier:
            if self.served[node] and not self.tree.viable_choices(node)[0].replica:
                capacity, cost, *_ = self._hull(node)[1]
                underpaid.append((cost * (capacity - self.served[node]) // capacity, node))
        return max(underpaid)

    def _hull(self, node: int) -> list[Sequence[int]]:
        return lower_hull(self.tree.viable_choices(node))

    def _solve_fractional(self, tick: Tick) -> dict[int, int]:
        tree, listed = self.tree, self.round.listed
        relaxed = FractionalFlow(self.scale, tree.tree.from_root(tree.read_cost), tree.ceiling)
        unlisted = [node for node in reversed(tree.nodes) if node not in listed]
        for node in unlisted:
            tick()
            for child in filter(listed.__contains__, tree.order[node]):
                front = plain_front(listed[child][-1])
                self.flow[child] = most = front[-1][0]
                relaxed.add_leaf(child, node, most, lower_hull([(most - label[0], label[1]) for label in front[::-1]]))
            relaxed.add_node(node, tree.order[node], tree.own[node], self._hull(node), tree.leaving[node].total)
        self.multiplier = relaxed.multipliers(tree.parent)
        self.flow = {child: most - relaxed.served[child] for child, most in self.flow.items()}
        for node in unlisted:
            self.flow[node] = tree.own[node] + sum(map(self.flow.__getitem__, tree.order[node])) - relaxed.served[node]
        return relaxed.served

    def _evaluate(self, node: int) -> None:
        tree, multiplier = self.tree, self.multiplier[node]
        value = multiplier * tree.own[node]
        for child in tree.order[node]:
            if child in self.round.listed:
                self.value[child] = min(self.reduced_costs(child, multiplier))
            value += self.value[child]
        choices = (choice.cost * self.scale - multiplier * choice.capacity for choice in tree.viable_choices(node))
        value += min(choices, default=tree.ceiling * self.scale)
        above = self.multiplier.get(tree.parent[node], 0) + tree.read_cost[node] * self.scale
        self.value[node] = value + min(0, above - multiplier) * min(tree.leaving[node].total, tree.below[node])
