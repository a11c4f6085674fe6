"""Residual capacities: what the objects that are placed leave of the capacity and bandwidth that all share."""

from dataclasses import replace

from replica_solvers.problem.lowered import Problem, Shared, Tree
from replica_solvers.problem.plan import Plan, loads, traffic


class ResidualNetwork:
    def __init__(self, problem: Problem) -> None:
        self.trees = problem.trees
        self.capacity = problem.capacity._replace(limits=list(problem.capacity.limits))
        self.bandwidth = problem.bandwidth._replace(limits=list(problem.bandwidth.limits))

    def take(self, object_index: int, plan: Plan) -> None:
        self._change(object_index, plan, -1)

    def release(self, object_index: int, plan: Plan) -> None:
        self._change(object_index, plan, +1)

    def tree(self, object_index: int) -> Tree:
        """The object's tree, with only what is left."""
        tree = self.trees[object_index]
        return replace(
            tree,
            capacity=_within(tree.capacity, self.capacity, object_index),
            bandwidth=_within(tree.bandwidth, self.bandwidth, object_index),
        )

    def _change(self, object_index: int, plan: Plan, sign: int) -> None:
        for (weights, limits, _), measure in (self.capacity, loads), (self.bandwidth, traffic):
            for node, amount in enumerate(measure(self.trees[object_index], plan)):
                if amount and (limit := limits[node]) is not None:
                    limits[node] = limit + sign * amount * weights[object_index]


def _within(own: list[int], shared: Shared, object_index: int) -> list[int]:
    weight = shared.weights[object_index]
    pairs = zip(own, shared.limits, strict=True)
    return [steps if left is None or not weight else min(steps, left // weight) for steps, left in pairs]
