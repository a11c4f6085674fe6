"""The bound that some multipliers give for one branch. Sums of money are in Python's integers."""

from bisect import bisect_right
from itertools import accumulate
from operator import mul

import numpy as np

from replica_dsl.checker.branches.narrowing import Narrowed
from replica_dsl.checker.branches.network import NO_REPLICA, Network, Tick
from replica_dsl.checker.branches.reading import Array, Multipliers
from replica_dsl.checker.rounds import Rejected
from replica_solvers.model import Policy


def bound_and_losses(network: Network, branch: Narrowed, at: Multipliers) -> tuple[int, Array]:
    """The bound; and for each option, what it adds to the bound to insist on it."""
    options = branch.options
    values = options.cost + at.per_price * options.price + at.per_site - _earnings(network, branch, at)
    values -= at.per_spare * options.capacity.astype(object)
    values[options.capacity == NO_REPLICA] = 0
    least = np.minimum.reduceat(values, branch.first)
    worth = _dot(at.senders, network.steps) - _dot(at.hops, network.limits) + at.per_spare * branch.reserve
    if at.per_price:  # whatever the budget, no placement spends more than each node's dearest option
        worth -= at.per_price * int(min(network.most_price, np.maximum.reduceat(options.price, branch.first).sum()))
    worth -= at.per_site * int(min(network.most_sites, len(least)))
    return worth + least.sum(), values - least[options.node]


def _earnings(network: Network, branch: Narrowed, at: Multipliers) -> Array:
    """By option: the most that its node can earn from the requests that it serves."""
    options, routes = branch.options, branch.routes
    gains = at.senders[routes.sender] - at.per_spare - routes.cost - np.append(at.hops, 0)[routes.hops].sum(axis=1)
    steps, tied = network.steps[routes.sender], branch.is_tied
    of_tied = np.zeros(len(branch.first), object)  # by node
    np.add.at(of_tied, routes.node[tied], gains[tied].astype(object) * steps[tied])

    # The other routes fill the room that is left: a knapsack whose last item may be split, for all options at once.
    offers = np.flatnonzero((gains > 0) & ~tied)
    offers = offers[np.lexsort((-gains[offers], routes.node[offers]))]  # each node's, the most gainful first
    gains, steps = gains[offers].astype(object), steps[offers]
    filled, earned = np.append(0, steps.cumsum()), np.append(0, (gains * steps).cumsum())
    start, end = (routes.node[offers].searchsorted(options.node, side) for side in ("left", "right"))
    room = np.maximum(options.capacity - branch.tied_load[options.node], 0)
    full = np.minimum(filled[start] + room, filled[end])
    last = filled.searchsorted(full, "right") - 1
    earnings = earned[last] - earned[start] + (full - filled[last]) * np.append(gains, 0)[last]

    if at.whole and network.policy is Policy.MULTIPLE:
        raise Rejected("the proof keeps demands whole, and Multiple may split them")
    for node, capacity in at.whole:
        network.tick()
        for option in np.flatnonzero((options.node == node) & (options.capacity == min(capacity, network.total))):
            items = slice(start[option], end[option])
            earnings[option] = _whole(gains[items].tolist(), steps[items].tolist(), int(room[option]), network.tick)
    return np.asarray(earnings + of_tied[options.node])


def _whole(gains: list[int], sizes: list[int], room: int, tick: Tick) -> int:
    """A knapsack of whole items, the most gainful for their size first. It gives up a choice that could not be best."""
    filled, earned = [0, *accumulate(sizes)], [0, *accumulate(map(mul, gains, sizes))]
    best, choices, tries = 0, [(0, room, 0)], 0
    while choices:
        item, left, value = choices.pop()
        best, last = max(best, value), bisect_right(filled, filled[item] + left) - 1
        part = (filled[item] + left - filled[last]) * gains[last] if last < len(gains) else 0
        if value + earned[last] - earned[item] + part > best:
            choices.append((item + 1, left, value))
            if sizes[item] <= left:
                choices.append((item + 1, left - sizes[item], value + gains[item] * sizes[item]))
        if not (tries := tries + 1) % 4096:
            tick()
    return best


def _dot(multipliers: Array, amounts: Array) -> int:
    return sum(map(mul, multipliers.tolist(), amounts.tolist()))
