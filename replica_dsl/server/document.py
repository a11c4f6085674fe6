"""One version of an open file. An edit makes a new one, so no answer can outlive the text that it is about."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

from replica_dsl.language import Analysis, analyse
from replica_dsl.language.diagnostics import Findings
from replica_dsl.language.network import Network
from replica_dsl.language.source import Source, Span
from replica_dsl.language.syntax import Statement, Syntax
from replica_dsl.server.answers import Answers
from replica_solvers.methods.table import choose_policy
from replica_solvers.model import Link, Node, Number, Policy, Reach, Vertex


class Edit(NamedTuple):
    span: Span
    text: str


@dataclass(eq=False)
class Document:
    text: str
    answers: Answers = field(default_factory=Answers)

    @cached_property
    def analysis(self) -> Analysis:
        return analyse(self.text)

    @cached_property
    def network(self) -> Network:
        """What could be read of the file: nothing, if it is over a limit."""
        source = Source(self.analysis.source, self.text)
        return self.analysis.network or Network(Syntax(source), Findings(source))

    @property
    def syntax(self) -> Syntax:
        return self.network.syntax

    @property
    def policy(self) -> Policy:
        return choose_policy(self.analysis.instance)

    @property
    def line_end(self) -> str:
        return "\r\n" if "\r\n" in self.text else "\n"

    def statement_before(self, offset: int) -> Statement | None:
        """The last statement that starts at the offset or before it."""
        index = bisect_right(self.syntax.statements, offset, key=lambda statement: statement.start)
        return self.syntax.statements[index - 1] if index else None

    def nearest_first(self, name: str) -> Iterator[tuple[Vertex, Number]]:
        """The vertex and the nodes in its reach, with their distances. A half-typed file may have a cycle, or a gap."""
        vertices, seen = self.network.vertices, set()
        heap: list[tuple[Number, str]] = [(0, name)]
        while heap:
            distance, here = heappop(heap)
            if here in vertices and here not in seen:
                seen.add(here)
                yield vertices[here], distance
                for there, latency in self._next_to.get(here, ()):
                    heappush(heap, (distance + latency, there))

    @cached_property
    def _next_to(self) -> dict[str, list[tuple[str, Number]]]:
        vertices, is_mesh = self.network.vertices, self.network.settings.reach is Reach.ANYWHERE
        links = [Link(vertex.name, vertex.parent, vertex.latency) for vertex in vertices.values() if vertex.parent]
        next_to = defaultdict(list)
        for link in [*links, *self.network.links] if is_mesh else links:
            next_to[link.name].append((link.to, link.latency))
            if is_mesh and isinstance(vertices.get(link.name), Node):
                next_to[link.to].append((link.name, link.latency))
        return next_to

    def subtree(self, name: str) -> list[Vertex]:
        """The vertex and those below it."""
        found = [self.network.vertices[name]] if name in self.network.vertices else []
        for vertex in found:
            found += [child for child in self._children.get(vertex.name, ()) if child.name != name]
        return found

    @cached_property
    def _children(self) -> dict[str | None, list[Vertex]]:
        children = defaultdict(list)
        for vertex in self.network.vertices.values():
            children[vertex.parent].append(vertex)
        return children
