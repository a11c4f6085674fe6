"""A placement in indices and integers: what it costs, whether it holds, and how it reads in the user's names."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import compress
from operator import attrgetter
from typing import NamedTuple

from replica_solvers.model import UNLIMITED, Assignment, Placement, Policy, Replica, ServerCount
from replica_solvers.problem.lowered import NOWHERE, Problem, Shared, Spending, Tree, Use
from replica_solvers.problem.racks import Rack


class Share(NamedTuple):
    demand: int
    node: int
    requests: int


class Plan(NamedTuple):
    """The placement of one object. A problem takes one plan for each of its trees. The servers follow from them."""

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


def use_of_sites(problem: Problem, plans: Mapping[int, Plan]) -> dict[int, Use]:
    """What the plans of some objects take of each site that holds any of their replicas."""
    load: Counter[int] = Counter()
    space: dict[int, int] = {}
    for kind, plan in plans.items() if problem.sites else ():
        work, size = problem.capacity.weights[kind], problem.disk.weights[kind]
        for node in plan.replicas:
            space[node] = space.get(node, 0) + size
        for _, node, requests in plan.shares:
            load[node] += requests * work
    return {node: Use(load[node], space[node]) for node in sorted(space) if node in problem.sites}


def racks_for(problem: Problem, plans: Sequence[Plan]) -> dict[int, Rack | None]:
    """The cheapest rack for each site that holds a replica; None where no rack will do."""
    used = use_of_sites(problem, dict(enumerate(plans)))
    return {node: problem.sites[node].rack_for(*use) for node, use in used.items()}


def spending(problem: Problem, plans: Sequence[Plan]) -> Spending:
    """The price of the replicas, the servers and the setup, which is infinite if no rack will do; and the sites."""
    replicas = sum(tree.price[node] for tree, plan in zip(problem.trees, plans, strict=True) for node in plan.replicas)
    racks = racks_for(problem, plans).items()
    price = replicas + sum(problem.sites[node].setup + rack.price if rack else math.inf for node, rack in racks)
    return Spending(price, len(frozenset().union(*(plan.replicas for plan in plans))))


def cost_of(problem: Problem, plans: Sequence[Plan]) -> int:
    """Storage, read and write cost together, of plans that hold."""
    total = int(spending(problem, plans).storage) * problem.storage_weight
    for tree, plan in zip(problem.trees, plans, strict=True):
        total += tree.access_cost + read_cost(tree, plan) + write_cost(problem, tree, plan)
    return total


def write_cost(problem: Problem, tree: Tree, plan: Plan) -> int:
    if not (plan.replicas and any(tree.write_cost)):
        return 0
    return (steiner_cost if problem.steiner else spanning_cost)(tree, plan.replicas)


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


def holds(problem: Problem, policy: Policy, plans: Sequence[Plan]) -> bool:
    """Whether plans, whose shares each lie on their demand's way up, meet every constraint.

    This is for methods that must test a guess. What users see is judged again by the checker.
    """
    pairs = list(zip(problem.trees, plans, strict=True))
    return (
        all(_serves_all(tree, policy, plan) for tree, plan in pairs)
        and _within(problem.capacity, [loads(tree, plan) for tree, plan in pairs])
        and _within(problem.bandwidth, [traffic(tree, plan) for tree, plan in pairs])
        and within_budget(problem, plans)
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


def within_budget(problem: Problem, plans: Sequence[Plan]) -> bool:
    """Whether some rack will do at each site, and the budget pays for it all."""
    spent, budget = spending(problem, plans), problem.budget
    return spent.storage < math.inf and spent.storage <= budget.storage and spent.sites <= budget.sites


def placement_of(problem: Problem, plans: Sequence[Plan]) -> Placement:
    """The plans in names and decimals: replicas from the root down, clients in file order."""
    instance, names = problem.instance, problem.names
    steps_in_one = instance.step.denominator
    in_requests = cache(lambda n: Fraction(n, steps_in_one) if n % steps_in_one else n // steps_in_one)
    replicas, assignment = [], []
    for kind, requests, plan in zip(instance.object_types, problem.requests, plans, strict=True):
        clients, load = list(compress(problem.senders, requests)), dict.fromkeys(sorted(plan.replicas), 0)
        for _, node, steps in plan.shares:
            load[node] += steps
        # Two sorts by whole numbers are quicker than one by tuples.
        shares = sorted(sorted(plan.shares, key=attrgetter("node")), key=attrgetter("demand"))
        name, work = kind.name, kind.work
        assignment += [Assignment(clients[each], names[node], in_requests(steps), name) for each, node, steps in shares]
        replicas += [Replica(names[node], in_requests(steps * work), name) for node, steps in load.items()]
    servers = [
        ServerCount(names[node], instance.servers[server].name, count)
        for node, rack in racks_for(problem, plans).items()
        for server, count in Counter(rack.servers if rack else ()).items()
    ]
    return Placement(tuple(replicas), tuple(assignment), tuple(servers))
