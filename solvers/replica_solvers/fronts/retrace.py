"""Follows a round's cheapest pair back down the tree, to learn where its replicas are and whom they took."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator

from replica_solvers.fronts.pending import Front, Part, Shape, rides_with, tidy, together
from replica_solvers.fronts.placing import served
from replica_solvers.fronts.sieve import Sieve
from replica_solvers.fronts.site import Room, Site
from replica_solvers.fronts.sweep import Round
from replica_solvers.model import Policy

Replicas = dict[int, list[Part]]  # for each replica, the whole parts that it is known to take
State = tuple[int, int, Shape]  # a total, a cost, and one shape


def retrace(sieve: Sieve, round_: Round) -> Replicas:
    """The replicas of the root's cheapest pair. They are a real placement if the round relaxed nothing on its way."""
    site = sieve.site
    replicas: Replicas = {}
    wanted: dict[int, State] = {0: (0, round_.listed[0][-1][0][1], ())}
    for node in site.tree.nodes:
        sieve.tick()
        fronts, children = round_.listed[node], round_.order[node]
        state, taken = _before_placing(sieve, node, fronts[-2], wanted.pop(node))
        if taken is not None:
            replicas[node] = taken
        for step in reversed(range(len(children))):
            child = children[step]
            state, wanted[child] = _before_joining(site, node, fronts[step], round_.listed[child][-1], state)
    return replicas


def _before_placing(sieve: Sieve, node: int, front: Front, state: State) -> tuple[State, list[Part] | None]:
    site, room = sieve.site, sieve.site.leaving[node]
    least, most = state[0], _most_total(state, room)
    paid = state[1] - site.tree.read_price[node] * least
    before_paying = paid - site.tree.cost[node]
    origins: list[tuple[State, Shape, bool]] = []  # what came in, the parts that went on, and whether a replica served
    relaxed: list[tuple[State, Shape, bool]] = []
    for total, cost, shapes in front:
        if cost == paid and least <= total <= most and not site.tree.pinned[node]:
            origins += [((total, cost, shape), shape, False) for shape in shapes]
        if cost == before_paying:
            for shape in shapes:
                leftovers = served(sieve, node, total, shape, most)
                origins += [((total, cost, shape), parts, True) for left, parts in leftovers if left >= least]
                if total - site.capacity[node] <= most:  # the round may have given up on listing the choices
                    relaxed.append(((total, cost, shape), (), True))
    before, left, serves = origins[0] if origins else max(relaxed)
    if site.shaped and len(origins) > 1:
        before, left, serves = min(origins, key=lambda origin: _misfit(site, room, state, origin[1]))
    return before, _taken(before[2], left) if serves else None


def _before_joining(site: Site, node: int, left: Front, right: Front, state: State) -> tuple[State, State]:
    if len(left) > len(right):
        return _before_joining(site, node, right, left, state)[::-1]
    room = site.inside[node]
    origins = _addends(left, right, state, room)
    first = next(origins)
    if site.shaped and (others := list(origins)):
        return min(first, *others, key=lambda two: _misfit(site, room, state, two[0][2] + two[1][2]))
    return first


def _addends(shorter: Front, longer: Front, state: State, room: Room) -> Iterator[tuple[State, State]]:
    least, most, wanted = state[0], _most_total(state, room), state[1]
    for total, cost, shapes in shorter:
        index = bisect_left(longer, (least - total,))
        while index < len(longer) and longer[index][0] + total <= most:
            more, dearer, others = longer[index]
            if cost + dearer == wanted:
                yield from [((total, cost, shape), (more, dearer, other)) for shape in shapes for other in others]
            index += 1


def _most_total(state: State, room: Room) -> int:
    """The largest total of an outcome that the state may have been made from."""
    return room.total if state[0] == room.flood and not state[2] else state[0]


def _misfit(site: Site, room: Room, state: State, parts: Shape) -> tuple[bool, Shape]:
    """Least for the outcome that the state was made from, and among several for the easiest to serve."""
    total, _, wanted = state
    shape = together(parts, total) if site.policy is Policy.CLOSEST else tidy(parts, len(parts))
    return not (room.admits(shape) and rides_with(wanted, shape)), shape


def _taken(shape: Shape, left: Shape) -> list[Part]:
    if not left or not left[0][0]:  # with no whole part left, the round may have split them all
        return []
    return [part for part in (Counter(shape) - Counter(left)).elements() if part[0]]
