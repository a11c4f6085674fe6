"""Sends each client to a server, in one pass from the leaves up, once the replicas are chosen.

Each replica serves the most urgent requests first (earliest deadline first), which is optimal under Closest and
Multiple. Under Upwards it is a heuristic for bin packing. The same pass, choosing replicas as it goes, gives greedy
placements.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import takewhile

from replica_solvers.control.clock import Tick
from replica_solvers.fronts.backtracking import Opened, Replicas
from replica_solvers.fronts.labels import Part
from replica_solvers.fronts.preprocessing import PreparedTree, Waiting
from replica_solvers.fronts.subset_sum import full_subsets
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Choice, as_named
from replica_solvers.problem.plan import Plan, Share

SMALL_CLIENT_RATIO = 12
FILL_SAMPLE = 48

Served = tuple[int, int, int]  # the fields of a `Share`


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

    def take_all(self, node: int) -> list[Served]:
        waiting, self.waiting, self.total = self.waiting, [], 0
        return [(demand, node, requests) for _, requests, demand in waiting]

    def take(self, index: int, node: int, at_most: int) -> Served:
        deadline, requests, demand = self.waiting.pop(index)
        if requests > at_most:
            self.waiting.append((deadline, requests - at_most, demand))
            requests = at_most
        self.total -= requests
        return demand, node, requests

    def is_due(self, capacity_above: int) -> bool:
        return bool(self.waiting) and self.waiting[-1][0] >= capacity_above


def assign(tree: PreparedTree, replicas: Replicas) -> Plan | None:
    """A valid plan on these replicas. Under Upwards it needs to be told whom they take, or luck."""
    return _walk_up(tree, lambda node, _: replicas.get(node))


def greedy_plan(tree: PreparedTree) -> Plan | None:
    """A plan in which every node takes all that it can: dear, but the likeliest to exist."""
    return _walk_up(tree, lambda node, _: _largest(tree, node))


def reduced_cost_plan(tree: PreparedTree, worthwhile: Mapping[int, Choice]) -> Plan | None:
    """A plan in which a worthwhile choice is made once it can be filled, and another only as capacity runs out."""
    backlog = 2 if tree.policy is Policy.UPWARDS else 1  # an exact fill needs clients to choose from

    def choose(caution: int, node: int, queue: Queue) -> Opened | None:
        upstream = tree.leaving[node]
        if queue.total * caution > upstream.total or queue.is_due(upstream.capacity) or tree.choices[node][0].replica:
            return _largest(tree, node)
        choice = worthwhile.get(node)
        return (
            Opened(choice, []) if choice and queue.total >= min(backlog * choice.capacity, tree.below[node]) else None
        )

    # Waiting until the last moment saves replicas, but unsplittable clients may then not fit.
    return _walk_up(tree, partial(choose, 1)) or _walk_up(tree, partial(choose, 2))


def repaired_plan(tree: PreparedTree, replicas: Mapping[int, Choice], tick: Tick) -> Plan | None:
    """A plan on nearly these replicas. Where clients get stuck, the cheapest step up is taken on their way."""
    chosen = {node: Opened(choice, []) for node, choice in replicas.items()}

    def step_up(stuck: int, queue: Queue) -> None:
        due = [entry for entry in queue.waiting if entry[0] >= tree.leaving[stuck].capacity] or queue.waiting
        passed = {
            n for _, _, demand in due for n in takewhile(stuck.__le__, tree.tree.path(tree.tree.demands[demand].home))
        }
        steps = []
        for node in passed:
            capacity, cost = chosen[node].choice[:2] if node in chosen else (0, 0)
            steps += [(c.cost - cost, -c.capacity, node, c) for c in tree.choices[node] if c.capacity > capacity][:1]
        if steps:
            *_, node, choice = min(steps)
            chosen[node] = Opened(choice, [])

    for _ in range(tree.parameters.repairs):
        tick()
        if plan := _walk_up(tree, lambda node, _: chosen.get(node), step_up):
            return plan
    return None


def _largest(tree: PreparedTree, node: int) -> Opened | None:
    choice = tree.choices[node][-1]
    return Opened(choice, []) if choice.replica else None


def _walk_up(
    tree: PreparedTree,
    choose: Callable[[int, Queue], Opened | None],
    when_stuck: Callable[[int, Queue], None] | None = None,
) -> Plan | None:
    """With `when_stuck`, the pass goes on without the requests that are stuck, to find every such node."""
    is_valid = True
    queues: dict[int, Queue] = {}  # of the nodes that a child has sent requests to
    pinned = tree.tree.pinned
    shares: list[Share] = []
    for node in reversed(tree.nodes):
        queue = queues.pop(node, None) or Queue(tree.waiting[node], tree.own[node])
        if queue.total and (opened := choose(node, queue)):
            shares += as_named(Share, _serve(tree, node, queue, opened))
        if queue.total:
            upstream = tree.leaving[node]
            must_stop = pinned[node] and tree.policy is Policy.CLOSEST
            if must_stop or queue.total > upstream.total or queue.is_due(upstream.capacity):
                if when_stuck is None:
                    return None
                is_valid = False
                when_stuck(node, queue)
            else:
                if (parent := tree.parent[node]) not in queues:
                    queues[parent] = Queue(tree.waiting[parent], tree.own[parent])
                queues[parent].absorb(queue)
    return Plan.serving(tree.tree, shares) if is_valid else None


def _serve(tree: PreparedTree, node: int, queue: Queue, opened: Opened) -> list[Served]:
    overflow = queue.total - opened.choice.capacity  # what stays in the queue if the replica is filled
    if overflow <= 0:
        return queue.take_all(node)
    if tree.policy is Policy.UPWARDS:
        return _serve_unsplit(tree, node, queue, overflow, opened.taken)
    shares: list[Served] = []
    while tree.policy is Policy.MULTIPLE and queue.total > overflow:
        shares.append(queue.take(-1, node, queue.total - overflow))
    return shares


def _serve_unsplit(tree: PreparedTree, node: int, queue: Queue, overflow: int, taken: Iterable[Part]) -> list[Served]:
    shares = []
    for size, deadline, _ in taken:
        index = bisect_left(queue.waiting, (deadline, size))
        is_here = index < len(queue.waiting) and queue.waiting[index][:2] == (deadline, size)
        if is_here and size <= queue.total - overflow:
            shares.append(queue.take(index, node, size))
    for deadline in sorted({entry[0] for entry in queue.waiting}, reverse=True) if tree.has_deadlines else [0]:
        while queue.waiting and _goes_first(queue, deadline, queue.total - overflow, tree.leaving[node].capacity):
            shares.append(queue.take(-1, node, queue.total))
        while queue.total > overflow and (chosen := _best_fill(queue, deadline, queue.total - overflow)):
            shares += [queue.take(index, node, queue.total) for index in chosen]
    return shares


def _goes_first(queue: Queue, deadline: int, spare: int, capacity_above: int) -> bool:
    """Whether the last in the queue can go no further, or the replica is still too empty for its choice to matter."""
    urgency, size, _ = queue.waiting[-1]
    return urgency >= deadline and size <= spare and (urgency >= capacity_above or size * SMALL_CLIENT_RATIO <= spare)


def _best_fill(queue: Queue, deadline: int, spare: int) -> list[int]:
    """Places in the queue, the last first, of clients that are at least so urgent."""
    places = range(len(queue.waiting) - 1, bisect_left(queue.waiting, (deadline,)) - 1, -1)
    sample: Sequence[int] = places
    if len(places) > (half := FILL_SAMPLE // 2):
        rest = places[half:]
        sample = [*places[:half], *reversed(rest[:: -(len(rest) // half + 1)])]  # spread out, with the smallest client
    sizes = [queue.waiting[place][1] for place in sample]
    if not sizes or min(sizes) > spare:
        return []
    ((_, taken),) = full_subsets(sizes, spare)
    return [place for index, place in enumerate(sample) if taken >> index & 1]
