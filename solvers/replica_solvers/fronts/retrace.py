"""Follows a round's cheapest pair back down the tree, to learn where its replicas are and whom they took."""

from collections import Counter
from typing import NamedTuple

from replica_solvers.fronts.pending import Front, Part, Shape, rides_with, tidy, together
from replica_solvers.fronts.sieves import Sieve
from replica_solvers.fronts.site import Room
from replica_solvers.fronts.sweep import Round, passing, served
from replica_solvers.model import Policy

Replicas = dict[int, list[Part]]  # for each replica, the whole parts that it is known to take


class State(NamedTuple):
    total: int
    cost: int
    shape: Shape


def retrace(sieve: Sieve, round_: Round) -> Replicas:
    """The replicas of the root's cheapest pair. They are a real placement if the round relaxed nothing on its way."""
    replicas: Replicas = {}
    wanted = {0: State(0, round_.listed[0][-1][0][1], ())}
    for node in sieve.site.tree.nodes:
        sieve.tick()
        steps = round_.listed[node]
        state, taken = _before_placing(sieve, node, steps[-2], wanted.pop(node))
        if taken is not None:
            replicas[node] = taken
        for index, child in reversed(list(enumerate(round_.order[node]))):
            state, wanted[child] = _before_joining(sieve, node, steps[index], round_.listed[child][-1], state)
    return replicas


def _before_placing(sieve: Sieve, node: int, front: Front, state: State) -> tuple[State, list[Part] | None]:
    site, room = sieve.site, sieve.site.leaving[node]
    price, paid = site.tree.cost[node], state.cost - site.tree.read_price[node] * state.total
    origins: list[tuple[tuple[bool, Shape], State, list[Part] | None]] = []
    for pair in front:
        total, cost, shapes = pair
        if cost == paid and total == state.total and not site.tree.pinned[node]:
            origins += [(_misfit(sieve, room, state, shape), State(total, cost, shape), None) for shape in shapes]
        if cost + price == paid:
            origins += [
                (_misfit(sieve, room, state, parts), State(total, cost, shape), _taken(shape, parts))
                for left, _, shape, parts in served(site, node, pair, sieve.tries)
                if left == state.total
            ]
    return min(origins, key=lambda origin: origin[0])[1:]


def _before_joining(sieve: Sieve, node: int, left: Front, right: Front, state: State) -> tuple[State, State]:
    shapes_at = {(state.total - total, state.cost - cost): shapes for total, cost, shapes in right}
    origins = [
        (State(total, cost, shape), State(state.total - total, state.cost - cost, other))
        for total, cost, shapes in left
        for other in shapes_at.get((total, cost), ())
        for shape in shapes
    ]
    if len(origins) == 1:
        return origins[0]
    return min(origins, key=lambda two: _misfit(sieve, sieve.site.inside[node], state, two[0].shape + two[1].shape))


def _misfit(sieve: Sieve, room: Room, state: State, parts: Shape) -> tuple[bool, Shape]:
    """Least for the outcome that the state was made from, and among several for the easiest to serve."""
    shape = together(parts, state.total) if sieve.site.policy is Policy.CLOSEST else tidy(parts, len(parts))
    return not (room.admits(shape) and rides_with(state.shape, shape)), shape


def _taken(shape: Shape, left: Shape) -> list[Part]:
    return [part for part in (Counter(shape) - Counter(left)).elements() if part[0]] if left else []
