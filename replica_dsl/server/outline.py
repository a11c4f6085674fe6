"""The structure that an editor shows: symbols, folds, and the role of each token."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from replica_dsl.language.numbers import NUMBER
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import Pair, Statement
from replica_dsl.server.document import Document

DEEPEST = 40  # JSON encoders recurse, so symbols below this depth are listed side by side


class Role(StrEnum):
    """Named for the protocol's standard token types, which every theme colours."""

    KEYWORD = "keyword"
    NODE = "class"
    CLIENT = "variable"
    TYPE = "type"  # of an object, a server or a scenario
    KEY = "property"
    NUMBER = "number"
    WORD = "enumMember"
    COMMENT = "comment"


NAME_ROLES = {
    "NODE": Role.NODE,
    "CLIENT": Role.CLIENT,
    "LINK": Role.NODE,
    "OBJECT": Role.TYPE,
    "SERVER": Role.TYPE,
    "SCENARIO": Role.TYPE,
    "DEFAULT": Role.KEYWORD,
}


class Symbol(NamedTuple):
    statement: Statement
    name: str
    detail: str
    children: list["Symbol"]


def symbols(document: Document) -> list[Symbol]:
    """A symbol for each statement, nested as the braces are."""
    top: list[Symbol] = []
    places: dict[Statement | None, tuple[list[Symbol], int]] = {}
    for statement in document.syntax.statements:
        siblings, depth = places.get(statement.enclosing, (top, 0))
        symbol = Symbol(statement, _title(statement), _detail(document, statement), [])
        if symbol.name:
            siblings.append(symbol)
        places[statement] = (symbol.children, depth + 1) if symbol.name and depth < DEEPEST else (siblings, depth)
    return top


def _title(statement: Statement) -> str:
    if statement.declares_name:
        return statement.name if statement.name.strip() else statement.written_name
    if statement.has_name:
        return f"{statement.keyword} {statement.name}"
    return "" if statement.broken else f"{statement.keyword} {statement.name.lower()}".rstrip()


def _detail(document: Document, statement: Statement) -> str:
    return " ".join(f"{pair.key}={pair.value}" for pair in document.syntax.pairs(statement))


def folds(document: Document) -> Iterator[tuple[int, int, bool]]:
    """The first and last line, from 0, of each block and each run of comments, and whether it is comments."""
    source = document.syntax.source
    for statement in document.syntax.statements:
        if statement.braces:
            first, last = (source.line_number(offset) - 1 for offset in (statement.start, statement.braces.end))
            last -= source.starts_line(statement.braces.end - 1)  # the closing brace stays in sight
            if last > first:
                yield first, last, False
    lines = {
        source.line_number(span.start) - 1 for span in document.syntax.comments() if source.starts_line(span.start)
    }
    firsts = sorted(line for line in lines if line - 1 not in lines)
    lasts = sorted(line for line in lines if line + 1 not in lines)
    yield from ((first, last, True) for first, last in zip(firsts, lasts, strict=True) if last > first)


def roles(document: Document) -> list[tuple[Span, Role]]:
    """The tokens, in order. None spans two lines."""
    tokens = [(span, Role.COMMENT) for span in document.syntax.comments()]
    for statement in document.syntax.statements:
        if keyword := statement.keyword_span(document.text):
            tokens.append((keyword, Role.KEYWORD))
        if statement.written_name:
            tokens.append((statement.name_span, NAME_ROLES.get(statement.type, Role.WORD)))
        for pair in document.syntax.pairs(statement):
            tokens += _pair_roles(pair)
    apart: list[tuple[Span, Role]] = []
    for span, role in sorted(tokens):
        if not apart or apart[-1][0].end <= span.start:  # after a stray quote, a comment may seem to hold statements
            apart.append((span, role))
    return apart


def _pair_roles(pair: Pair) -> Iterator[tuple[Span, Role]]:
    if pair.suffix is None and pair.scenario is None:
        yield pair.key_span, Role.KEY
    else:
        yield Span(pair.key_span.start, pair.suffix_span.start), Role.KEY
        yield pair.suffix_span, Role.TYPE
    if pair.plain_key in ("parent", "to"):
        yield pair.value_span, Role.NODE
    else:
        yield pair.value_span, Role.NUMBER if NUMBER.match(pair.value) else Role.WORD
