"""Says what is wrong with the ends of a file's links."""

from functools import cache

from replica_dsl.language.diagnostics import Findings
from replica_dsl.language.names import mentioned, quoted
from replica_dsl.language.network import Network
from replica_dsl.language.source import Span
from replica_dsl.language.spelling import Speller
from replica_solvers.model import Node


def check_ends(network: Network, findings: Findings) -> None:
    vertices, syntax = network.vertices, network.syntax
    if not network.links:
        return
    nodes = {name for name, vertex in vertices.items() if isinstance(vertex, Node)}
    meant = {"vertex": cache(Speller(list(vertices)).nearest), "node": cache(Speller(sorted(nodes)).nearest)}
    joined = {frozenset((name, vertex.parent)): network.statements[name] for name, vertex in vertices.items()}

    def unknown(span: Span, kind: str, name: str) -> None:
        message = f"no {kind} is named {mentioned(name)}"
        if close := meant[kind](name):
            findings.error(span, message, f"did you mean {mentioned(close)}?", quoted(close))
        else:
            findings.error(span, message)

    for link, statement in zip(network.links, network.link_statements, strict=True):
        if link.name not in vertices:
            unknown(statement.name_span, "vertex", link.name)
        elif link.to not in nodes and (pair := syntax.pair(statement, "to")):
            if link.to not in vertices:
                unknown(pair.value_span, "node", link.to)
            else:
                turned = f"write link {quoted(link.to)} to={quoted(link.name)}"
                hint = turned if link.name in nodes else "make one of the two a node"
                findings.error(pair.value_span, f"{mentioned(link.to)} is a client, and a link leads to a node", hint)
        elif link.name == link.to:
            findings.error(statement.span, f"this link joins {mentioned(link.name)} to itself", "remove it")
        elif (first := joined.setdefault(frozenset((link.name, link.to)), statement)) is not statement:
            what = "that to the parent, " if first.is_vertex else ""
            message = f"{mentioned(link.name)} and {mentioned(link.to)} have two links"
            findings.error(statement.span, message, f"the other is {what}on line {syntax.line_of(first)}")
