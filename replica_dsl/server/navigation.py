"""Names: where each is declared, where it is used, and how to change it everywhere."""

from collections.abc import Iterator
from typing import NamedTuple

from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.grammar import grammar
from replica_dsl.language.keys import key_in
from replica_dsl.language.names import QUOTES, mentioned, quoted, read_name
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import Statement, name_or_text
from replica_dsl.server.document import Document, Edit


class Mention(NamedTuple):
    name: str
    namespace: str  # "vertex", "object", "server" or "scenario"
    span: Span
    declares: bool = False


def mentions_in(document: Document, statement: Statement) -> Iterator[Mention]:
    if statement.declares_name:
        namespace = "vertex" if statement.is_vertex else statement.keyword
        yield Mention(statement.name, namespace, statement.name_span, declares=True)
    elif statement.has_name:
        yield Mention(statement.name, "vertex", statement.name_span)
    for pair in document.syntax.pairs(statement):
        if pair.suffix is not None:
            key = key_in(statement.subject, pair.plain_key)
            yield Mention(pair.suffix, (key and key.suffix) or "object", pair.suffix_span)
        if pair.scenario is not None:
            yield Mention(pair.scenario, "scenario", pair.suffix_span)
        if pair.plain_key in ("parent", "to"):
            yield Mention(name_or_text(pair.value), "vertex", pair.value_span)


def mention_at(document: Document, offset: int) -> Mention | None:
    statement = document.statement_before(offset)
    mentions = mentions_in(document, statement) if statement else ()
    return next((mention for mention in mentions if mention.span.touches(offset)), None)


def declaration(document: Document, name: str, namespace: str) -> Statement | None:
    if namespace == "vertex":
        return document.network.statements.get(name)
    return next((each for each in document.syntax.statements if each.keyword == namespace and each.name == name), None)


def references(document: Document, target: Mention) -> list[Mention]:
    mentions = (mention for statement in document.syntax.statements for mention in mentions_in(document, statement))
    return [mention for mention in mentions if (mention.name, mention.namespace) == (target.name, target.namespace)]


def rename(document: Document, target: Mention, typed: str) -> list[Edit]:
    """Raises `Fault` if the name is taken, or is no name. It may be typed with or without its quotes."""
    piece = grammar().piece.fullmatch(typed)
    in_quotes = piece and piece.lastgroup == "TEXT" and typed[0] in QUOTES
    name = read_name(typed if in_quotes else quoted(typed))
    if name != target.name and (other := declaration(document, name, target.namespace)):
        raise Fault(f"{mentioned(name)} is already the {other.keyword} on line {document.syntax.line_of(other)}")
    return [Edit(mention.span, quoted(name)) for mention in references(document, target)]
