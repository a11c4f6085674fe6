"""One round, from the leaves to the root. An outcome is dropped only if it is dominated, or bound to be too dear."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from replica_dsl.checker.rounds import Rejected
from replica_dsl.checker.vectors.dominance import undominated
from replica_dsl.checker.vectors.labels import Columns, Relaxation
from replica_dsl.checker.vectors.network import Array
from replica_dsl.checker.vectors.reading import Measure

LEAVING = -1  # the step that follows a node's start, which is step 0, and its joins
AT_ONCE = 1 << 19  # numbers in one block of outcomes
MOST_NUMBERS = 1 << 27  # in the fronts of one round, which is 1 GB

Position = tuple[int, int]  # a node and a step
Fronts = dict[Position, Array]


class Completion(NamedTuple):
    """The least that the rest of a design is charged, if at least so much of the measure is pending."""

    measure: Measure
    usual: Callable[[Array], Array]  # in normal working
    failing: Callable[[Array], Array]  # after the worst failure in the subtree


def blocks(count: int, each: int) -> Iterator[slice]:
    """Slices of so many things, of which each needs so many numbers."""
    size = max(1, AT_ONCE // each)
    return (slice(start, start + size) for start in range(0, count, size))


class Round:
    """It lists what may be part of a design that is charged less than `target`."""

    def __init__(self, relaxation: Relaxation, completions: Mapping[Position, list[Completion]], target: int) -> None:
        self.relaxation, self.network, self.completions = relaxation, relaxation.network, completions
        self.target, self._numbers = target, 0

    def fronts(self, lists_root: bool) -> Fronts | None:
        """None if one is empty, for then there is no such design. An unlisted root has only its start."""
        fronts: Fronts = {}
        for node, children in reversed(list(enumerate(self.network.children))):
            front = fronts[node, 0] = self.relaxation.start(node)
            if not node and not lists_root:
                break
            for step, child in enumerate(children, start=1):
                outcomes = self._joined((node, step), front, fronts[child, LEAVING])
                front = fronts[node, step] = self._front((node, step), self.relaxation.at[node], outcomes)
                if not len(front):
                    return None
            above = self.relaxation.at[self.network.layout.parent[node]] if node else Columns(())
            fronts[node, LEAVING] = self._front((node, LEAVING), above, self._placed(node, front))
            if not len(fronts[node, LEAVING]):
                return None
        return fronts

    def _joined(self, position: Position, left: Array, right: Array) -> Iterator[Array]:
        """Costs and measures add up, so a pair may be found too dear before its label is made."""
        relaxation, columns = self.relaxation, self.relaxation.at[position[0]]
        completions = self.completions.get(position, []) if len(left) > 1 < len(right) else []
        for mine, theirs in self._pairs(left, len(right)):
            some, others = left[mine], right[theirs]
            costs = relaxation.charged(some)[:, None] + relaxation.charged(others)
            is_open = costs < self.target
            for measure, usual, _ in completions:
                pending = columns.measured(measure, some, False)[:, None] + columns.measured(measure, others, False)
                is_open &= costs + usual(pending) < self.target
            one, other = np.nonzero(is_open)
            yield relaxation.join(position[0], some[one], others[other])

    def _placed(self, node: int, front: Array) -> Iterator[Array]:
        options = np.arange(len(self.network.options[node].cost))
        for mine, theirs in self._pairs(front, len(options)):
            labels, chosen = front[mine], options[theirs]
            yield self.relaxation.place(node, labels.repeat(len(chosen), axis=0), np.tile(chosen, len(labels)))

    def _pairs(self, front: Array, others: int) -> Iterator[tuple[slice, slice]]:
        for mine in blocks(len(front), others * front.shape[1]):
            for theirs in blocks(others, front.shape[1]):
                self.network.tick()
                yield mine, theirs

    def _front(self, position: Position, columns: Columns, outcomes: Iterable[Array]) -> Array:
        found, tick = [], self.network.tick
        for labels in outcomes:
            labels = labels[self.relaxation.charged(labels) < self.target]
            for measure, usual, failing in self.completions.get(position, ()):
                rest = np.maximum(
                    usual(columns.measured(measure, labels, False)), failing(columns.measured(measure, labels, True))
                )
                labels = labels[self.relaxation.charged(labels) + rest < self.target]
            found.append(undominated(labels, tick))
            self._numbers += found[-1].size
            if self._numbers > MOST_NUMBERS:
                raise Rejected(f"the fronts of a round are over the limit of {MOST_NUMBERS:,} numbers")
        if len(found) == 1:
            return found[0]
        front = undominated(np.concatenate(found), tick)
        self._numbers += front.size - sum(each.size for each in found)
        return front
