"""What to say, in Markdown, about the word under the cursor."""

import re
from collections.abc import Iterator
from itertools import islice

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.language.keys import KEYS, KEYS_OF, KEYWORDS, NODE_KEYS, POLICIES
from replica_dsl.language.names import quoted
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import Pair, Statement
from replica_dsl.language.writer import value_text
from replica_dsl.report.text import counted
from replica_dsl.server.document import Document
from replica_dsl.server.navigation import mention_at
from replica_solvers.model import Node, Number, ObjectType, Vertex

MOST_LISTED = 12


def hover(document: Document, offset: int) -> tuple[Span, str] | None:
    if mention := mention_at(document, offset):
        text = _object(document, mention.name) if mention.is_object else _vertex(document, mention.name)
        return (mention.span, text) if text else None
    return next(((span, text) for span, text in _meanings(document, offset) if span.touches(offset)), None)


def _meanings(document: Document, offset: int) -> Iterator[tuple[Span, str]]:
    if not (statement := document.statement_before(offset)):
        return
    if keyword := statement.keyword_span(document.text):
        yield keyword, f"**{statement.keyword}**: {KEYWORDS[statement.keyword]}"
    if statement.type == "POLICY" and (policy := statement.name.lower()) in POLICIES:
        yield statement.name_span, f"**{policy}**: {POLICIES[policy]}"
    for pair in document.syntax.pairs(statement):
        if pair.plain_key in KEYS:
            yield pair.span, f"**{pair.plain_key}**: {KEYS[pair.plain_key].meaning}"


def _object(document: Document, name: str) -> str | None:
    if not (kind := document.network.settings.objects.get(name)):
        return None
    total = sum(vertex.for_object(name).requests for vertex in document.network.vertices.values())
    values = f"size {decimal_text(kind.size)}, work {decimal_text(kind.work)}"
    return f"**object** {_code(name)}: {values}\n\nRequests in all: {decimal_text(total)}"


def _vertex(document: Document, name: str) -> str | None:
    if not (vertex := document.network.vertices.get(name)):
        return None
    kinds = list(document.network.settings.objects.values())[:MOST_LISTED] or [ObjectType(None)]
    place = f", under {_code(vertex.parent)}" if vertex.parent else ", the root" if isinstance(vertex, Node) else ""
    paragraphs = [f"**{document.network.statements[name].keyword}** {_code(name)}{place}"]
    paragraphs.append("\n".join(_values(document, vertex)))
    if isinstance(vertex, Node):
        paragraphs.append(_subtree_demand(document, vertex, kinds))
    for kind in kinds:
        if vertex.for_object(kind.name).requests or not isinstance(vertex, Node):
            paragraphs.append(_reach(document, vertex, kind))
    return "\n\n".join(paragraphs)


def _values(document: Document, vertex: Vertex) -> Iterator[str]:
    """Each value that holds, and where it comes from if the vertex does not give it."""
    statement = document.network.statements[vertex.name]
    for key in (key for key in KEYS_OF[statement.keyword] if key in ("parent", *NODE_KEYS)):
        if key == "parent" or (key in ("latency", "bandwidth") and vertex.parent is None):
            continue
        suffixes = [name for name, own in (vertex.overrides or {}).items() if key in own]
        for suffix in [None, *suffixes[:MOST_LISTED]]:
            pair = document.network.origin(vertex.name, key, suffix)
            if pair is None and statement in document.network.faulty:
                continue  # its value may be the one that could not be read
            value = getattr(vertex.for_object(suffix), key)
            if pair is None and not value:
                continue
            label = key if suffix is None else f"{key} for {_code(suffix)}"
            yield f"- {label}: {value_text(value)}{_provenance(document, statement, pair, key)}"


def _provenance(document: Document, statement: Statement, origin: Pair | None, key: str) -> str:
    if origin is None:
        return " (its capacity)" if key == "cost" else " (by default)"
    if statement.start < origin.span.start < statement.end:
        return ""
    return f" (the default on line {document.syntax.source.line_number(origin.span.start)})"


def _subtree_demand(document: Document, node: Node, kinds: list[ObjectType]) -> str:
    subtree = document.subtree(node.name)
    totals = [(kind, sum(vertex.for_object(kind.name).requests for vertex in subtree)) for kind in kinds]
    demand = ", ".join(f"{decimal_text(total)} requests{_for(kind)}" for kind, total in totals)
    clients = sum(not isinstance(vertex, Node) for vertex in subtree)
    return f"Subtree demand: {demand} ({counted(len(subtree) - clients, 'node')}, {counted(clients, 'client')})"


def _reach(document: Document, vertex: Vertex, kind: ObjectType) -> str:
    reached = list(islice(_servers(document, vertex, kind), MOST_LISTED + 1))
    if not reached:
        return f"Can reach no node{_for(kind)}"
    listed = [f"{_code(name)} at {decimal_text(distance)}" for name, distance in reached[:MOST_LISTED]]
    return f"Can reach{_for(kind)}: {', '.join(listed)}{', …' if len(reached) > MOST_LISTED else ''}"


def _servers(document: Document, vertex: Vertex, kind: ObjectType) -> Iterator[tuple[str, Number]]:
    """The nodes that can serve and that meet the vertex's QoS, with their distances, nearest first."""
    qos = vertex.for_object(kind.name).qos
    distance: Number = 0
    for above in document.ancestry(vertex.name):
        if distance > qos:
            return
        can_serve = isinstance(above, Node) and (above.capacity or not kind.work)
        if can_serve and distance + getattr(above.for_object(kind.name), "service", 0) <= qos:
            yield above.name, distance
        distance += above.latency


def _for(kind: ObjectType) -> str:
    return "" if kind.name is None else f" for {_code(kind.name)}"


def _code(name: str) -> str:
    """A code span, in which no name is taken for Markdown."""
    text = quoted(name)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}{text}{fence}"
