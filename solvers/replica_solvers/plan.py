"""A placement in indices and integers: what it costs, whether it holds, and how it reads in the user's names."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from replica_solvers.model import UNLIMITED, Assignment, Placement, Policy, Replica, exact
from replica_solvers.problem import NOWHERE, Problem, Shared, Tree


class Share(NamedTuple):
    demand: int
    node: int
    requests: int


class Plan(NamedTuple):
    """The placement of one object. A problem takes one plan for each of its trees."""

    replicas: frozenset[int]
    shares: list[Share]

    @classmethod
    def serving(cls, tree: Tree, shares: list[Share]) -> "Plan":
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


def cost_of(problem: Problem, plans: Sequence[Plan]) -> int:
    """Storage, read and write cost together, in cost units."""
    total = 0
    for tree, plan in zip(problem.trees, plans, strict=True):
        total += serving_cost(tree, plan)
        if plan.replicas and any(tree.write_price):
            total += (steiner_cost if problem.steiner else spanning_cost)(tree, plan.replicas)
    return total


def serving_cost(tree: Tree, plan: Plan) -> int:
    """Storage and read cost."""
    total = tree.access_cost + sum(tree.cost[node] for node in plan.replicas)
    if any(tree.read_price):
        total += sum(price * flow for price, flow in zip(tree.read_price, traffic(tree, plan), strict=True))
    return total


def steiner_cost(tree: Tree, replicas: Collection[int]) -> int:
    """The write price of the links that have a replica on each side."""
    below = [int(node in replicas) for node in tree.nodes]
    for node in reversed(tree.nodes[1:]):
        below[tree.parent[node]] += below[node]
    return sum(price for price, count in zip(tree.write_price, below, strict=True) if 0 < count < len(replicas))


def spanning_cost(tree: Tree, replicas: Collection[int]) -> int:
    """The write price of the minimum spanning tree, which joins the replicas whose nearest-replica regions touch."""
    price = tree.write_price
    far = sum(price) + 1
    nearest = [(0, node) if node in replicas else (far, NOWHERE) for node in tree.nodes]
    upward = [(node, tree.parent[node], price[node]) for node in reversed(tree.nodes[1:])]
    downward = [(parent, node, length) for node, parent, length in reversed(upward)]
    for source, target, length in upward + downward:
        distance, replica = nearest[source]
        nearest[target] = min(nearest[target], (distance + length, replica))
    return sum(nearest[a][0] + length + nearest[b][0] for a, b, length in upward if nearest[a][1] != nearest[b][1])


def holds(problem: Problem, policy: Policy, plans: Sequence[Plan]) -> bool:
    """Whether plans, whose shares each lie on their demand's way up, meet every constraint.

    This is for methods that must test a guess. What users see is judged again by the checker.
    """
    pairs = list(zip(problem.trees, plans, strict=True))
    return (
        all(_serves_all(tree, policy, plan) for tree, plan in pairs)
        and _within(problem.capacity, [loads(tree, plan) for tree, plan in pairs])
        and _within(problem.bandwidth, [traffic(tree, plan) for tree, plan in pairs])
    )


def _serves_all(tree: Tree, policy: Policy, plan: Plan) -> bool:
    unserved = [demand.requests for demand in tree.demands]
    for demand, node, requests in plan.shares:
        if requests <= 0 or node not in plan.replicas or not tree.may_serve(node, tree.demands[demand]):
            return False
        unserved[demand] -= requests
    if any(unserved) or any(held and node not in plan.replicas for node, held in enumerate(tree.pinned)):
        return False
    if policy is Policy.CLOSEST:
        passing = traffic(tree, plan)
        if any(passing[node] for node in plan.replicas):
            return False
    return policy is Policy.MULTIPLE or len(plan.shares) == len(tree.demands)


def _within(resource: Shared, amounts: list[list[int]]) -> bool:
    return all(
        sum(map(int.__mul__, resource.weights, used)) <= (UNLIMITED if limit is None else limit)
        for limit, used in zip(resource.limits, zip(*amounts, strict=True), strict=True)
    )


def placement_of(problem: Problem, plans: Sequence[Plan]) -> Placement:
    """The plans in names and decimals: replicas from the root down, clients in file order."""
    names, step = problem.names, problem.instance.step
    replicas, assignment = [], []
    for (name, _, work, *_), tree, plan in zip(problem.instance.object_types, problem.trees, plans, strict=True):
        load, demands = loads(tree, plan), tree.demands
        replicas += [Replica(names[node], exact(load[node] * step * work), name) for node in sorted(plan.replicas)]
        assignment += [
            Assignment(demands[demand].client, names[node], requests if step == 1 else exact(requests * step), name)
            for demand, node, requests in sorted(plan.shares)
        ]
    return Placement(tuple(replicas), tuple(assignment))
