"""The seeded trees that the benchmarks run on. Each has a placement under the policy that it is made for."""

import random
from typing import NamedTuple

from replica_solvers.model import UNLIMITED, Client, Instance, Node, Policy


class Kind(NamedTuple):
    typical_capacity: int = 100
    equal: bool = False
    limits: bool = False  # QoS and bandwidth
    window: int | None = None  # a parent is one of this many latest nodes


KINDS = {
    "mixed": Kind(),
    "equal": Kind(equal=True),
    "limits": Kind(limits=True),
    "deep": Kind(window=8),
    "wide-numbers": Kind(typical_capacity=10**6),
}


def tree(size: int, seed: int = 1, load: float = 0.4, policy: str = "closest", kind: str = "mixed") -> Instance:
    """A third of the vertices are nodes, cost equals capacity, and demand is about `load` of all capacity."""
    typical, equal, limits, window = KINDS[kind]
    rng = random.Random(f"{size}/{seed}")
    count = max(2, size // 3)
    capacity, parent = [], []
    for node in range(count):
        capacity.append(typical if equal else rng.randint(typical // 2, typical * 3 // 2))
        parent.append(rng.randrange(max(0, node - (window or node)), node) if node else None)

    spare, traffic = list(capacity), [0] * count
    largest = max(1, round(2 * (load * sum(capacity) / (size - count))) - 1)
    childless = sorted(set(range(count)) - set(parent))
    clients: list[Client] = []
    while count + len(clients) < size:
        home = childless.pop() if childless else rng.randrange(count)
        requests = rng.randint(1, largest)
        route = _route_to_room(home, requests, parent, spare, 1 if policy == Policy.CLOSEST else 3)
        if route:
            spare[route[-1]] -= requests
            for node in route[:-1]:
                traffic[node] += requests
            qos = len(route) + rng.randint(0, 3) if limits else UNLIMITED
            clients.append(Client(name=f"c{len(clients)}", parent=f"n{home}", requests=requests, qos=qos))

    nodes = [
        Node(
            name=f"n{node}",
            parent=f"n{parent[node]}" if node else None,
            capacity=capacity[node],
            cost=capacity[node],
            bandwidth=traffic[node] + rng.randint(typical // 4, typical * 3 // 2) if limits and node else UNLIMITED,
        )
        for node in range(count)
    ]
    return Instance((*nodes, *clients), Policy(policy))


def _route_to_room(home, requests, parent, spare, longest):
    """The nodes from home to the first that can take the requests, or none if that is too far."""
    route = [home]
    while spare[route[-1]] < requests:
        if len(route) == longest or parent[route[-1]] is None:
            return []
        route.append(parent[route[-1]])
    return route


def chain(nodes: int, seed: int = 1, policy: str = "closest", equal: bool = False) -> Instance:
    """A path of nodes, each with one client."""
    return _one_client_each([None, *range(nodes - 1)], seed, policy, equal, root_capacity=150)


def star(nodes: int, seed: int = 1, policy: str = "closest", equal: bool = False) -> Instance:
    """Nodes with one client each, under a root that can take about half of the demand: a knapsack."""
    return _one_client_each([None, *[0] * (nodes - 1)], seed, policy, equal, root_capacity=10 * nodes)


def packing(clients: int, seed: int = 1) -> Instance:
    """Bin packing on a chain under Upwards, with clients in threes that fill a replica exactly."""
    rng, sizes = random.Random(seed), []
    while len(sizes) < clients:
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        sizes += [first, second, 1000 - first - second]
    nodes = [Node(name=f"n{j}", parent=f"n{j - 1}" if j else None, capacity=1000, cost=1) for j in range(clients // 2)]
    items = [Client(name=f"c{i}", parent=nodes[-1].name, requests=size) for i, size in enumerate(sizes)]
    return Instance((*nodes, *items), Policy.UPWARDS)


def _one_client_each(parents, seed, policy, equal, root_capacity):
    rng = random.Random(seed)
    vertices = []
    for node, parent in enumerate(parents):
        capacity, cost = (100, 1) if equal else (rng.randint(50, 150), rng.randint(50, 150))
        above = None if parent is None else f"n{parent}"
        vertices.append(Node(name=f"n{node}", parent=above, capacity=capacity if node else root_capacity, cost=cost))
        vertices.append(Client(name=f"c{node}", parent=f"n{node}", requests=rng.randint(1, 39)))
    return Instance(tuple(vertices), Policy(policy))
