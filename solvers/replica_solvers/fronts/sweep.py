"""One round: builds every front from the leaves up, by the steps start, join and place."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from replica_solvers.fronts import staircase
from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, Pair, Shape
from replica_solvers.fronts.serving import TooWide, leftovers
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
    """For each node its fronts: at the start, after each child, and on leaving. None where they grew too wide."""

    order: list[list[int]]
    fronts: list[list[Front] | None]
    dead_end: int | None = None  # a node with an empty front: nothing costs less than the target


def sweep(sieve: Sieve, guide: Guide) -> Round:
    tree = sieve.site.tree
    fronts: list[list[Front] | None] = [None] * len(tree.parent)
    for node in reversed(tree.nodes):
        children = [steps[-1] for child in guide.order[node] if (steps := fronts[child])]
        if len(children) < len(guide.order[node]):
            continue
        with suppress(TooWide):
            fronts[node] = steps = _steps(sieve, node, children, guide.outside and guide.outside[node])
            if not steps[-1]:
                return Round(guide.order, fronts, dead_end=node)
    return Round(guide.order, fronts)


def _steps(sieve: Sieve, node: int, children: list[Front], known: Sequence[Outside] | None) -> list[Front]:
    outside: Sequence[Outside | None] = known or [None] * (len(children) + 2)
    steps = [_start(sieve, node, outside[0])]
    for index, child in enumerate(children, start=1):
        sieve.tick()
        steps.append(_join(sieve, node, steps[-1], child, outside[index]))
    sieve.tick()
    steps.append(_place(sieve, node, steps[-1], outside[-1]))
    return steps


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
    site, room = sieve.site, sieve.site.inside[node]
    if _is_plain(site, left) and _is_plain(site, right):
        if len(left) * len(right) > MOST_PLAIN_SUMS:
            raise TooWide
        return sieve.plain(staircase.join(left, right, room.total), outside)
    if len(left) * len(right) > MOST_SHAPED_SUMS:
        raise TooWide
    outcomes: Outcomes = defaultdict(list)
    for more, dearer, lefts in left:
        for total, cost, rights in right:
            if total + more > room.total:
                break
            outcomes[total + more, cost + dearer].append((lefts, rights))
    return sieve.shaped(outcomes, (left, right), room, outside)


def _place(sieve: Sieve, node: int, front: Front, outside: Outside | None) -> Front:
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
