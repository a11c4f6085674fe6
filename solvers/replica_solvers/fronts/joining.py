"""The join step: adds what leaves a child to what its parent has gathered so far."""

from collections import defaultdict

from replica_solvers.fronts.outside import Outside
from replica_solvers.fronts.pending import PLAIN, Front, has_shapes
from replica_solvers.fronts.sieve import MOST_SHAPED_OUTCOMES, Outcomes, Sieve, TooWide
from replica_solvers.fronts.site import Room
from replica_solvers.fronts.staircase import join_staircases, staircase

MOST_PLAIN_OUTCOMES = 100_000_000  # in one step, which keeps it to about a second


def join(sieve: Sieve, room: Room, left: Front, right: Front, outside: Outside | None) -> Front:
    sieve.tick()
    if len(left) * len(right) > MOST_PLAIN_OUTCOMES:
        raise TooWide
    if sieve.site.shaped:
        if sieve.sees_only_totals:
            left, right = staircase(left), staircase(right)
        elif has_shapes(left) or has_shapes(right):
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
