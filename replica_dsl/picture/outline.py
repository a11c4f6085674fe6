"""Which vertices a picture shows, and in what order."""

from collections.abc import Collection
from typing import NamedTuple

from replica_solvers.model import Instance, Vertex


class Rest(NamedTuple):
    """The vertices below one node that a picture has no room for."""

    vertices: list[Vertex]


class Entry(NamedTuple):
    subject: Vertex | Rest
    parent: int | None  # its place in the outline
    depth: int

    @property
    def vertices(self) -> list[Vertex]:
        return self.subject.vertices if isinstance(self.subject, Rest) else [self.subject]


def outline(instance: Instance, most: int, wanted: Collection[str] = ()) -> list[Entry]:
    """At most `most` vertices, depth first: those on the way to the `wanted` ones, then those nearest the root."""
    shown = _chosen(instance, most, wanted)
    entries: list[Entry] = []
    stack = [Entry(instance.root, None, 0)]
    while stack:
        entries.append(entry := stack.pop())
        if isinstance(entry.subject, Rest):
            continue
        children = instance.children.get(entry.subject.name, [])
        below: list[Vertex | Rest] = [child for child in children if child.name in shown]
        if len(below) < len(children):
            below.append(Rest(_breadth_first(instance, [child for child in children if child.name not in shown])))
        stack += [Entry(subject, len(entries) - 1, entry.depth + 1) for subject in reversed(below)]
    return entries


def _chosen(instance: Instance, most: int, wanted: Collection[str]) -> set[str]:
    order = _breadth_first(instance, [instance.root])
    on_the_way: set[str | None] = set(wanted)
    for vertex in reversed(order):
        if vertex.name in on_the_way:
            on_the_way.add(vertex.parent)
    order.sort(key=lambda vertex: vertex.name not in on_the_way)
    return {vertex.name for vertex in order[:most]}


def _breadth_first(instance: Instance, tops: list[Vertex]) -> list[Vertex]:
    order = list(tops)
    for vertex in order:
        order += instance.children.get(vertex.name, ())
    return order
