"""The heuristics for the Closest policy (§6.1).

A node may become a server if it can take every request that is pending in its subtree. With QoS and bandwidth, those
requests must also be able to get there.
"""

import math
from collections.abc import Callable
from heapq import heappush, heapreplace

from replica_solvers.plan import Plan, Share
from replica_solvers.problem import NOWHERE, Tree

ROOT = 0


def ctda(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Closest Top Down All: breadth-first traversals, each of which takes every server that it meets."""
    flows = _Flows.forwarded(tree)
    while flows.pending[ROOT]:
        served_before, fifo = len(flows.shares), [ROOT]
        for node in fifo:
            tick()
            if flows.can_serve(node):
                flows.serve(node)
            elif flows.pending[node]:
                fifo += tree.children[node]
        if len(flows.shares) == served_before:
            break
        for node in reversed(fifo):
            flows.forward(node)
    return flows.plan()


def ctdlf(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Closest Top Down Largest First: each traversal visits busier subtrees first, and ends at its first server.

    That server is the shallowest one, so a heap of children at each node leads straight to it.
    """
    flows = _Flows.forwarded(tree)
    heaps: list[list[tuple[float, int, int]]] = [[] for _ in tree.nodes]

    def hops_to_server(node: int) -> float:
        if flows.can_serve(node):
            return 0
        return heaps[node][0][0] + 1 if heaps[node] and flows.pending[node] else math.inf

    def rank(node: int) -> tuple[float, int, int]:
        return hops_to_server(node), -flows.pending[node], node

    for node in reversed(tree.nodes[1:]):
        heappush(heaps[tree.parent[node]], rank(node))
    while hops_to_server(ROOT) < math.inf:
        tick()
        node = ROOT
        while not flows.can_serve(node):
            _, _, node = heaps[node][0]
        flows.serve(node)
        while node != ROOT:
            flows.forward(node)
            heapreplace(heaps[tree.parent[node]], rank(node))
            node = tree.parent[node]
    return flows.plan()


def cbu(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Closest Bottom Up: every node that can be a server becomes one, children before parents. Takes linear time.

    No placement lets fewer requests out of any subtree, so this finds one whenever Closest has one.
    """
    flows = _Flows(tree)
    for node in reversed(tree.nodes):
        tick()
        if flows.can_serve(node):
            flows.serve(node)
        flows.forward(node)
    return flows.plan()


class _Flows:
    """The requests that reach each node with the replicas placed so far. A parent learns of a change by `forward`."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.shares: list[Share] = []
        self.pending = [0] * len(tree.nodes)  # the paper's inreq
        self.sent = [0] * len(tree.nodes)  # what the parent has counted of it
        self.due = [0] * len(tree.nodes)  # the requests that their QoS lets go no higher
        self.jammed: list[set[int]] = [set() for _ in tree.nodes]  # the children whose requests cannot all come up
        for demand in tree.demands:
            self.pending[demand.home] += demand.requests
            if demand.highest == NOWHERE:
                self.jammed[demand.home].add(NOWHERE)
            else:
                self.due[demand.highest] += demand.requests

    @classmethod
    def forwarded(cls, tree: Tree) -> "_Flows":
        """The flows of a tree with no replica."""
        flows = cls(tree)
        for node in reversed(tree.nodes):
            flows.forward(node)
        return flows

    def can_serve(self, node: int) -> bool:
        return 0 < self.pending[node] <= self.tree.capacity[node] and not self.jammed[node]

    def serve(self, server: int) -> None:
        """Gives the server all that is pending in its subtree."""
        tree, subtree = self.tree, [server]
        for node in subtree:
            self.pending[node] = 0
            subtree += [child for child in tree.children[node] if self.pending[child]]
            for index in tree.local[node]:
                demand = tree.demands[index]
                self.due[demand.highest] -= demand.requests
                self.shares.append(Share(index, server, demand.requests))

    def forward(self, node: int) -> None:
        if node == ROOT:
            return
        parent, pending = self.tree.parent[node], self.pending[node]
        self.pending[parent] += pending - self.sent[node]
        self.sent[node] = pending
        if self.due[node] or self.jammed[node] or pending > self.tree.bandwidth[node]:
            self.jammed[parent].add(node)
        else:
            self.jammed[parent].discard(node)

    def plan(self) -> Plan | None:
        return None if self.pending[ROOT] else Plan.serving(self.tree, self.shares)
