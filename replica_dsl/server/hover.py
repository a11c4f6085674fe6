"""What to say, in Markdown, about the word under the cursor."""

import re
from collections.abc import Iterator
from itertools import islice

from replica_dsl.common.text import counted
from replica_dsl.language.demand import DemandTotal, requests_for
from replica_dsl.language.keys import FIXED, KEYS_OF, KEYWORDS, key_in, plain_value, suffixed_values
from replica_dsl.language.names import quoted
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import Pair, Statement
from replica_dsl.language.writer import described, value_text
from replica_dsl.server.completion import WORDS_AFTER
from replica_dsl.server.document import Document
from replica_dsl.server.navigation import mention_at
from replica_solvers.model import Node, Number, ObjectType, Scenario, ServerType, Vertex
from replica_solvers.model.decimals import decimal_text
from replica_solvers.model.numbers import rounded_up

MOST_LISTED = 12
MARKDOWN = re.compile(r"[\\`*_\[\]<>&~$]")  # what a name must not be read as


def hover(document: Document, offset: int) -> tuple[Span, str] | None:
    if mention := mention_at(document, offset):
        describe = {"vertex": _vertex, "object": _object, "server": _server, "scenario": _scenario}[mention.namespace]
        text = describe(document, mention.name)
        return (mention.span, text) if text else None
    return next(((span, text) for span, text in _meanings(document, offset) if span.touches(offset)), None)


def _meanings(document: Document, offset: int) -> Iterator[tuple[Span, str]]:
    if not (statement := document.statement_before(offset)):
        return
    if keyword := statement.keyword_span(document.text):
        yield keyword, f"**{statement.keyword}**: {KEYWORDS[statement.keyword]}"
    if meaning := WORDS_AFTER.get(statement.type, {}).get(word := statement.name.lower()):
        yield statement.name_span, f"**{word}**: {meaning}"
    for pair in document.syntax.pairs(statement):
        if key := key_in(statement.subject, pair.plain_key):
            yield pair.span, f"**{key.name}**: {described(key)}"


def _object(document: Document, name: str) -> str | None:
    if not (object_type := document.network.settings.objects.get(name)):
        return None
    vertices, when = _at_busiest(document, list(document.network.vertices.values()), [object_type])
    total = sum(requests_for(vertex, object_type) for vertex in vertices)
    return f"{_declared('object', name, object_type)}\n\nRequests in all{when}: {decimal_text(total)}"


def _scenario(document: Document, name: str) -> str | None:
    settings = document.network.settings
    if not (scenario := settings.scenarios.get(name)):
        return None
    total = DemandTotal(settings.objects.values() or [ObjectType(None)])
    in_all = rounded_up(sum(total.of(vertex, scenario) for vertex in document.network.vertices.values()))
    return f"{_declared('scenario', name, scenario)}\n\nRequests in all: {decimal_text(in_all)}"


def _at_busiest(document: Document, vertices: list[Vertex], object_types: list[ObjectType]) -> tuple[list[Vertex], str]:
    """The vertices in the scenario where they ask for most, and the words that name it."""
    if not (scenarios := document.network.settings.scenarios.values()):
        return vertices, ""
    total = DemandTotal(object_types)
    busiest = max(scenarios, key=lambda scenario: sum(total.of(vertex, scenario) for vertex in vertices))
    return [vertex.in_scenario(busiest) for vertex in vertices], f" in {_code(busiest.name)}, its busiest scenario"


def _server(document: Document, name: str) -> str | None:
    if not (server := document.network.settings.servers.get(name)):
        return None
    nodes = [vertex for vertex in document.network.vertices.values() if isinstance(vertex, Node)]
    hosts = counted(sum(node.most_servers(name) > 0 for node in nodes), "node")
    installed = sum(node.installed.get(name, 0) for node in nodes if node.installed)
    return f"{_declared('server', name, server)}\n\n{hosts} can take it. Installed: {installed:,}"


def _declared(keyword: str, name: str, holder: ObjectType | ServerType | Scenario) -> str:
    values = ", ".join(f"{key} {value_text(getattr(holder, key))}" for key in KEYS_OF[keyword])
    return f"**{keyword}** {_code(name)}: {values}"


def _vertex(document: Document, name: str) -> str | None:
    if not (vertex := document.network.vertices.get(name)):
        return None
    objects = list(document.network.settings.objects.values())
    place = f", under {_code(vertex.parent)}" if vertex.parent else ", the root" if isinstance(vertex, Node) else ""
    paragraphs = [f"**{document.network.statements[name].keyword}** {_code(name)}{place}"]
    paragraphs.append("\n".join(_values(document, vertex)))
    if isinstance(vertex, Node):
        if vertex.slots and document.analysis.is_valid:
            most = document.analysis.instance.most_capacity(vertex)
            paragraphs.append(f"Capacity with the largest servers: {decimal_text(most)}")
        paragraphs.append(_subtree_demand(document, vertex, objects or [ObjectType(None)]))
    for object_type in objects if 0 < len(objects) <= MOST_LISTED else [ObjectType(None)]:
        if requests_for(vertex, object_type) or vertex.requests_in or not isinstance(vertex, Node):
            paragraphs.append(_reach(document, vertex, object_type))
    if document.analysis.is_valid and (outcome := document.answers.results.get(document.policy)):
        paragraphs += [MARKDOWN.sub(r"\\\g<0>", remark) for remark in outcome.remarks.get(name, ())]
    return "\n\n".join(paragraphs)


def _values(document: Document, vertex: Vertex) -> Iterator[str]:
    """Each value that holds, and where it comes from if the vertex does not give it."""
    statement = document.network.statements[vertex.name]
    has_slots = isinstance(vertex, Node) and vertex.slots is not None
    idle = {"parent", *(FIXED if has_slots else ()), *(() if vertex.parent else ("latency", "bandwidth", "transit"))}
    for name, key in KEYS_OF[statement.keyword].items():
        if name in idle:
            continue
        suffixed = suffixed_values(vertex, name)
        for suffix, value in [(None, plain_value(vertex, name)), *islice(suffixed.items(), MOST_LISTED)]:
            pair = document.network.origin(vertex.name, name, suffix)
            if pair is None and statement in document.network.faulty:
                continue  # its value may be the one that could not be read
            if value is None or (pair is None and not value):
                continue
            label = name if suffix is None else f"{name} {'for' if key.per_object else 'of type'} {_code(suffix)}"
            yield f"- {label}: {value_text(value, signed=True)}{_provenance(document, statement, pair, name)}"
        if len(suffixed) > MOST_LISTED:
            yield f"- {name} for {len(suffixed) - MOST_LISTED:,} more"
        if name == "requests" and vertex.requests_in:
            for scenario, requests in islice(vertex.requests_in.items(), MOST_LISTED):
                yield f"- requests in {_code(scenario)}: {value_text(requests)}"
            if len(vertex.requests_in) > MOST_LISTED:
                yield f"- requests in {len(vertex.requests_in) - MOST_LISTED:,} more"


def _provenance(document: Document, statement: Statement, origin: Pair | None, key: str) -> str:
    if origin is None:
        return " (its capacity)" if key == "cost" else " (by default)"
    if statement.start < origin.span.start < statement.end:
        return ""
    return f" (the default on line {document.syntax.source.line_number(origin.span.start)})"


def _subtree_demand(document: Document, node: Node, object_types: list[ObjectType]) -> str:
    subtree, when = _at_busiest(document, document.subtree(node.name), object_types)
    if len(object_types) > MOST_LISTED:
        in_all = rounded_up(sum(map(DemandTotal(object_types).of, subtree)))
        demand = f"{decimal_text(in_all)} requests for {counted(len(object_types), 'object')}"
    else:
        totals = [(each, sum(requests_for(vertex, each) for vertex in subtree)) for each in object_types]
        demand = ", ".join(f"{decimal_text(total)} requests{_for(object_type)}" for object_type, total in totals)
    clients = sum(not isinstance(vertex, Node) for vertex in subtree)
    return f"Subtree demand{when}: {demand} ({counted(len(subtree) - clients, 'node')}, {counted(clients, 'client')})"


def _reach(document: Document, vertex: Vertex, object_type: ObjectType) -> str:
    reached = list(islice(_within_qos(document, vertex, object_type), MOST_LISTED + 1))
    if not reached:
        return f"Can reach no node{_for(object_type)}"
    listed = [f"{_code(name)} at {decimal_text(distance)}" for name, distance in reached[:MOST_LISTED]]
    return f"Can reach{_for(object_type)}: {', '.join(listed)}{', …' if len(reached) > MOST_LISTED else ''}"


def _within_qos(document: Document, vertex: Vertex, object_type: ObjectType) -> Iterator[tuple[str, Number]]:
    """The nodes that can serve and that meet the vertex's QoS, with their distances, nearest first."""
    qos = vertex.given("qos", object_type.name)
    for met, distance in document.nearest_first(vertex.name):
        if distance > qos:
            return
        can_serve = isinstance(met, Node) and (not object_type.work or _has_capacity(document, met))
        if can_serve and distance + met.given("service", object_type.name) <= qos:
            yield met.name, distance


def _has_capacity(document: Document, node: Node) -> bool:
    """As `Instance.most_capacity`, for a file that may have errors."""
    servers = document.network.settings.servers.values()
    return bool(node.capacity) or any(server.capacity and node.most_servers(server.name) for server in servers)


def _for(object_type: ObjectType) -> str:
    return "" if object_type.name is None else f" for {_code(object_type.name)}"


def _code(name: str) -> str:
    """A code span, in which no name is taken for Markdown."""
    text = quoted(name)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}{text}{fence}"
