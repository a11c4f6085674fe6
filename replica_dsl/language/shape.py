"""Says why the vertices of a file do not form one tree."""

import re
from collections import Counter
from functools import cache

from replica_dsl.language.diagnostics import Findings
from replica_dsl.language.limits import LONGEST_NAME
from replica_dsl.language.names import mentioned, quoted
from replica_dsl.language.network import Network
from replica_dsl.language.source import Span
from replica_dsl.language.spelling import Speller, hidden_difference
from replica_solvers.model import Node, Vertex

LONGEST_CYCLE_SHOWN = 6
MOST_EXCUSED = 100


def check_shape(network: Network, findings: Findings) -> None:
    if not network.vertices and not findings.errors:
        findings.error(Span(0, 0), "the file has no node", "a network starts like this: node origin capacity=100")
    sound = [vertex for name, vertex in network.vertices.items() if not network.statements[name].broken]
    _check_parents(network, findings, sound)
    if network.syntax.balanced:
        _check_roots(network, findings, sound)
    _check_cycles(network, findings)


def _check_parents(network: Network, findings: Findings, vertices: list[Vertex]) -> None:
    orphans = [
        vertex
        for vertex in vertices
        if vertex.parent
        and not isinstance(network.vertices.get(vertex.parent), Node)
        and not network.statements[vertex.name].enclosing
    ]
    if not orphans:
        return
    speller = Speller([name for name, vertex in network.vertices.items() if isinstance(vertex, Node)])
    unknown = Counter(str(vertex.parent) for vertex in orphans)
    meant = cache(speller.nearest)
    excused = _excused(network, unknown)
    for vertex in orphans:
        name, span = str(vertex.parent), _parent_span(network, vertex.name)
        if name in excused:
            continue
        if name in network.vertices:
            hint = "make it a node; a node may have requests of its own"
            findings.error(span, f"{mentioned(name)} is a client, and a client cannot be a parent", hint)
        elif (close := meant(name)) and close != vertex.name:
            hint = f"did you mean {mentioned(close)}? {hidden_difference(name, close) or ''}".rstrip()
            findings.error(span, f"no node is named {mentioned(name)}", hint, quoted(close))
        else:
            findings.error(span, f"no node is named {mentioned(name)}")


def _excused(network: Network, unknown: Counter[str]) -> set[str]:
    """The unknown parents that are probably declared by a statement which already has its diagnostic."""
    excused = {name for name in unknown if name in network.statements and network.statements[name].broken}
    names = [name for name, _ in unknown.most_common(MOST_EXCUSED) if name not in network.statements]
    for statement in network.syntax.statements:
        if statement.type in ("NODE", "UNKNOWN") and (statement.broken or statement in network.faulty):
            head = network.syntax.source.text[statement.start : statement.end].partition("=")[0][:LONGEST_NAME]
            head = re.sub(r"[\s'\"“”‘’]+", " ", f" {head} ")
            found = [name for name in names if f" {name} " in head]
            if statement.type == "NODE" and not statement.name:
                found = found or [name for name in names if name not in excused]
            excused.update(found[:1])
    return excused


def _check_roots(network: Network, findings: Findings, vertices: list[Vertex]) -> None:
    root = None
    for vertex in vertices:
        statement = network.statements[vertex.name]
        if vertex.parent is not None or statement in network.faulty:
            continue
        hint = "add parent=…, or move it inside the braces of a node"
        if not isinstance(vertex, Node):
            findings.error(statement.name_span, f"client {mentioned(vertex.name)} has no parent node", hint)
        elif root:
            message = f"{mentioned(vertex.name)} is a second root, after {mentioned(root.name)}"
            findings.error(statement.name_span, message, hint)
        else:
            root = vertex


def _check_cycles(network: Network, findings: Findings) -> None:
    """Walks up from each node, and never twice over the same one."""
    parents = {name: vertex.parent for name, vertex in network.vertices.items() if isinstance(vertex, Node)}
    for start in list(parents):
        path: list[str] = []
        name: str | None = start
        while name in parents:
            path.append(name)
            name = parents.pop(name)
        if name in path and not any(network.statements[each].broken for each in path[path.index(name) :]):
            cycle = path[path.index(name) :]
            steps = [
                *map(quoted, cycle[:LONGEST_CYCLE_SHOWN]),
                *["…"][: len(cycle) > LONGEST_CYCLE_SHOWN],
                quoted(name),
            ]
            message = f"the parents form a cycle: {' → '.join(steps)}"
            findings.error(_parent_span(network, name), message, "every node must lead up to the root")


def _parent_span(network: Network, name: str) -> Span:
    pair = network.origin(name, "parent")
    return pair.value_span if pair else network.span_of(name)
