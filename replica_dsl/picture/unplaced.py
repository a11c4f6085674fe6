"""The cards of a network with no placement: its demand and its limits, with those in conflict marked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from replica_dsl.checker.decimals import decimal_text as text
from replica_dsl.explaining import Constraint
from replica_dsl.picture import theme
from replica_dsl.picture.cards import MOST_LINES, Card, CardKind, CardLine, Link, at_most
from replica_dsl.picture.lettering import label
from replica_dsl.picture.outline import Rest
from replica_dsl.report.text import printable
from replica_solvers.model import UNLIMITED, Instance, Node, Vertex

MARK = "✕"

Key = tuple[str, str | None]  # a key of the language, and its object


class UnplacedCards:
    def __init__(self, instance: Instance, conflict: Iterable[Constraint]) -> None:
        self.instance = instance
        self.blamed: dict[str, set[Key]] = defaultdict(set)
        for vertex, key, kind, _ in conflict:
            self.blamed[vertex].add((key, kind))

    def of_vertex(self, vertex: Vertex) -> Card:
        blamed = self.blamed[vertex.name]
        lines = [_marked(words) if key in blamed else CardLine(words) for key, words in self._limits(vertex)]
        lines.sort(key=lambda line: not line.strong)
        details = [printable(vertex.name), *(line.text for line in at_most(4 * MOST_LINES, lines))]
        link = Link() if vertex.bandwidth == UNLIMITED else Link(CardLine(f"bandwidth {text(vertex.bandwidth)}"))
        if narrow := ("bandwidth", None) in blamed:
            link = Link(_marked(link.label.text), theme.ALARM, thickness=3)
        if vertex.parent is not None:
            limits = f"bandwidth {text(vertex.bandwidth)}, latency {text(vertex.latency)}"
            details.append(f"{f'{MARK} ' if narrow else ''}Link to {label(vertex.parent)}: {limits}")
        return Card(
            kind=CardKind.NODE if isinstance(vertex, Node) else CardKind.CLIENT,
            heading=label(vertex.name),
            colour=theme.ALARM if any(line.strong for line in lines) else None,
            lines=at_most(MOST_LINES, lines),
            link=link,
            details=details,
        )

    def of_rest(self, rest: Rest) -> list[CardLine]:
        blamed = sum(bool(self.blamed[vertex.name]) for vertex in rest.vertices)
        return [_marked(f"{blamed:,} in the conflict")] if blamed else []

    def _limits(self, vertex: Vertex) -> Iterator[tuple[Key, str]]:
        if isinstance(vertex, Node):
            yield ("capacity", None), f"capacity {text(vertex.capacity)}"
        for kind, *_ in self.instance.object_types:
            view, suffix = vertex.for_object(kind), "" if kind is None else f".{label(kind)}"
            if view.requests:
                yield ("requests", kind), f"requests{suffix} {text(view.requests)}"
            if view.requests and view.qos != UNLIMITED:
                yield ("qos", kind), f"qos{suffix} {text(view.qos)}"
            if isinstance(view, Node) and view.pinned:
                yield ("pinned", kind), f"pinned{suffix}"


def _marked(words: str) -> CardLine:
    return CardLine(f"{MARK} {words}", theme.ALARM, strong=True)
