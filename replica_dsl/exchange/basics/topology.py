"""A graph as its file has it. Every format of graphs is read into this."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.notes import shown
from replica_dsl.exchange.basics.records import Record

Attributes = Mapping[Any, object]


class Link(NamedTuple):
    source: Hashable
    target: Hashable
    attributes: Attributes
    is_directed: bool
    row: str | None = None  # where a table has it


@dataclass
class Topology:
    vertices: dict[Hashable, Attributes] = field(default_factory=dict)  # by id
    links: list[Link] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)
    group_of: dict[Hashable, Hashable] = field(default_factory=dict)  # the vertex that another is drawn inside
    groups: set[Hashable] = field(default_factory=set)  # those that the file marks as such, even if empty
    states_direction: bool = True  # false where a link has a first end only because one must come first
    is_from_table: bool = False
    separator: str | None = ","  # of a table's cells, which hints at the decimal mark
    settings: list[Record] = field(default_factory=list)  # the statements that the format implies
    clients: set[Hashable] = field(default_factory=set)  # if any, each link joins one to a site that may serve it
    length: str | None = None  # the attribute that the format makes the latency

    @classmethod
    def of_networkx(cls, graph: Any) -> Self:
        links = [Link(source, target, data, graph.is_directed()) for source, target, data in graph.edges(data=True)]
        return cls(dict(graph.nodes.items()), links, graph.graph)

    def add_vertex(self, vertex: Hashable, attributes: Attributes) -> None:
        if vertex in self.vertices:
            raise InputError(f"2 vertices have the id {shown(vertex)}")
        self.vertices[vertex] = attributes
        limits.check_graph(len(self.vertices) + len(self.links))

    def add_link(self, link: Link) -> None:
        self.links.append(link)
        limits.check_graph(len(self.vertices) + len(self.links))
