"""Sends each client to a server, from the leaves up, once the replicas are chosen."""

from bisect import bisect_left, insort
from collections.abc import Callable, Container, Iterable
from functools import partial

from replica_solvers.fronts.pending import Part
from replica_solvers.fronts.retrace import Replicas
from replica_solvers.fronts.site import Site, Waiting
from replica_solvers.fronts.subset_sum import full_subsets
from replica_solvers.model import Policy
from replica_solvers.plan import Plan, Share

SAMPLE = 48  # of a long queue, this many clients are tried for an exact fill


class Queue:
    """The requests that have come up to a node, the most urgent and then the largest last."""

    __slots__ = ("total", "waiting")

    def __init__(self, waiting: list[Waiting], total: int) -> None:
        self.waiting, self.total = sorted(waiting), total

    def absorb(self, other: "Queue") -> None:
        shorter = other.waiting
        if len(shorter) > len(self.waiting):
            self.waiting, shorter = shorter, self.waiting
        for entry in shorter:
            insort(self.waiting, entry)
        self.total += other.total

    def take_all(self, node: int) -> list[Share]:
        waiting, self.waiting, self.total = self.waiting, [], 0
        return [Share(demand, node, requests) for _, requests, demand in waiting]

    def take(self, index: int, node: int, at_most: int) -> Share:
        deadline, requests, demand = self.waiting.pop(index)
        if requests > at_most:
            self.waiting.append((deadline, requests - at_most, demand))
            requests = at_most
        self.total -= requests
        return Share(demand, node, requests)

    def is_due(self, capacity_above: int) -> bool:
        return bool(self.waiting) and self.waiting[-1][0] >= capacity_above


def assign(site: Site, replicas: Replicas) -> Plan | None:
    """A valid plan on these replicas. Under Closest and Multiple it finds one if there is one.

    Under Upwards it needs to be told whom they take, or luck.
    """
    return _walk_up(site, lambda node, _: node in replicas, replicas)


def assign_eagerly(site: Site) -> Plan | None:
    """A plan in which every node takes all that it can: dear, but the likeliest to exist."""
    return _walk_up(site, lambda _, __: True, {})


def assign_thriftily(site: Site, bargains: Container[int]) -> Plan | None:
    """A plan in which a bargain serves once it can be filled, and another node only when room is running out."""
    backlog = 2 if site.policy is Policy.UPWARDS else 1  # an exact fill needs clients to choose from

    def serves(caution: int, node: int, queue: Queue) -> bool:
        room = site.leaving[node]
        if queue.total * caution > room.total or queue.is_due(room.capacity) or site.tree.pinned[node]:
            return True
        return node in bargains and queue.total >= min(backlog * site.capacity[node], site.below[node])

    # Waiting until the last moment saves replicas, but whole clients may then not fit.
    return _walk_up(site, partial(serves, 1), {}) or _walk_up(site, partial(serves, 2), {})


def _walk_up(site: Site, serves: Callable[[int, Queue], bool], taken: Replicas) -> Plan | None:
    tree = site.tree
    queues = list(map(Queue, site.waiting, site.own))
    shares: list[Share] = []
    for node in reversed(tree.nodes):
        queue = queues.pop()
        if queue.total and serves(node, queue):
            shares += _serve(site, node, queue, taken.get(node, ()))
        if queue.total:
            room = site.leaving[node]
            must_stop = site.policy is Policy.CLOSEST and tree.pinned[node]
            if must_stop or queue.total > room.total or queue.is_due(room.capacity):
                return None
            queues[tree.parent[node]].absorb(queue)
    return Plan.serving(tree, shares)


def _serve(site: Site, node: int, queue: Queue, taken: Iterable[Part]) -> list[Share]:
    overflow = queue.total - site.capacity[node]  # what stays in the queue if the replica is filled
    if overflow <= 0:
        return queue.take_all(node)
    if site.policy is Policy.UPWARDS:
        return _serve_whole(site, node, queue, taken)
    shares = []
    while site.policy is Policy.MULTIPLE and queue.total > overflow:
        shares.append(queue.take(-1, node, queue.total - overflow))
    return shares


def _serve_whole(site: Site, node: int, queue: Queue, taken: Iterable[Part]) -> list[Share]:
    capacity = site.capacity[node]
    overflow = queue.total - capacity
    shares = []
    for size, deadline, _ in taken:
        index = bisect_left(queue.waiting, (deadline, size))
        is_here = index < len(queue.waiting) and queue.waiting[index][:2] == (deadline, size)
        if is_here and size <= queue.total - overflow:
            shares.append(queue.take(index, node, size))
    while queue.waiting and _goes_first(queue, queue.total - overflow, site.leaving[node].capacity):
        shares.append(queue.take(-1, node, capacity))
    while chosen := _best_fill(queue, queue.total - overflow):
        shares += [queue.take(index, node, capacity) for index in chosen]
    return shares


def _goes_first(queue: Queue, spare: int, capacity_above: int) -> bool:
    """Whether the last in the queue can go no further, or the replica is still too empty for its choice to matter."""
    size = queue.waiting[-1][1]
    return size <= spare and (queue.is_due(capacity_above) or size * SAMPLE // 4 <= spare)


def _best_fill(queue: Queue, spare: int) -> list[int]:
    """Places in the queue, the last first."""
    places = range(len(queue.waiting) - 1, -1, -1)
    half = SAMPLE // 2
    rest = places[half:]
    sample = [*places[:half], *reversed(rest[:: -(len(rest) // half + 1)])]  # spread out, with the smallest client
    ((_, taken),) = full_subsets([queue.waiting[place][1] for place in sample], spare)
    return [place for index, place in enumerate(sample) if taken >> index & 1]
