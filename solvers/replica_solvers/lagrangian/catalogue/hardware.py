"""Whole servers for a catalogue, by a dynamic program on the tree. Multipliers buy fractions of them.

For each of some amounts of space, its *offsets*, a label has the least that is pending outside the titles that would
fit in so much. Labels add up at a join. A node with disk d and capacity W leaves, at offset o, at least what was
pending at o + d, and at least what was pending at o less W. Each price has one label, so after the start the time
depends little on the tree, and not on the number of titles.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.catalogue.arrays import FITS_INT64, Array, Catalogue


class Starts:
    """The offsets, and the label of each node's own demand."""

    def __init__(self, catalogue: Catalogue, tick: Tick) -> None:
        self.catalogue, self.offsets, self.pending = catalogue, _offsets(catalogue), list[list[int]]()
        for senders in catalogue.local:
            tick()
            own = catalogue.demand[senders].sum(axis=0).tolist() if senders else []
            self.pending.append(_outside_the_best(own, catalogue.problem.disk.weights, self.offsets))


class _Front(NamedTuple):
    levels: Array  # prices in grains, ascending
    labels: Array  # the steps that are pending at each offset; the read cost so far; and in a beam, each node's rack


class _Program:
    def __init__(self, starts: Starts, to_beat: int, levels: int, more_columns: int, tick: Tick) -> None:
        """It counts prices in grains, of which there are at most `levels` below the cost to beat."""
        catalogue, problem = starts.catalogue, starts.catalogue.problem
        self.catalogue, self.problem, self.offsets, self.tick = catalogue, problem, starts.offsets, tick
        self.most_price = -(-(to_beat - problem.access_cost) // problem.storage_weight)  # no cheaper placement pays it
        self.grain, self.reads = -(-self.most_price // levels) or 1, len(self.offsets)
        whole = np.int64 if max(catalogue.ceiling, catalogue.largest) < FITS_INT64 else object
        leaving: dict[int, _Front] = {}
        for node in reversed(catalogue.nodes):
            front = _Front(np.zeros(1, int), np.array([starts.pending[node] + [0] * (1 + more_columns)], whole))
            for child in catalogue.children[node]:
                fewer, more = sorted((front, leaving.pop(child)), key=lambda each: len(each.levels))
                sums = [_Front(more.levels + level, more.labels + label) for level, label in zip(*fewer, strict=True)]
                front = self._one_for_each_price(sums or [fewer])
            leaving[node] = self._place(node, front)
        self.root = leaving[0]
        pairs = zip(self.root.levels.tolist(), self.root.labels[:, self.reads].tolist(), strict=True)
        self.costs = [
            level * self.grain * problem.storage_weight + reads + problem.access_cost for level, reads in pairs
        ]

    def _place(self, node: int, front: _Front) -> _Front:
        catalogue, problem, site, reads = self.catalogue, self.problem, self.catalogue.sites[node], self.reads
        work, size, limit = (
            min(problem.capacity.weights),
            min(problem.bandwidth.weights),
            problem.bandwidth.limits[node],
        )
        padded = np.column_stack([front.labels[:, :reads], np.zeros_like(front.levels)])
        outcomes = [] if catalogue.pinned[node].any() else [front]
        for number, (price, capacity, disk, _) in enumerate(site.racks):
            further = [bisect_right(self.offsets, offset + disk - 1) for offset in self.offsets]
            served = (capacity // work if work else catalogue.requests) * int(catalogue.can_serve[node])
            outcomes.append(_Front(front.levels + (site.setup + price) // self.grain, labels := front.labels.copy()))
            labels[:, :reads] = np.maximum(padded[:, further], padded[:, :reads] - served)
            labels[:, reads + 1 + node : reads + 2 + node] = 1 + number
        most = 0 if not node else catalogue.requests if limit is None or not size else limit // size
        fitting = [_Front(*(each[labels[:, 0] <= most] for each in (levels, labels))) for levels, labels in outcomes]
        for _, labels in fitting:
            labels[:, reads] += labels[:, 0] * problem.read_cost[node]
        return self._one_for_each_price(fitting or [_Front(front.levels[:0], front.labels[:0])])

    def _one_for_each_price(self, fronts: Sequence[_Front]) -> _Front:
        self.tick()
        levels = np.unique(np.concatenate([front.levels for front in fronts]))
        levels = levels[levels * self.grain < self.most_price]
        kept = np.full(
            (len(levels), fronts[0].labels.shape[1]),
            self.catalogue.ceiling + self.catalogue.requests,
            fronts[0].labels.dtype,
        )
        for front in fronts:
            places = levels.searchsorted(front.levels[front.levels * self.grain < self.most_price])
            kept[places] = self._better(kept[places], front.labels[: len(places)])
        is_useful = self._are_useful(kept)
        return _Front(levels[is_useful], kept[is_useful])

    def _better(self, mine: Array, theirs: Array) -> Array:
        raise NotImplementedError

    def _are_useful(self, labels: Array) -> Array:
        """Those that no cheaper one beats at every offset."""
        rows, cheaper = labels[:, : self.reads + 1], np.tri(len(labels), k=-1, dtype=bool)
        for column in rows.T:
            cheaper &= column <= column[:, None]
        return np.asarray(~cheaper.any(axis=1))


class HardwareBound(_Program):
    """The label of a price is the least of all at that price, offset by offset. That is a relaxation."""

    def __init__(self, starts: Starts, to_beat: int, levels: int, tick: Tick) -> None:
        super().__init__(starts, to_beat, levels, 0, tick)
        self.bound: int = min([self.most_price * self.problem.storage_weight + self.problem.access_cost, *self.costs])

    def _better(self, mine: Array, theirs: Array) -> Array:
        return np.asarray(np.minimum(mine, theirs))

    def proof(self) -> dict[str, Any]:
        units = {"cost": self.problem.cost_unit, "price": self.problem.price_unit, "space": self.problem.disk.unit}
        return {
            "kind": "hardware",
            "version": 1,
            **{f"{name}_unit": list(unit.as_integer_ratio()) for name, unit in units.items()},
            "most_price": self.most_price,
            "grain": self.grain,
            "offsets": self.offsets,
        }


class HardwareBeam(_Program):
    """The label of a price is a real one, that which leaves least. Its servers may well serve the catalogue."""

    def __init__(self, starts: Starts, to_beat: int, levels: int, tick: Tick) -> None:
        super().__init__(starts, to_beat, levels, len(starts.pending), tick)

    def _better(self, mine: Array, theirs: Array) -> Array:
        scores = [
            each[:, 0].astype(float) + each[:, : self.reads].astype(float).mean(axis=1) for each in (mine, theirs)
        ]
        return np.where((scores[1] < scores[0])[:, None], theirs, mine)

    def _are_useful(self, labels: Array) -> Array:
        return np.asarray(super()._are_useful(labels) | (labels[:, 0] == 0))

    def choices(self) -> list[list[int]]:
        """The cheapest first: for each node, 1 + the number of its rack, or 0 for none."""
        return [self.root.labels[each, self.reads + 1 :].tolist() for each in np.argsort(self.costs)]


def _outside_the_best(steps: list[int], spaces: list[int], offsets: list[int]) -> list[int]:
    """At each offset, the steps that no choice of titles within that space covers: a fractional knapsack."""
    finest = max(spaces) ** 2 + 1  # times this, two densities that differ do so by at least 1
    titles = [(each, space) for each, space in zip(steps, spaces, strict=False) if each and space]
    titles.sort(key=lambda title: -(title[0] * finest // title[1]))
    covered, filled = (list(accumulate((title[column] for title in titles), initial=0)) for column in (0, 1))
    outside = []
    for offset in offsets:
        whole = bisect_right(filled, offset) - 1
        part = titles[whole][0] * (offset - filled[whole]) // titles[whole][1] if whole < len(titles) else 0
        outside.append(covered[-1] - covered[whole] - part)
    return outside


def _offsets(catalogue: Catalogue) -> list[int]:
    """The sums of disks below the whole catalogue's space. Of those that lie close, the largest stands for all."""
    parameters, total = catalogue.parameters, int(catalogue.space.sum())
    disks = sorted({rack.disk for site in catalogue.sites for rack in site.racks if 0 < rack.disk < total})
    sums = _thinned(disks, parameters.most_offsets)
    for _ in range(math.ceil(math.log2(total / disks[0])) if disks else 0):
        sums = _thinned(sorted({*sums, *(a + b for a in sums for b in sums if a + b < total)}), parameters.most_offsets)
    return [0, *sums]


def _thinned(amounts: list[int], most: int) -> list[int]:
    """The last of each run, where the runs are parted at the widest relative gaps."""
    gaps = sorted(range(len(amounts) - 1), key=lambda place: amounts[place] / amounts[place + 1])
    return sorted({*(amounts[place] for place in gaps[: most - 1]), *amounts[-1:]})
