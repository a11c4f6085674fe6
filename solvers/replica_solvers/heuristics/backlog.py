"""The bookkeeping that UTD, MTD and MBU share: who still waits, and what the links can still carry."""

from bisect import bisect_left
from collections.abc import Callable, Iterable

from replica_solvers.plan import Plan, Share, traffic
from replica_solvers.problem import NOWHERE, Tree


class Backlog:
    """The requests that have no server yet. A client is the index of its demand."""

    def __init__(self, tree: Tree, tick: Callable[[], None], *, split: bool) -> None:
        self.tree, self.tick, self.split = tree, tick, split
        self.replicas: set[int] = set()
        self.shares: list[Share] = []
        self.unserved = [demand.requests for demand in tree.demands]
        self.home = [demand.home for demand in tree.demands]
        self.highest = [demand.highest for demand in tree.demands]
        # Nodes are numbered depth first, so the clients of a subtree are one slice of this list.
        self.waiting = [client for local in tree.local for client in local if self.highest[client] != NOWHERE]
        self.subtree_end = [node + 1 for node in tree.nodes]
        for node in reversed(tree.nodes):
            if tree.children[node]:
                self.subtree_end[node] = self.subtree_end[tree.children[node][-1]]
        self.links = _Links(tree) if _some_link_binds(tree) else None

    def clients(self, node: int) -> list[int]:
        """The waiting clients of the node's subtree whose QoS it meets."""
        self.tick()
        start, end = (bisect_left(self.waiting, n, key=self.home.__getitem__) for n in (node, self.subtree_end[node]))
        unserved, highest = self.unserved, self.highest
        self.waiting[start:end] = waiting = [client for client in self.waiting[start:end] if unserved[client]]
        return [client for client in waiting if highest[client] <= node]

    def exhausts(self, node: int, clients: list[int]) -> bool:
        """Whether enough of the clients' requests can reach the node to fill it: the paper's inreq ≥ W."""
        capacity = self.tree.capacity[node]
        if sum(map(self.unserved.__getitem__, clients)) < capacity:
            return False
        if self.links is None:
            return True
        subtree = range(node, self.subtree_end[node])
        arriving = dict.fromkeys(subtree, 0)
        for client in clients:
            arriving[self.home[client]] += self.unserved[client]
        for below in reversed(subtree[1:]):
            arriving[self.tree.parent[below]] += min(arriving[below], self.links.spare[below])
        return arriving[node] >= capacity

    def largest_first(self, clients: list[int]) -> list[int]:
        return sorted(sorted(clients), key=self.unserved.__getitem__, reverse=True)

    def smallest_first(self, clients: list[int]) -> list[int]:
        """With QoS, the clients that can climb least far come before all others."""
        return sorted(clients, key=lambda client: (-self.highest[client], self.unserved[client], client))

    def delete_requests(self, server: int, clients: Iterable[int]) -> None:
        """Places a replica and fills it with the clients in turn. One that does not fit is split, or passed over."""
        self.replicas.add(server)
        room = self.tree.capacity[server]
        for client in clients:
            if not room:
                return
            wanted = self.unserved[client]
            if wanted > room and not self.split:
                continue
            requests = min(wanted, room)
            if self.links:
                requests = min(requests, self.links.narrowest(self.home[client], server))
            if requests == wanted or (requests and self.split):
                self._assign(Share(client, server, requests))
                room -= requests

    def plan(self) -> Plan | None:
        return None if any(self.unserved) else Plan.serving(self.tree, self.shares)

    def _assign(self, share: Share) -> None:
        self.shares.append(share)
        self.unserved[share.demand] -= share.requests
        if self.links:
            self.tick()
            self.links.carry(self.home[share.demand], share.node, share.requests)


class _Links:
    """The spare bandwidth above each node."""

    def __init__(self, tree: Tree) -> None:
        self.parent = tree.parent
        self.spare = list(tree.bandwidth)
        self.plenty = max(tree.capacity)
        self.known: dict[int, int] = {}  # `narrowest` by home, since many clients may be turned away in a row
        self.server = NOWHERE

    def narrowest(self, home: int, server: int) -> int:
        """The most requests that can still travel from `home` up to the server."""
        if server != self.server:
            self.server, self.known = server, {server: self.plenty}
        path = []
        while home not in self.known:
            path.append(home)
            home = self.parent[home]
        least = self.known[home]
        for node in reversed(path):
            self.known[node] = least = min(least, self.spare[node])
        return least

    def carry(self, home: int, server: int, requests: int) -> None:
        self.server = NOWHERE
        while home != server:
            self.spare[home] -= requests
            home = self.parent[home]


def _some_link_binds(tree: Tree) -> bool:
    all_to_root = [Share(client, 0, demand.requests) for client, demand in enumerate(tree.demands)]
    most = traffic(tree, Plan(frozenset(), all_to_root))
    return any(most[node] > tree.bandwidth[node] for node in tree.nodes)
