"""All sites together have room for all requests and the reserve. That may rule out each node's best option at once."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from replica_dsl.checker.branches.network import Network, Options
from replica_dsl.checker.branches.reading import Array
from replica_dsl.checker.rounds import Rejected

MOST_CELLS = 3 * 10**7  # in the tables; with the copies that working on them takes, up to 1 GB


def with_covering(network: Network, options: Options, reserve: int, losses: Array, too_much: int) -> Array:
    """Adds to each option's loss the least that the other nodes must then lose, up to `too_much`.

    Each node has an option with no loss. Capacities count grains, each of the proof's `grain` steps, rounded up.
    """
    grain = network.proof.grain
    grains, counts = -(-np.maximum(options.capacity, 0) // grain), np.bincount(options.node)
    first = counts.cumsum() - counts
    needed = max(0, -(-(network.total + reserve) // grain) - int(grains[first].sum()))
    more = np.minimum(grains - grains[first][options.node], needed)  # than the node's smallest option has
    choices = [
        slice(start, start + count) for start, count in zip(first.tolist(), counts.tolist(), strict=True) if count > 1
    ]
    if len(losses) * needed > MOST_CELLS:
        raise Rejected(f'"grain" is so small that a table would be over the limit of {MOST_CELLS:,} numbers')

    def shifted(table: Array, choice: slice) -> Array:
        """By option and grains: the least loss with which that option and the table's nodes have at least so many."""
        windows = sliding_window_view(np.concatenate([np.full(needed, table[0]), table]), needed + 1)
        return np.asarray(np.minimum(windows[needed - more[choice]] + losses[choice, None], too_much))

    nothing = np.append(0, np.full(needed, too_much))
    before, with_each = nothing, []
    for choice in choices:
        network.tick()
        with_each.append(shifted(before, choice))
        before = with_each[-1].min(axis=0)
    found, after = np.full(len(losses), before[needed]), nothing
    for choice, so_far in zip(choices[::-1], with_each[::-1], strict=True):
        found[choice] = (so_far + after[::-1]).min(axis=1)
        after = shifted(after, choice).min(axis=0)
    return np.asarray(np.minimum(found, too_much))
