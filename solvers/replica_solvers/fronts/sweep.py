"""One round: builds every front from the leaves up, by the steps start, join and place."""

from collections.abc import Sequence
from typing import NamedTuple

from replica_solvers.fronts.joining import join
from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front
from replica_solvers.fronts.placing import place
from replica_solvers.fronts.shelf import Shelf
from replica_solvers.fronts.sieve import Sieve, TooWide
from replica_solvers.fronts.site import Room, Site
from replica_solvers.fronts.staircase import without_beaten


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
    if not all(map(round_.listed.__contains__, children)):
        return False
    sieve.begin(children_are_exact=all(map(round_.exact.__contains__, children)))
    outside: Sequence[Outside | None] = guide.outside.get(node) or [None] * (len(children) + 2)
    shelf, room = Shelf(len(guide.order)), site.inside[node]
    try:
        front = shelf.put(_start(sieve, node))
        for step, child in enumerate(children, start=1):
            front = shelf.put(_flooded(site, room, join(sieve, room, front, round_.listed[child][-1], outside[step])))
        shelf.put(_flooded(site, site.leaving[node], place(sieve, node, front, outside[-1])))
    except TooWide:
        return False
    round_.listed[node] = shelf
    if not sieve.lost:
        round_.exact[node] = shelf
    return True


def _start(sieve: Sieve, node: int) -> Front:
    site, room = sieve.site, sieve.site.inside[node]
    total = site.own[node]
    if total > room.total:
        return []
    if site.shaped and (parts := site.own_parts(node)):
        return sieve.only(total, parts, room)
    return [(total, 0, PLAIN)]


def _flooded(site: Site, room: Room, front: Front) -> Front:
    """The front with one pair in place of all that flood the room, unless a deadline tells them apart."""
    if not front or front[-1][0] <= room.flood:
        return front
    costs = [cost for total, cost, shapes in front if total >= room.flood and (shapes is PLAIN or not site.timed)]
    return without_beaten(sorted([*front, (room.flood, min(costs), PLAIN)])) if costs else front
