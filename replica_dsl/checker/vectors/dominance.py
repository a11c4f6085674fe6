"""A label dominates another if it is no larger in any column."""

import numpy as np

from replica_dsl.checker.vectors.network import Array, Tick

AT_ONCE = 512  # labels on each side of one comparison


def undominated(labels: Array, tick: Tick) -> Array:
    """The labels that no other dominates, the cheapest first."""
    if len(labels) < 2:
        return labels
    varying = 1 + np.flatnonzero((labels[:, 1:] != labels[0, 1:]).any(axis=0))
    labels = labels[np.lexsort((labels[:, varying].sum(axis=1), labels[:, 0]))]
    if len(varying) < 2:
        return labels[new_lows(labels[:, varying].sum(axis=1))]
    # From here on the cost needs no look: a label is compared only with earlier ones.
    columns, kept = labels[:, varying].T - labels[:, varying].min(axis=0)[:, None], np.arange(0)
    columns = np.ascontiguousarray(columns, np.min_scalar_type(columns.max()))  # short numbers compare sooner
    for start in range(0, len(labels), AT_ONCE):
        open_, end, size = np.arange(start, min(start + AT_ONCE, len(labels))), len(kept), 16
        while end > 0 and len(open_):  # the latest are the likeliest to dominate, so they go first
            tick()
            open_ = open_[~_no_larger(columns, kept[max(0, end - size) : end], open_).any(axis=1)]
            end, size = end - size, min(4 * size, 4 * AT_ONCE)
        kept = np.concatenate([kept, open_[~np.tril(_no_larger(columns, open_, open_), -1).any(axis=1)]])
    return labels[kept]


def new_lows(values: Array) -> Array:
    """Which values are less than all before them."""
    return np.concatenate([[True], values[1:] < np.minimum.accumulate(values)[:-1]])


def _no_larger(columns: Array, these: Array, those: Array) -> Array:
    """For each of `those`, which of `these` are no larger in any column."""
    found = np.ones((len(those), len(these)), bool)
    for column in columns:
        found &= column[these] <= column[those, None]
    return found
