"""One label dominates another if it is no larger in any column."""

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.vectors.network import Array

BLOCK = 256  # labels that are compared with each other at once


def undominated(labels: Array, tick: Tick) -> Array:
    """The indices of the labels that no other dominates, the cheapest first. Of equal ones, one stays.

    After sorting, a label can be dominated only by an earlier one, and most are by one that is just before them. So
    each block is compared with ever earlier ones that were kept, for as long as any of it is left.
    """
    if len(labels) < 2:
        return np.arange(len(labels))
    columns = labels[:, 1:].T
    columns = columns[(columns != columns[:, :1]).any(axis=1)]
    order = np.lexsort((columns.sum(axis=0), labels[:, 0]))
    columns = columns[:, order]
    if len(columns) < 2:
        return order[:1] if not len(columns) else order[staircase(columns[0])]
    columns = columns - columns.min(axis=1, keepdims=True)
    columns = columns.astype(np.min_scalar_type(columns.max()))  # short numbers compare sooner
    kept, found, count = np.empty_like(columns), [], 0
    for start in range(0, len(order), 8 * BLOCK):
        tick()
        alive = _beyond(kept[:, :count], columns, np.arange(start, min(start + 8 * BLOCK, len(order))))
        while len(alive):
            block, alive = alive[:BLOCK], alive[BLOCK:]
            block = block[~np.tril(_no_larger(columns[:, block], columns[:, block]), -1).any(axis=1)]
            kept[:, count : count + len(block)] = columns[:, block]
            count += len(block)
            found.append(block)
            alive = _beyond(columns[:, block], columns, alive)
    return np.asarray(order[np.concatenate(found)])


def staircase(values: Array) -> Array:
    """Which values are less than all before them."""
    is_new = np.ones(len(values), bool)
    is_new[1:] = values[1:] < np.minimum.accumulate(values)[:-1]
    return is_new


def _beyond(kept: Array, columns: Array, alive: Array) -> Array:
    """Those of the indices whose labels none of `kept` dominates."""
    end, size = kept.shape[1], 32
    while end > 0 and len(alive):
        alive = alive[~_no_larger(kept[:, max(0, end - size) : end], columns[:, alive]).any(axis=1)]
        end, size = end - size, min(4 * size, 8 * BLOCK)
    return alive


def _no_larger(earlier: Array, later: Array) -> Array:
    """By later label and earlier label."""
    is_so: Array = earlier[0] <= later[0][:, None]
    for mine, theirs in zip(earlier[1:], later[1:], strict=True):
        is_so &= mine <= theirs[:, None]
    return is_so
