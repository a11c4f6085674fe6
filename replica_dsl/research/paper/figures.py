"""The trees of §3, rebuilt from its text. Unless it says otherwise, servers are equal and each replica costs 1."""

from collections.abc import Iterable, Mapping

from replica_solvers.model import Client, Instance, Node


def equal_servers(capacity: int, parents: Mapping[str, str | None], clients: Iterable[tuple[str, int]]) -> Instance:
    """`parents` has every node, and `clients` the node and the requests of each client."""
    nodes = [Node(name=name, parent=parent, capacity=capacity, cost=1) for name, parent in parents.items()]
    return _with_clients(nodes, clients)


def figure_1(*requests: int) -> Instance:
    """§3.1: two nodes of capacity 1, with every client under the lower one."""
    return equal_servers(1, {"s2": None, "s1": "s2"}, [("s1", each) for each in requests])


def figure_2(n: int) -> Instance:
    """§3.2: Closest needs n + 2 replicas, and Upwards 3."""
    root, hub, leaves = f"s{2 * n + 2}", f"s{2 * n + 1}", _names("s", 2 * n)
    return equal_servers(n, {root: None, hub: root} | dict.fromkeys(leaves, hub), [(s, 1) for s in (*leaves, root)])


def figure_3(n: int) -> Instance:
    """§3.3: Upwards needs 2n replicas, and Multiple n + 1."""
    parents: dict[str, str | None] = {"r": None}
    clients = [("r", n)]
    for j in range(1, n + 1):
        parents |= {f"s{j}": "r", f"v{j}": f"s{j}", f"w{j}": f"s{j}"}
        clients += [(f"v{j}", n), (f"w{j}", n + 1)]
    return equal_servers(2 * n, parents, clients)


def figure_4(n: int, k: int) -> Instance:
    """§3.3, where cost is capacity: Upwards costs (k + 1)n, and Multiple 2n."""
    chain = ("s1", None, n), ("s2", "s1", n), ("s3", "s2", k * n)
    nodes = [Node(name=name, parent=parent, capacity=capacity, cost=capacity) for name, parent, capacity in chain]
    return _with_clients(nodes, [("s1", n - 1), ("s3", n + 1)])


def figure_5(n: int) -> Instance:
    """§3.4: every policy needs n + 1 replicas, for requests that two could hold."""
    leaves = _names("s", n)
    return equal_servers(3 * n, {"r": None} | dict.fromkeys(leaves, "r"), [("r", 3 * n), *((s, 3) for s in leaves)])


def against_the_conjecture(k: int) -> Instance:
    """Not in the paper: Upwards needs k + 1 replicas and Multiple 2, where §3.3 conjectures a ratio of at most 2."""
    leaves = _names("v", 2 * k - 2)
    clients = [("s", k + 1), ("s", k + 1), *((v, 1) for v in leaves)]
    return equal_servers(2 * k, {"r": None} | dict.fromkeys(["s", *leaves], "r"), clients)


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{j}" for j in range(1, count + 1)]


def _with_clients(nodes: list[Node], clients: Iterable[tuple[str, int]]) -> Instance:
    leaves = [Client(name=f"c{i}", parent=node, requests=requests) for i, (node, requests) in enumerate(clients, 1)]
    return Instance((*nodes, *leaves))
