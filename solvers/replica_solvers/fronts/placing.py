"""The place step: what crosses a node's link, without a replica on the node and with one."""

from bisect import bisect_left
from collections import defaultdict

from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, Shape, has_shapes
from replica_solvers.fronts.serving import Leftover
from replica_solvers.fronts.sieve import MOST_SHAPED_OUTCOMES, Outcomes, Sieve, TooWide
from replica_solvers.fronts.site import Site
from replica_solvers.fronts.staircase import staircase
from replica_solvers.model import Policy


def place(sieve: Sieve, node: int, front: Front, outside: Outside | None) -> Front:
    sieve.tick()
    site, room = sieve.site, sieve.site.leaving[node]
    unserved = [] if site.tree.pinned[node] else _across_link(site, node, front)
    if not (site.shaped and has_shapes(front)):
        return sieve.plain(staircase(sorted(unserved + _plain_served(site, node, front))), outside)

    outcomes: Outcomes = defaultdict(list)
    for total, cost, shapes in unserved:
        outcomes[total, cost].append((shapes, PLAIN))
    toll = site.tree.read_price[node]
    for left, cost, parts in _shaped_served(sieve, node, front, outside):
        outcomes[left, cost + toll * left].append(((parts,), PLAIN))
    return sieve.shaped(outcomes, (front,), room, outside)


def served(sieve: Sieve, node: int, total: int, shape: Shape, most_left: int, spent: int = 0) -> list[Leftover]:
    """What a replica on the node may leave, up to a total of `most_left`."""
    capacity = sieve.site.capacity[node]
    if max(0, total - capacity) > most_left:
        return []
    if total <= capacity:
        return [(0, ())]
    if sieve.site.policy is Policy.CLOSEST:
        return []
    sieve.tick()
    leftovers = sieve.leftovers(total, shape, capacity, most_left, spent)
    return [leftover for leftover in leftovers if leftover[0] <= most_left]


def _shaped_served(sieve: Sieve, node: int, front: Front, outside: Outside | None) -> list[tuple[int, int, Shape]]:
    """The total, cost and parts that a replica may leave of each pair. The best come first, while there is room."""
    capacity, price, limit = sieve.site.capacity[node], sieve.site.tree.cost[node], sieve.site.leaving[node].total
    if outside is not None:
        front = sorted(front, key=lambda pair: pair[1] + outside.at(max(0, pair[0] - capacity)))
    found: list[tuple[int, int, Shape]] = []
    settled: set[int] = set()  # costs with a plain outcome, which beats those of the larger totals still to come
    for total, cost, shapes in front:
        cost += price
        most_left = limit
        if outside is not None and sieve.target is not None:
            most_left = outside.last_below(sieve.target - cost, limit)
        for shape in shapes:
            if cost in settled:
                break
            for left, parts in served(sieve, node, total, shape, most_left, len(found)):
                found.append((left, cost, parts))
                if not parts and left == max(0, total - capacity):
                    settled.add(cost)
        if len(found) > MOST_SHAPED_OUTCOMES:
            raise TooWide
    return found


def _plain_served(site: Site, node: int, front: Front) -> Front:
    """`served` for a whole staircase at once."""
    capacity, price = site.capacity[node], site.tree.cost[node]
    fitting = bisect_left(front, (capacity + 1,))
    pairs = [(0, front[fitting - 1][1] + price, PLAIN)] if fitting else []
    if site.policy is not Policy.CLOSEST and fitting < len(front):
        overflows = [(total - capacity, cost + price, PLAIN) for total, cost, _ in front[fitting:]]
        pairs += _across_link(site, node, overflows)
    return pairs


def _across_link(site: Site, node: int, front: Front) -> Front:
    """The pairs that can cross the node's link, and what they cost on its far side."""
    limit, toll = site.leaving[node].total, site.tree.read_price[node]
    if toll:
        return [(total, cost + toll * total, shapes) for total, cost, shapes in front if total <= limit]
    return front[: bisect_left(front, (limit + 1,))]
