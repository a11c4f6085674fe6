"""The two passes that UTD, MTD and MBU share: who still waits, and what the links can still carry."""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable
from itertools import accumulate, chain

from replica_solvers.heuristics.heavy_paths import HeavyPaths
from replica_solvers.problem.lowered import NOWHERE, Tree
from replica_solvers.problem.plan import Plan, Share, traffic

Rank = tuple[int, ...]  # of a client in the queue; it ends with the client
UPDATE_COST = 3  # to move a client in or out of the queue takes about as long as to make a queue of so many


class Backlog:
    """The requests that have no server yet, as one node after another sees them. A client is the index of its demand.

    The queue holds the waiting clients of the node's subtree whose QoS it meets, in the order in which it takes them.
    Along a heavy path it changes little from node to node, so `top_down` follows those.
    """

    def __init__(self, tree: Tree, tick: Callable[[], None], *, split: bool, largest_first: bool) -> None:
        assert split or largest_first, "whole clients are looked up by their size"
        self.tree, self.tick, self.split, self.largest_first = tree, tick, split, largest_first
        self.replicas: set[int] = set()
        self.shares: list[Share] = []
        self.unserved = [demand.requests for demand in tree.demands]
        self.home = [demand.home for demand in tree.demands]
        self.highest = [demand.highest for demand in tree.demands]
        self.links = _Links(tree) if some_link_binds(tree) else None

        self.paths = HeavyPaths(tree)
        self.top_down = self.paths.order
        # Nodes are numbered depth first, so the clients of a subtree are one slice of this list.
        local = [[client for client in each if self.highest[client] != NOWHERE] for each in tree.local]
        self.by_home = list(chain.from_iterable(local))
        self.first_client = list(accumulate(map(len, local), initial=0))
        self.stopping_at: dict[int, list[int]] = {}  # the clients whose QoS lets them go no higher
        for client, highest in enumerate(self.highest):
            self.stopping_at.setdefault(highest, []).append(client)

        self.node = NOWHERE
        self.queue: list[Rank] = []
        self.rank: dict[int, Rank] = {}  # of the clients in the queue
        self.pending = 0  # their requests: the paper's inreq

    def exhaust_then_complete(self, *, bottom_up: bool = False) -> Plan | None:
        """Fills each node that its subtree exhausts, then gives what is left to the highest free ones (§6.2, §6.3)."""
        for node in reversed(self.top_down) if bottom_up else self.top_down:
            self.visit(node)
            if self.exhausts_node():
                self.delete_requests()
        for node in self.top_down if any(self.unserved) else ():
            self.visit(node)
            if node not in self.replicas and self.pending:
                self.delete_requests()
        return None if any(self.unserved) else Plan.serving(self.tree, self.shares)

    def visit(self, node: int) -> None:
        self.tick()
        upper, lower = sorted((self.node, node))
        self.node = node
        if upper != NOWHERE and self.tree.parent[lower] == upper:
            (start, end), (inner_start, inner_end) = self._slice(upper), self._slice(lower)
            beside = self.by_home[start:inner_start] + self.by_home[inner_end:end]
            if len(beside) * UPDATE_COST < inner_end - inner_start:
                self._update_queue(chain(beside, self.stopping_at.get(lower, ())))
                return
        self._make_queue()

    def exhausts_node(self) -> bool:
        """Whether enough requests can reach the node to fill it: the paper's inreq ≥ W."""
        node, capacity = self.node, self.tree.capacity[self.node]
        if self.pending < capacity or self.links is None:
            return self.pending >= capacity
        subtree = range(node, node + self.paths.size[node])
        arriving = dict.fromkeys(subtree, 0)
        for client in self.rank:
            arriving[self.home[client]] += self.unserved[client]
        for below in reversed(subtree[1:]):
            arriving[self.tree.parent[below]] += min(arriving[below], self.links.spare[below])
        return arriving[node] >= capacity

    def delete_requests(self) -> None:
        """Places a replica and fills it with the clients in turn. One that does not fit is split, or passed over."""
        server, queue, taken = self.node, self.queue, []
        self.replicas.add(server)
        room, turn = self.tree.capacity[server], 0
        while room and (turn := turn if self.split else bisect_left(queue, (-room,), lo=turn)) < len(queue):
            client = queue[turn][-1]
            turn += 1
            requests = min(self.unserved[client], room)
            if self.links:
                requests = min(requests, self.links.narrowest(self.home[client], server))
            if requests == self.unserved[client] or (requests and self.split):
                taken.append(Share(client, server, requests))
                room -= requests
                if self.links:
                    self.tick()
                    self.links.carry(self.home[client], server, requests)
        self.shares += taken
        for client, _, requests in reversed(taken):
            self._leave(client)
            self.unserved[client] -= requests
            if self.unserved[client]:
                self._enter(client)

    def _slice(self, node: int) -> tuple[int, int]:
        return self.first_client[node], self.first_client[node + self.paths.size[node]]

    def _make_queue(self) -> None:
        node, unserved, highest = self.node, self.unserved, self.highest
        start, end = self._slice(node)
        clients = [client for client in self.by_home[start:end] if unserved[client] and highest[client] <= node]
        self.rank = dict(zip(clients, map(self._rank, clients), strict=True))
        self.queue = sorted(self.rank.values())
        self.pending = sum(map(unserved.__getitem__, clients))

    def _update_queue(self, clients: Iterable[int]) -> None:
        node, end = self.node, self.node + self.paths.size[self.node]
        for client in clients:
            waits = self.unserved[client] and self.highest[client] <= node <= self.home[client] < end
            if client in self.rank and not waits:
                self._leave(client)
            elif client not in self.rank and waits:
                self._enter(client)

    def _rank(self, client: int) -> Rank:
        """Where the smallest come first, the clients that can climb least far come before all others."""
        if self.largest_first:
            return -self.unserved[client], client
        return -self.highest[client], self.unserved[client], client

    def _enter(self, client: int) -> None:
        self.rank[client] = rank = self._rank(client)
        insort(self.queue, rank)
        self.pending += self.unserved[client]

    def _leave(self, client: int) -> None:
        del self.queue[bisect_left(self.queue, self.rank.pop(client))]
        self.pending -= self.unserved[client]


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


def some_link_binds(tree: Tree) -> bool:
    all_to_root = [Share(client, 0, demand.requests) for client, demand in enumerate(tree.demands)]
    most = traffic(tree, Plan(frozenset(), all_to_root))
    return any(most[node] > tree.bandwidth[node] for node in tree.nodes)
