"""Which vertices have a card of their own, which share one, and in what order."""

from collections.abc import Collection, Container, Iterable
from typing import NamedTuple

from replica_solvers.model import Instance, Vertex


class Rest(NamedTuple):
    """Vertices that share a card: subtrees below one node, or a stretch of a path with all that branches off it."""

    tops: list[Vertex]  # those whose links lead to the card above
    vertices: list[Vertex]
    stretch: int = 0  # how many of the first vertices are the path's nodes


class Entry(NamedTuple):
    subject: Vertex | Rest
    parent: int | None  # its place in the outline
    depth: int

    @property
    def vertices(self) -> list[Vertex]:
        return self.subject.vertices if isinstance(self.subject, Rest) else [self.subject]


def outline(instance: Instance, most: int, wanted: Collection[str] = ()) -> list[Entry]:
    """At most `most` vertices, depth first: those on the way to the `wanted` ones, then those nearest the root."""
    order, on_the_way = breadth_first(instance, [instance.root]), ways_to(instance, wanted)
    order.sort(key=lambda vertex: vertex.name not in on_the_way)
    return entries_of(instance, {vertex.name for vertex in order[:most]})


def entries_of(instance: Instance, shown: Container[str], passed: Container[str] = ()) -> list[Entry]:
    """The `shown` vertices, depth first. A `passed` node has one shown child; two or more in a row share a card."""

    def parted(vertex: Vertex) -> tuple[list[Vertex], list[Vertex]]:
        children = instance.children.get(vertex.name, [])
        return [each for each in children if each.name in shown], [each for each in children if each.name not in shown]

    def card_from(top: Vertex) -> tuple[Vertex | Rest, list[Vertex | Rest]]:
        """The card that starts at this vertex, and what comes below it."""
        path, branches, vertex = [], [], top
        while vertex.name in passed:
            path.append(vertex)
            (vertex,), hidden = parted(vertex)
            branches += hidden
        if len(path) > 1:
            return Rest([top], path + breadth_first(instance, branches), len(path)), [vertex]
        children, hidden = parted(top)
        return top, [*children, Rest(hidden, breadth_first(instance, hidden))] if hidden else [*children]

    entries: list[Entry] = []
    stack = [Entry(instance.root, None, 0)]
    while stack:
        top, parent, depth = stack.pop()
        subject, below = (top, []) if isinstance(top, Rest) else card_from(top)
        stack += [Entry(each, len(entries), depth + 1) for each in reversed(below)]
        entries.append(Entry(subject, parent, depth))
    return entries


def ways_to(instance: Instance, names: Iterable[str]) -> set[str]:
    """These vertices, the root, and all between them."""
    met = {instance.root.name}
    for start in names:
        name: str | None = start
        while name is not None and name not in met:
            met.add(name)
            name = instance.by_name[name].parent
    return met


def breadth_first(instance: Instance, tops: list[Vertex]) -> list[Vertex]:
    order = list(tops)
    for vertex in order:
        order += instance.children.get(vertex.name, ())
    return order
