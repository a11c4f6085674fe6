"""One round: builds every front from the leaves up, by the steps start, join and place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from replica_solvers.fronts import staircase
from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, Pair, Shape
from replica_solvers.fronts.serving import TooWide, leftovers
from replica_solvers.fronts.shelf import Shelf
from replica_solvers.fronts.sieves import Outcomes, Sieve
from replica_solvers.fronts.site import Site
from replica_solvers.model import Policy

MOST_PLAIN_SUMS = 100_000_000  # in one join; these two keep a step to about a second and a few hundred MB
MOST_SHAPED_SUMS = 1_000_000


class Guide(NamedTuple):
    """What an earlier round has shown: for each node and step, a lower bound on the cost of everything else."""

    order: list[list[int]]  # in which each node's children are joined
    outside: Sequence[Sequence[Outside]] | None = None


class Round(NamedTuple):
    order: list[list[int]]
    listed: dict[int, Shelf]  # a node whose fronts grew too wide is missing, and so is every node above it
    dead_end: int | None = None  # a node with an empty front: nothing costs less than the target

    @property
    def optimum(self) -> int | None:
        """The cost of the root's one pair, if the round got that far."""
        return self.listed[0][-1][0][1] if 0 in self.listed and self.dead_end is None else None


def sweep(sieve: Sieve, guide: Guide) -> Round:
    listed: dict[int, Shelf] = {}
    for node in reversed(sieve.site.tree.nodes):
        children = [listed[child] for child in guide.order[node] if child in listed]
        if len(children) < len(guide.order[node]):
            continue
        outside = guide.outside[node] if guide.outside else [None] * (len(children) + 2)
        shelf = Shelf()
        try:
            front = shelf.put(_start(sieve, node, outside[0]))
            for step, child in enumerate(children, start=1):
                front = shelf.put(_join(sieve, node, front, child[-1], outside[step]))
            front = shelf.put(_place(sieve, node, front, outside[-1]))
        except TooWide:
            continue
        listed[node] = shelf
        if not front:
            return Round(guide.order, listed, dead_end=node)
    return Round(guide.order, listed)


def _is_plain(site: Site, front: Front) -> bool:
    return not site.shaped or all([pair[2] is PLAIN for pair in front])


def _start(sieve: Sieve, node: int, outside: Outside | None) -> Front:
    site, room = sieve.site, sieve.site.inside[node]
    total = site.own[node]
    if total > room.total:
        return []
    if site.shaped and (parts := site.own_parts(node)):
        return sieve.shaped({(total, 0): [([parts], PLAIN)]}, (), room, outside)
    return [(total, 0, PLAIN)]


def _join(sieve: Sieve, node: int, left: Front, right: Front, outside: Outside | None) -> Front:
    sieve.tick()
    site, room = sieve.site, sieve.site.inside[node]
    if _is_plain(site, left) and _is_plain(site, right):
        if len(left) * len(right) > MOST_PLAIN_SUMS:
            raise TooWide
        return sieve.plain(staircase.join(left, right, room.total), outside)
    if len(left) * len(right) > MOST_SHAPED_SUMS:
        raise TooWide
    outcomes: Outcomes = defaultdict(list)
    plain_left, plain_right = ([pair for pair in front if pair[2] is PLAIN] for front in (left, right))
    if plain_left and plain_right:
        for total, cost, _ in staircase.join(
            staircase.staircase(plain_left), staircase.staircase(plain_right), room.total
        ):
            outcomes[total, cost].append((PLAIN, PLAIN))
    shaped_right = [pair for pair in right if pair[2] is not PLAIN]
    for more, dearer, lefts in left:
        for total, cost, rights in shaped_right if lefts is PLAIN else right:
            if total + more > room.total:
                break
            outcomes[total + more, cost + dearer].append((lefts, rights))
    return sieve.shaped(outcomes, (left, right), room, outside)


def _place(sieve: Sieve, node: int, front: Front, outside: Outside | None) -> Front:
    sieve.tick()
    site, room = sieve.site, sieve.site.leaving[node]
    pairs = [] if site.tree.pinned[node] else passing(site, node, front)
    if _is_plain(site, front):
        pairs += _plain_served(site, node, front)
        return sieve.plain(staircase.staircase(sorted(pairs)), outside)
    outcomes: Outcomes = defaultdict(list)
    for total, cost, shapes in pairs:
        outcomes[total, cost].append((shapes, PLAIN))
    for pair in front:
        sieve.tick()
        for total, cost, _, parts in served(site, node, pair, sieve.tries):
            outcomes[total, cost].append(((parts,), PLAIN))
    return sieve.shaped(outcomes, (front,), room, outside)


def passing(site: Site, node: int, front: Front) -> Front:
    """The pairs that can pass a node with no replica, and what they cost on the far side of its link."""
    limit, toll = site.leaving[node].total, site.tree.read_price[node]
    return [(total, cost + toll * total, shapes) for total, cost, shapes in front if total <= limit]


def served(site: Site, node: int, pair: Pair, tries: int | None) -> Iterator[tuple[int, int, Shape, Shape]]:
    """What a replica can make of a pair: the new total and cost, the shape that it took from, and the parts left."""
    total, cost, shapes = pair
    capacity, limit, toll = site.capacity[node], site.leaving[node].total, site.tree.read_price[node]
    cost += site.tree.cost[node]
    if total <= capacity:
        yield 0, cost, shapes[0], ()
    elif site.policy is not Policy.CLOSEST and total - capacity <= limit:
        for shape in shapes:
            for left, parts in leftovers(total, shape, capacity, tries):
                if left <= limit:
                    yield left, cost + toll * left, shape, parts


def _plain_served(site: Site, node: int, front: Front) -> Front:
    """`served` for a whole staircase at once."""
    capacity, price = site.capacity[node], site.tree.cost[node]
    fitting = [cost for total, cost, _ in front if total <= capacity]
    pairs = [(0, fitting[-1] + price, PLAIN)] if fitting else []
    if site.policy is not Policy.CLOSEST and len(fitting) < len(front):
        pairs += passing(
            site, node, [(total - capacity, cost + price, PLAIN) for total, cost, _ in front[len(fitting) :]]
        )
    return pairs
