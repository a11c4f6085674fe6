"""The heuristics for the Closest policy (§6.1).

A node may become a server if it can take every request that is pending in its subtree. With QoS and bandwidth, those
requests must also be able to get there.

The paper's top-down heuristics traverse the tree again and again, which is quadratic on a chain. But what the
traversals do in a subtree depends on that subtree alone, until a node above it becomes a server. So one pass from the
leaves up finds the same servers: each node joins the traversals of its children, and becomes a server in the first
traversal that finds it able, in place of all that would have come then or later.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import starmap

from replica_solvers.problem.lowered import NOWHERE, Tree
from replica_solvers.problem.plan import Plan, Share

ROOT = 0


def ctda(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Closest Top Down All: breadth-first traversals, each of which takes every server that it meets."""
    return _top_down(tree, tick, _side_by_side)


def ctdlf(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Closest Top Down Largest First: each traversal visits busier subtrees first, and ends at its first server."""
    depth = tree.from_root([1] * len(tree.nodes))
    return _top_down(tree, tick, lambda children: _one_at_a_time(children, depth))


def cbu(tree: Tree, tick: Callable[[], None]) -> Plan | None:
    """Closest Bottom Up: every node that can be a server becomes one, children before parents. Takes linear time.

    No placement lets fewer requests out of any subtree, so this finds one whenever Closest has one.
    """
    pending, highest = _own_demand(tree)
    servers = []
    for node in reversed(tree.nodes):
        tick()
        if 0 < pending[node] <= tree.capacity[node]:
            servers.append(node)
        elif pending[node]:
            if highest[node] == node or pending[node] > tree.bandwidth[node]:
                return None
            parent = tree.parent[node]
            pending[parent] += pending[node]
            highest[parent] = max(highest[parent], highest[node])
    return _plan(tree, servers)


@dataclass(slots=True)
class _Traversal:
    """What one traversal places in a subtree."""

    servers: list[int]
    requests: int  # that they take
    highest: int  # the last node on the way up that could serve all of those in time


@dataclass(slots=True)
class _Branch:
    """The traversals of a subtree in turn, as long as no node above it becomes a server."""

    requests: int = 0  # of all its clients
    traversals: list[_Traversal] = field(default_factory=list)
    settled: int = 0  # how many of them must be over before the links can carry what is pending
    settled_requests: int = 0  # that those take

    def settle_next(self) -> None:
        self.settled_requests += self.traversals[self.settled].requests
        self.settled += 1


def _top_down(tree: Tree, tick: Callable[[], None], join: Callable[[list[_Branch]], _Branch]) -> Plan | None:
    pending, highest = _own_demand(tree)  # and then what is left after the last traversal: the paper's inreq
    own = list(pending)
    subtrees: dict[int, _Branch] = {}
    for node in reversed(tree.nodes):
        tick()
        below = [subtrees.pop(child) for child in tree.children[node]]
        subtrees[node] = subtree = join(below) if len(below) > 1 else below[0] if below else _Branch()
        subtree.requests += own[node]
        if pending[node] <= tree.capacity[node]:
            _serve_at_first_chance(tree, subtree, _Traversal([node], pending[node], highest[node]))
        elif highest[node] == node or pending[node] > tree.bandwidth[node]:
            return None
        else:
            parent = tree.parent[node]
            pending[parent] += pending[node]
            highest[parent] = max(highest[parent], highest[node])
        while node != ROOT and subtree.requests - subtree.settled_requests > tree.bandwidth[node]:
            subtree.settle_next()
    return _plan(tree, [server for traversal in subtrees[ROOT].traversals for server in traversal.servers])


def _serve_at_first_chance(tree: Tree, subtree: _Branch, last: _Traversal) -> None:
    """The node of `last` could serve after all other traversals. It takes the place of as many of them as it can."""
    (node,), earlier = last.servers, subtree.traversals
    while len(earlier) > subtree.settled:
        if last.requests + earlier[-1].requests > tree.capacity[node] or earlier[-1].highest > node:
            break
        replaced = earlier.pop()
        last.requests += replaced.requests
        last.highest = max(last.highest, replaced.highest)
    if last.requests:
        earlier.append(last)


def _side_by_side(children: list[_Branch]) -> _Branch:
    """CTDA: each traversal goes through all the children."""
    joined, *others = sorted(children, key=lambda child: len(child.traversals), reverse=True)
    for child in others:
        joined.requests += child.requests
        joined.settled_requests += sum(traversal.requests for traversal in child.traversals[: joined.settled])
        for traversal, same in zip(child.traversals, joined.traversals, strict=False):
            same.servers += traversal.servers
            same.requests += traversal.requests
            same.highest = max(same.highest, traversal.highest)
        while joined.settled < child.settled:
            joined.settle_next()
    return joined


def _one_at_a_time(children: list[_Branch], depth: list[int]) -> _Branch:
    """CTDLF: a traversal ends at the shallowest server, and of those at the one below the busiest child."""

    def ranked(place: int, child: _Branch) -> Iterator[tuple[int, int, int, bool, _Traversal]]:
        pending = child.requests
        for number, traversal in enumerate(child.traversals, start=1):
            yield depth[traversal.servers[0]], -pending, place, number == child.settled, traversal
            pending -= traversal.requests

    joined = _Branch(sum(child.requests for child in children))
    for *_, is_last_settled, traversal in heapq.merge(*starmap(ranked, enumerate(children))):
        joined.traversals.append(traversal)
        while is_last_settled and joined.settled < len(joined.traversals):
            joined.settle_next()
    return joined


def _own_demand(tree: Tree) -> tuple[list[int], list[int]]:
    """For each node, the requests that start there, and the last node on the way up that could serve them all."""
    requests, highest = [0] * len(tree.nodes), [ROOT] * len(tree.nodes)
    for demand in tree.demands:
        requests[demand.home] += demand.requests
        highest[demand.home] = max(highest[demand.home], demand.highest)
    return requests, highest


def _plan(tree: Tree, servers: list[int]) -> Plan | None:
    """Each client goes to the first server on its way up."""
    if any(demand.highest == NOWHERE for demand in tree.demands):
        return None
    first = [ROOT] * len(tree.nodes)
    for server in servers:
        first[server] = server
    for node in tree.nodes[1:]:
        first[node] = first[node] or first[tree.parent[node]]
    shares = [Share(client, first[demand.home], demand.requests) for client, demand in enumerate(tree.demands)]
    return Plan.serving(tree, shares)
