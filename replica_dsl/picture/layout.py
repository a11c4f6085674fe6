"""Where each card goes: one column for each depth, and subtrees as close as their shapes allow.

This is Reingold and Tilford's tidy tree, turned on its side so that labels read along the links. It takes linear time.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from replica_dsl.picture.cards import Card
from replica_dsl.picture.outline import Entry

ROW_GAP = 7
FAMILY_GAP = 5  # more, between cards of different parents
LEVELLING = 24  # how far a parent moves to be level with a child
STEM = 16  # from a card to where its links part
LABEL_ROOM = 18  # beside a link's label, for the bend and for air


class Box(NamedTuple):
    left: int
    middle: int
    width: int
    height: int

    @property
    def right(self) -> int:
        return self.left + self.width


class Arrangement(NamedTuple):
    boxes: list[Box]
    width: int
    height: int


def lay_out(entries: Sequence[Entry], *decks: Sequence[Card]) -> Arrangement:
    """A box for each entry that holds its card in every deck, so that nothing moves from one policy to the next."""
    heights = [2 * math.ceil(max(card.height for card in cards) / 2) for cards in zip(*decks, strict=True)]
    columns = _columns(entries, decks)
    middles = _middles(entries, heights, columns.crossed)
    top = min(middle - height // 2 for middle, height in zip(middles, heights, strict=True))
    boxes = [
        Box(columns.lefts[entry.depth], middle - top, width, height)
        for entry, middle, width, height in zip(entries, middles, columns.widths, heights, strict=True)
    ]
    return Arrangement(boxes, max(box.right for box in boxes), max(box.middle + box.height // 2 for box in boxes))


class _Columns(NamedTuple):
    lefts: list[int]  # by depth
    widths: list[int]  # by entry
    crossed: list[int]  # by entry: how many columns its box reaches into, its own included


def _columns(entries: Sequence[Entry], decks: Sequence[Sequence[Card]]) -> _Columns:
    """A wide leaf runs on into the next columns, so that it does not widen every card of its own."""
    count, parents = 1 + max(entry.depth for entry in entries), {entry.parent for entry in entries}
    runs_on = [place not in parents and any(deck[place].is_wide for deck in decks) for place in range(len(entries))]
    usual, widest, labels = [0] * count, [0] * count, [0] * count
    for deck in decks:
        for (_, _, depth), card, wide in zip(entries, deck, runs_on, strict=True):
            widest[depth] = max(widest[depth], width := math.ceil(card.width))
            usual[depth] = max(usual[depth], 0 if wide else width)
            labels[depth] = max(labels[depth], math.ceil(card.link.label.width))
    lefts = [0]
    for depth in range(1, count):
        lefts.append(lefts[-1] + usual[depth - 1] + STEM + LABEL_ROOM + labels[depth])
    rights = [left + width for left, width in zip(lefts, usual, strict=True)]
    widths = [(widest if wide else usual)[entry.depth] for entry, wide in zip(entries, runs_on, strict=True)]
    crossed = [
        1 + bisect_left(rights, lefts[entry.depth] + width, lo=entry.depth) - entry.depth
        for entry, width in zip(entries, widths, strict=True)
    ]
    return _Columns(lefts, widths, crossed)


@dataclass(slots=True)
class _Shape:
    """The top and the bottom of a subtree in each of its columns, the deepest first, all to be moved by `shift`."""

    spans: list[tuple[int, int]]
    shift: int = 0

    def span(self, column: int) -> tuple[int, int]:
        top, bottom = self.spans[-1 - column]
        return top + self.shift, bottom + self.shift

    def stack(self, lower: "_Shape") -> int:
        """Adds a shape as close below as it fits, and says how far down it went. The cost is the shallower's depth."""
        shared = range(min(len(self.spans), len(lower.spans)))
        drop = ROW_GAP + max(self.span(c)[1] - lower.span(c)[0] + (FAMILY_GAP if c else 0) for c in shared)
        lower.shift += drop
        joined = [(self.span(column)[0], lower.span(column)[1]) for column in reversed(shared)]
        if len(lower.spans) > len(self.spans):
            self.spans, self.shift = lower.spans, lower.shift
        self.spans[-len(joined) :] = [(top - self.shift, bottom - self.shift) for top, bottom in joined]
        return drop


def _middles(entries: Sequence[Entry], heights: list[int], crossed: list[int]) -> list[int]:
    below: list[list[tuple[int, _Shape]]] = [[] for _ in entries]
    middles = [0] * len(entries)  # from the parent's, at first
    for place in reversed(range(len(entries))):
        shape = _Shape([])
        if children := below.pop()[::-1]:
            shape = children[0][1]
            drops = [0, *(shape.stack(other) for _, other in children[1:])]
            centre = _centre(drops)
            shape.shift -= centre
            for (child, _), drop in zip(children, drops, strict=True):
                middles[child] = drop - centre
        shape.spans += [(-heights[place] // 2 - shape.shift, heights[place] // 2 - shape.shift)] * crossed[place]
        if (parent := entries[place].parent) is not None:
            below[parent].append((place, shape))
    for place, entry in enumerate(entries):
        if entry.parent is not None:
            middles[place] += middles[entry.parent]
    return middles


def _centre(drops: list[int]) -> int:
    """Midway between the first child and the last, or level with one that is near there, to spare its link a kink."""
    midway = drops[-1] // 2
    nearest = min(drops, key=lambda drop: abs(drop - midway))
    return nearest if abs(nearest - midway) < LEVELLING else midway
