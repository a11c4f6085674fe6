"""The placement of one object on its tree, in indices and integers, and what it puts on nodes and links."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from replica_solvers.problem.tree import NOWHERE, Tree


class Share(NamedTuple):
    demand: int
    node: int
    requests: int


class Plan(NamedTuple):
    """What a method for one object gives. `Candidate.of` makes the plans of all objects into a design and its flows."""

    replicas: frozenset[int]
    shares: Sequence[Share]

    @classmethod
    def serving(cls, tree: Tree, shares: Sequence[Share]) -> "Plan":
        """The plan with a replica wherever one serves or is pinned."""
        pinned = {node for node, held in enumerate(tree.pinned) if held}
        return cls(frozenset(pinned | {share.node for share in shares}), shares)


def loads(tree: Tree, plan: Plan) -> list[int]:
    """The requests that each node serves."""
    load = [0] * len(tree.parent)
    for _, node, requests in plan.shares:
        load[node] += requests
    return load


def traffic(tree: Tree, plan: Plan) -> list[int]:
    """The requests that cross the link above each node."""
    flow = [0] * len(tree.parent)
    for demand, node, requests in plan.shares:
        flow[tree.demands[demand].home] += requests
        flow[node] -= requests
    for node in reversed(tree.nodes[1:]):
        flow[tree.parent[node]] += flow[node]
    return flow


def read_cost(tree: Tree, plan: Plan) -> int:
    """Over the links between nodes."""
    return sum(map(int.__mul__, tree.read_cost, traffic(tree, plan))) if any(tree.read_cost) else 0


def steiner_cost(tree: Tree, replicas: Collection[int]) -> int:
    """The write cost of the links that have a replica on each side."""
    below = [int(node in replicas) for node in tree.nodes]
    for node in reversed(tree.nodes[1:]):
        below[tree.parent[node]] += below[node]
    return sum(price for price, count in zip(tree.write_cost, below, strict=True) if 0 < count < len(replicas))


def spanning_cost(tree: Tree, replicas: Collection[int]) -> int:
    """The write cost of the minimum spanning tree, which joins the replicas whose nearest-replica regions touch."""
    price = tree.write_cost
    far = sum(price) + 1
    nearest = [(0, node) if node in replicas else (far, NOWHERE) for node in tree.nodes]
    upward = [(node, tree.parent[node], price[node]) for node in reversed(tree.nodes[1:])]
    downward = [(parent, node, length) for node, parent, length in reversed(upward)]
    for source, target, length in upward + downward:
        distance, replica = nearest[source]
        nearest[target] = min(nearest[target], (distance + length, replica))
    return sum(nearest[a][0] + length + nearest[b][0] for a, b, length in upward if nearest[a][1] != nearest[b][1])
