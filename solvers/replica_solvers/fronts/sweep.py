"""One round: builds every front from the leaves up, by the steps start, join and place."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, Shape
from replica_solvers.fronts.serving import Leftover
from replica_solvers.fronts.shelf import Shelf
from replica_solvers.fronts.sieve import Outcomes, Sieve, TooWide
from replica_solvers.fronts.site import Room, Site
from replica_solvers.fronts.staircase import join_staircases, staircase, without_beaten
from replica_solvers.model import Policy

MOST_PLAIN_OUTCOMES = 100_000_000  # in one step; these two keep it to about a second and a few hundred MB
MOST_SHAPED_OUTCOMES = 500_000


class Guide(NamedTuple):
    """What an earlier round has shown."""

    order: list[list[int]]  # in which each node's children are joined
    exact: dict[int, Shelf]  # the subtrees that it listed with no loss, which need no second look
    outside: dict[int, list[Outside]]  # for each step of the other nodes, and the last step of their children


class Round(NamedTuple):
    order: list[list[int]]
    listed: dict[int, Shelf]  # a node whose fronts grew too wide is missing, and so is every node above it
    exact: dict[int, Shelf]
    dead_end: int | None = None  # a node with an empty front: nothing costs less than the target

    @property
    def optimum(self) -> int | None:
        """The cost of the root's one pair, if the round got that far."""
        return self.listed[0][-1][0][1] if 0 in self.listed and self.dead_end is None else None


def sweep(sieve: Sieve, guide: Guide) -> Round:
    round_ = Round(guide.order, dict(guide.exact), dict(guide.exact))
    for node in reversed(sieve.site.tree.nodes):
        if node not in guide.exact:
            if not _list_node(sieve, node, guide, round_):
                continue
        elif node in guide.outside:
            shelf = guide.exact[node]
            round_.listed[node] = shelf.ending_with(sieve.promising(shelf[-1], guide.outside[node][-1]))
        if round_.listed[node].ends_empty:
            return round_._replace(dead_end=node)
    return round_


def _list_node(sieve: Sieve, node: int, guide: Guide, round_: Round) -> bool:
    """Adds the node's fronts to the round, unless they or its children's are too wide."""
    site, children = sieve.site, guide.order[node]
    sieve.lost = sieve.target is not None
    for child in children:
        if child not in round_.listed:
            return False
        sieve.lost |= child not in round_.exact
    outside: Sequence[Outside | None] = guide.outside.get(node) or [None] * (len(children) + 2)
    shelf, room = Shelf(len(guide.order)), site.inside[node]
    try:
        front = shelf.put(_start(sieve, node))
        for step, child in enumerate(children, start=1):
            front = shelf.put(_flooded(site, room, _join(sieve, room, front, round_.listed[child][-1], outside[step])))
        shelf.put(_flooded(site, site.leaving[node], _place(sieve, node, front, outside[-1])))
    except TooWide:
        return False
    round_.listed[node] = shelf
    if not sieve.lost:
        round_.exact[node] = shelf
    return True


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


def _start(sieve: Sieve, node: int) -> Front:
    site, room = sieve.site, sieve.site.inside[node]
    total = site.own[node]
    if total > room.total:
        return []
    if site.shaped and (parts := site.own_parts(node)):
        return sieve.only(total, parts, room)
    return [(total, 0, PLAIN)]


def _join(sieve: Sieve, room: Room, left: Front, right: Front, outside: Outside | None) -> Front:
    sieve.tick()
    if len(left) * len(right) > MOST_PLAIN_OUTCOMES:
        raise TooWide
    if sieve.site.shaped:
        if sieve.sees_only_totals:
            left, right = staircase(left), staircase(right)
        elif _has_shapes(left) or _has_shapes(right):
            return sieve.shaped(_shaped_sums(left, right, room.total), (left, right), room, outside)
    return sieve.plain(join_staircases(left, right, room.total), outside)


def _shaped_sums(left: Front, right: Front, limit: int) -> Outcomes:
    plain_left, plain_right = [pair for pair in left if pair[2] is PLAIN], [pair for pair in right if pair[2] is PLAIN]
    shaped_right = [pair for pair in right if pair[2] is not PLAIN]
    if len(left) * len(right) - len(plain_left) * len(plain_right) > MOST_SHAPED_OUTCOMES:
        raise TooWide
    outcomes: Outcomes = defaultdict(list)
    if plain_left and plain_right:
        for total, cost, _ in join_staircases(plain_left, plain_right, limit):
            outcomes[total, cost].append((PLAIN, PLAIN))
    for more, dearer, lefts in left:
        for total, cost, rights in shaped_right if lefts is PLAIN else right:
            if total + more > limit:
                break
            outcomes[total + more, cost + dearer].append((lefts, rights))
    return outcomes


def _place(sieve: Sieve, node: int, front: Front, outside: Outside | None) -> Front:
    sieve.tick()
    site, room = sieve.site, sieve.site.leaving[node]
    unserved = [] if site.tree.pinned[node] else _across_link(site, node, front)
    if not (site.shaped and _has_shapes(front)):
        return sieve.plain(staircase(sorted(unserved + _plain_served(site, node, front))), outside)

    outcomes: Outcomes = defaultdict(list)
    for total, cost, shapes in unserved:
        outcomes[total, cost].append((shapes, PLAIN))
    toll = site.tree.read_price[node]
    for left, cost, parts in _shaped_served(sieve, node, front, outside):
        outcomes[left, cost + toll * left].append(((parts,), PLAIN))
    return sieve.shaped(outcomes, (front,), room, outside)


def _shaped_served(sieve: Sieve, node: int, front: Front, outside: Outside | None) -> list[tuple[int, int, Shape]]:
    """The total, cost and parts that a replica may leave of each pair. The best come first, while there is room."""
    capacity, price, limit = sieve.site.capacity[node], sieve.site.tree.cost[node], sieve.site.leaving[node].total
    if outside is not None:
        front = sorted(front, key=lambda pair: pair[1] + outside.at(max(0, pair[0] - capacity)))
    found: list[tuple[int, int, Shape]] = []
    least_plain: dict[int, int] = {}  # by cost
    for total, cost, shapes in front:
        cost += price
        most_left = min(limit, least_plain.get(cost, limit + 1) - 1)
        if outside is not None and sieve.target is not None:
            most_left = outside.last_below(sieve.target - cost, most_left)
        for shape in shapes:
            for left, parts in served(sieve, node, total, shape, most_left, len(found)):
                found.append((left, cost, parts))
                if not parts:
                    least_plain[cost] = left = min(left, least_plain.get(cost, left))
                    most_left = left - 1
        if len(found) > MOST_SHAPED_OUTCOMES:
            raise TooWide
    return found


def _has_shapes(front: Front) -> bool:
    return any(pair[2] is not PLAIN for pair in front)


def _across_link(site: Site, node: int, front: Front) -> Front:
    """The pairs that can cross the node's link, and what they cost on its far side."""
    limit, toll = site.leaving[node].total, site.tree.read_price[node]
    if toll:
        return [(total, cost + toll * total, shapes) for total, cost, shapes in front if total <= limit]
    return front[: bisect_left(front, (limit + 1,))]


def _plain_served(site: Site, node: int, front: Front) -> Front:
    """`served` for a whole staircase at once."""
    capacity, price = site.capacity[node], site.tree.cost[node]
    fitting = bisect_left(front, (capacity + 1,))
    pairs = [(0, front[fitting - 1][1] + price, PLAIN)] if fitting else []
    if site.policy is not Policy.CLOSEST and fitting < len(front):
        overflows = [(total - capacity, cost + price, PLAIN) for total, cost, _ in front[fitting:]]
        pairs += _across_link(site, node, overflows)
    return pairs


def _flooded(site: Site, room: Room, front: Front) -> Front:
    """The front with one pair in place of all that flood the room, unless a deadline tells them apart."""
    if not front or front[-1][0] <= room.flood:
        return front
    costs = [cost for total, cost, shapes in front if total >= room.flood and (shapes is PLAIN or not site.timed)]
    return without_beaten(sorted([*front, (room.flood, min(costs), PLAIN)])) if costs else front
