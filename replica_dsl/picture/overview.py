"""Chooses how much of a tree to show, so that the picture fits a slide.

Some vertices are *marked*: the sites of a placement, or the vertices of a conflict. An overview shows those and the
paths between them, and sums the rest. If they are too many, the heaviest subtrees stay open and the others are summed.
"""

from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from replica_dsl.picture.cards import Card
from replica_dsl.picture.layout import lay_out
from replica_dsl.picture.outline import Entry, breadth_first, entries_of, outline, ways_to
from replica_solvers.model import Instance, Number


class Size(NamedTuple):
    width: int
    height: int

    def holds(self, other: "Size") -> bool:
        return other.width <= self.width and other.height <= self.height


LONGEST_SIDE = 2400  # pixels, of the whole picture
LARGEST = Size(LONGEST_SIDE - 50, LONGEST_SIDE - 350)  # of the tree, without the margins and the caption
SLIDE = Size(1900, 1000)  # once some marked vertices must be summed anyway, legible text counts for more
MOST_CARDS = 200  # more never fit, so they are not tried


def overview(
    instance: Instance, marked: Mapping[str, Number], cards: Callable[[Sequence[Entry]], Sequence[Card]]
) -> list[Entry]:
    """The first that fits: the whole tree, every marked vertex, or the heaviest ones. `marked` gives their weights."""

    def size(entries: Sequence[Entry]) -> Size:
        _, width, height = lay_out(entries, cards(entries))
        return Size(width, height)

    if len(instance.vertices) <= MOST_CARDS and LARGEST.holds(size(whole := outline(instance, MOST_CARDS))):
        return whole
    ranked = _heaviest_first(instance, marked)
    if len(ranked) <= MOST_CARDS and LARGEST.holds(size(every := _showing(instance, ranked, marked))):
        return every
    chosen = _fitting(instance, ranked, lambda names: size(_showing(instance, names, marked)))
    return _showing(instance, chosen, marked)


def _fitting(instance: Instance, ranked: list[str], size: Callable[[Sequence[str]], Size]) -> list[str]:
    """As many of the first as fit a slide. One that lies too far to the right makes way for those nearer the root."""
    depth: dict[str | None, int] = {None: 0}
    for vertex in breadth_first(instance, [instance.root]):
        depth[vertex.name] = depth[vertex.parent] + 1

    def most_that_fit(names: list[str], least: int) -> int:
        return bisect(range(len(names)), False, lo=least, key=lambda last: not SLIDE.holds(size(names[: last + 1])))

    count = 0
    while True:
        first = ranked[:MOST_CARDS]
        count = most_that_fit(first, least=count)
        if count == len(first) or size(first[: count + 1]).height > SLIDE.height:
            return first[:count]
        ranked = first[:count] + [name for name in ranked[count:] if depth[name] < depth[first[count]]]


def _heaviest_first(instance: Instance, marked: Mapping[str, Number]) -> list[str]:
    """The marked vertices and the nodes where their paths meet, by the weight of their subtree: parents come first."""
    on_the_way = ways_to(instance, marked)
    order = [vertex for vertex in breadth_first(instance, [instance.root]) if vertex.name in on_the_way]
    weight = {vertex.name: marked.get(vertex.name, 0) for vertex in order}
    for vertex in reversed(order):
        if vertex.parent is not None:
            weight[vertex.parent] += weight[vertex.name]
    branches = Counter(vertex.parent for vertex in order)
    names = [vertex.name for vertex in order if vertex.name in marked or branches[vertex.name] > 1]
    return sorted(names, key=weight.__getitem__, reverse=True)


def _showing(instance: Instance, chosen: Sequence[str], marked: Mapping[str, Number]) -> list[Entry]:
    shown = ways_to(instance, chosen)
    branches = Counter(instance.by_name[name].parent for name in shown)
    passed = {name for name in shown.difference(chosen, [instance.root.name]) if branches[name] == 1}
    # A card that would sum one marked subtree, or one leaf, may as well name it.
    shown.update([name for name in _only_hidden(instance, shown - passed, shown) if name in marked])
    shown.update([name for name in _only_hidden(instance, shown - passed, shown) if not instance.children.get(name)])
    return entries_of(instance, shown, passed)


def _only_hidden(instance: Instance, parents: set[str], shown: set[str]) -> Iterator[str]:
    """Each child of these that is the only one of its parent's not shown."""
    for name in parents:
        if len(hidden := [child.name for child in instance.children.get(name, ()) if child.name not in shown]) == 1:
            yield hidden[0]
