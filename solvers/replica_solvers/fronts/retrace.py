"""Follows a round's cheapest pair back down the tree, to learn where its replicas are and whom they took."""

from collections import Counter, defaultdict
from typing import NamedTuple

from replica_solvers.fronts.pending import Front, Part, Shape, rides_with, tidy, together
from replica_solvers.fronts.sieve import Sieve
from replica_solvers.fronts.site import Room, Site
from replica_solvers.fronts.sweep import Round, served
from replica_solvers.model import Policy

Replicas = dict[int, list[Part]]  # for each replica, the whole parts that it is known to take


class State(NamedTuple):
    total: int
    cost: int
    shape: Shape

    def totals(self, room: Room) -> range:
        """The totals of the outcomes that this state may have been made from."""
        return range(self.total, (room.total if self.total == room.flood and not self.shape else self.total) + 1)


def retrace(sieve: Sieve, round_: Round) -> Replicas:
    """The replicas of the root's cheapest pair. They are a real placement if the round relaxed nothing on its way."""
    replicas: Replicas = {}
    wanted = {0: State(0, round_.listed[0][-1][0][1], ())}
    for node in sieve.site.tree.nodes:
        sieve.tick()
        fronts = round_.listed[node]
        state, taken = _before_placing(sieve, node, fronts[-2], wanted.pop(node))
        if taken is not None:
            replicas[node] = taken
        for step, child in reversed(list(enumerate(round_.order[node]))):
            state, wanted[child] = _before_joining(sieve.site, node, fronts[step], round_.listed[child][-1], state)
    return replicas


def _before_placing(sieve: Sieve, node: int, front: Front, state: State) -> tuple[State, list[Part] | None]:
    site, room = sieve.site, sieve.site.leaving[node]
    price, paid = site.tree.cost[node], state.cost - site.tree.read_price[node] * state.total
    totals = state.totals(room)
    origins: list[tuple[State, Shape, bool]] = []  # what came in, the parts that went on, and whether a replica served
    relaxed: list[tuple[State, Shape, bool]] = []
    for total, cost, shapes in front:
        if cost == paid and total in totals and not site.tree.pinned[node]:
            origins += [(State(total, cost, shape), shape, False) for shape in shapes]
        for shape in shapes if cost + price == paid else ():
            leftovers = served(sieve, node, total, shape, totals[-1])
            origins += [(State(total, cost, shape), parts, True) for left, parts in leftovers if left in totals]
            if total - site.capacity[node] in totals:  # the round may have given up on listing the choices
                relaxed.append((State(total, cost, shape), (), True))
    before, left, serves = (origins or relaxed)[0]
    if len(origins) > 1:
        before, left, serves = min(origins, key=lambda origin: _misfit(site, room, state, origin[1]))
    return before, _taken(before.shape, left) if serves else None


def _before_joining(site: Site, node: int, left: Front, right: Front, state: State) -> tuple[State, State]:
    room = site.inside[node]
    totals = state.totals(room)
    by_missing_cost: dict[int, Front] = defaultdict(list)
    for pair in right:
        by_missing_cost[state.cost - pair[1]].append(pair)
    origins = [
        (State(total, cost, shape), State(more, dearer, other))
        for total, cost, shapes in left
        for more, dearer, others in by_missing_cost.get(cost, ())
        if total + more in totals
        for shape in shapes
        for other in others
    ]
    if len(origins) == 1:
        return origins[0]
    return min(origins, key=lambda two: _misfit(site, room, state, two[0].shape + two[1].shape))


def _misfit(site: Site, room: Room, state: State, parts: Shape) -> tuple[bool, Shape]:
    """Least for the outcome that the state was made from, and among several for the easiest to serve."""
    shape = together(parts, state.total) if site.policy is Policy.CLOSEST else tidy(parts, len(parts))
    return not (room.admits(shape) and rides_with(state.shape, shape)), shape


def _taken(shape: Shape, left: Shape) -> list[Part]:
    return [part for part in (Counter(shape) - Counter(left)).elements() if part[0]] if left else []
