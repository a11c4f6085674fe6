"""One round: a pass from the leaves to the root, and the way back from its best label to a design."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.vectors.completion import LEAVING, Bound, Bounds, Table, measured, rest_of
from replica_solvers.vectors.components import Layout, layout_of
from replica_solvers.vectors.dominance import undominated
from replica_solvers.vectors.network import Array, TooWide
from replica_solvers.vectors.steps import Steps


class Outcomes(NamedTuple):
    """Labels, each with the label that it came from, and the child's label or the option that was added."""

    labels: Array
    source: Array
    added: Array

    def only(self, kept: Array) -> "Outcomes":
        return Outcomes(self.labels[kept], self.source[kept], self.added[kept])


class Round:
    """It drops the labels that cannot cost less than `target`. With a `width` it is a beam, and proves nothing."""

    def __init__(
        self, steps: Steps, bounds: Bounds, target: int, tick: Tick, width: int | None = None, lists_root: bool = True
    ) -> None:
        self.steps, self.network, self.bounds, self.target, self.tick = steps, steps.network, bounds, target, tick
        self.width, self.parameters = width, steps.network.parameters
        self.joined: dict[int, list[Outcomes]] = {}
        self.placed: dict[int, Outcomes] = {}
        self.labels = 0
        self.is_empty = not all(map(self._list, reversed(self.network.nodes[not lists_root :])))

    @property
    def optimum(self) -> int:
        return int(self.placed[0].labels[0, 0])

    def tables(self) -> dict[int, Table]:
        return {
            node: Table([each.labels for each in self.joined[node]], last.labels) for node, last in self.placed.items()
        }

    def at_root(self) -> list[Array]:
        """The root's start, and the front that leaves each of its children."""
        return [self.steps.start(0), *(self.placed[child].labels for child in self.network.children[0])]

    def chosen(self, at_root: tuple[int, list[int]] | None = None) -> list[int]:
        """Each node's option in the cheapest design; or in that with this option at the root, and labels below it."""
        label, options = (
            (dict(zip(self.network.children[0], at_root[1], strict=True)), [at_root[0]]) if at_root else ({0: 0}, [])
        )
        for node in self.network.nodes[len(options) :]:
            _, source, added = self.placed[node]
            options.append(int(added[label[node]]))
            index = source[label[node]]
            for child, step in zip(self.network.children[node][::-1], self.joined[node][:0:-1], strict=True):
                label[child], index = step.added[index], step.source[index]
        return options

    def _list(self, node: int) -> bool:
        self.tick()
        nowhere = np.zeros(1, int)
        fronts = self.joined[node] = [Outcomes(self.steps.start(node), nowhere, nowhere)]
        for step, child in enumerate(self.network.children[node], start=1):
            fronts.append(
                self._join(node, fronts[-1].labels, self.placed[child].labels, self.bounds.get((node, step), ()))
            )
            if not len(fronts[-1].labels):
                return False
        self.placed[node] = self._place(node, fronts[-1].labels)
        return bool(len(self.placed[node].labels))

    def _join(self, node: int, left: Array, right: Array, bounds: Sequence[Bound]) -> Outcomes:
        steps, layout = self.steps, self.steps.layouts[node]

        def outcomes(rows: slice) -> Outcomes:
            # Costs and measures add up, so most pairs are dropped before their labels are made.
            is_open = np.ones((len(left[rows]), len(right)), bool)
            for bound in bounds if is_open.size > self.parameters.few_pairs and not self.width else ():
                mine, theirs = (measured(layout, bound.measure, side)[0] for side in (left[rows], right))
                costs = steps.charged(left[rows])[:, None] + steps.charged(right)
                is_open &= costs + bound.of_usual(mine[:, None] + theirs) < self.target
            source, added = np.nonzero(is_open)
            labels = steps.join(node, left[rows][source], right[added])
            return Outcomes(labels, source + rows.start, added).only(steps.fit_inside(node, labels))

        return self._front(outcomes, len(left), len(right), layout, bounds)

    def _place(self, node: int, front: Array) -> Outcomes:
        steps, options = self.steps, len(self.network.options[node].servers)

        def outcomes(rows: slice) -> Outcomes:
            source, added = np.divmod(np.arange(len(front[rows]) * options), max(options, 1))
            labels, excess, _ = steps.place(node, front[rows][source], added)
            return Outcomes(labels, source + rows.start, added).only(~excess.any(axis=1) & steps.within_budget(labels))

        if not node:
            return self._front(outcomes, len(front), options, layout_of(frozenset()), ())
        above = steps.layouts[self.network.parent[node]]
        return self._front(outcomes, len(front), options, above, self.bounds.get((node, LEAVING), ()))

    def _front(
        self, outcomes: Callable[[slice], Outcomes], rows: int, each: int, layout: Layout, bounds: Sequence[Bound]
    ) -> Outcomes:
        """What stays of the outcomes of so many labels, which are made a block at a time."""
        if rows * each > self.parameters.most_vector_outcomes:
            raise TooWide
        size, count = max(1, self.parameters.pairs_at_once // max(each, 1)), 0
        blocks = []
        for start in range(0, rows, size):
            self.tick()
            blocks.append(front := self._kept(outcomes(slice(start, start + size)), layout, bounds))
            if (count := count + len(front.labels)) > self.parameters.most_vector_width * self.parameters.few_labels:
                raise TooWide
        if len(blocks) != 1:
            front = self._kept(Outcomes(*map(np.concatenate, zip(*blocks, strict=True))), layout, bounds)
        self.labels += len(front.labels)
        if len(front.labels) > self.parameters.most_vector_width or self.labels > self.parameters.most_vector_labels:
            raise TooWide
        return front

    def _kept(self, outcomes: Outcomes, layout: Layout, bounds: Sequence[Bound]) -> Outcomes:
        labels, scores = outcomes.labels, self.steps.charged(outcomes.labels)
        if self.width and len(labels) <= self.width:
            return outcomes.only(undominated(labels, self.tick))
        if bounds:
            scores = scores + np.max([rest_of(bound, layout, labels) for bound in bounds], axis=0)
        if not self.width:
            hopeful = np.flatnonzero(scores < self.target)
            return outcomes.only(hopeful[undominated(self.steps.comparable(layout, labels[hopeful]), self.tick)])
        return outcomes.only(self._beam(labels, scores, layout, self.width))

    def _beam(self, labels: Array, scores: Array, layout: Layout, width: int) -> Array:
        """The best labels by score, the cheapest first.

        Scores err on the low side, so it also keeps the best in each range of what is pending in all, of what is
        pending at the subtree's own peak, and of what is spent.
        """
        pending, spent = (
            each.sum(axis=1) for each in np.split(labels[:, 1:], [labels.shape[1] - 1 - len(self.steps.limits)], axis=1)
        )
        order = np.lexsort((pending, scores))
        kept = [order[: width * self.parameters.beam_lookahead]]
        kept[0] = kept[0][np.isin(kept[0], kept[0][undominated(labels[kept[0]], self.tick)])][:width]
        peak = (labels[:, 1 + layout.totals] / self.steps.scale[layout.rows[layout.totals]]).max(axis=1, initial=0)
        for amounts in pending[order], peak[order], spent[order]:
            ranges = np.ceil((amounts - amounts.min()) * (width / (np.ptp(amounts) or 1)))
            kept.append(order[np.unique(ranges, return_index=True)[1]])
        best = np.unique(np.concatenate(kept))
        return np.asarray(best[undominated(labels[best], self.tick)])
