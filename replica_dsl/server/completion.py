"""What may be typed at the cursor. It goes by the tokens before it, as the statement there is seldom whole."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any, Literal, NamedTuple

from replica_dsl.language.grammar import grammar
from replica_dsl.language.keys import (
    BY_TYPE,
    FIXED,
    KEYS_OF,
    KEYWORDS,
    LOSSES,
    POLICIES,
    REACHES,
    key_in,
    needs_suffix,
    split_key,
)
from replica_dsl.language.names import QUOTES, quoted
from replica_dsl.language.source import Span
from replica_dsl.language.syntax import NAMELESS, Statement
from replica_dsl.language.writer import described
from replica_dsl.server.document import Document
from replica_solvers.model import Key, Node

MOST_OFFERED = 200
# Each word with its meaning.
WORDS_AFTER: dict[str, Mapping[Any, str]] = {"POLICY": POLICIES, "SURVIVE": LOSSES, "REACH": REACHES}
# As the grammar's words, but a string need not be closed yet, and a comment is one word.
HALF_TYPED = re.compile(r'#.*|[^\s=,{}#"]*?(?:^|(?<=[\s=,{}.@]))"(?:\\.|[^"\\])*"?|[^\s=,{}#"]+')


class Offer(NamedTuple):
    label: str
    text: str
    kind: Literal["keyword", "key", "word", "node", "object", "server", "scenario"]
    meaning: str = ""


class Completion(NamedTuple):
    replaces: Span
    offers: list[Offer]
    is_cut: bool = False


def complete(document: Document, offset: int) -> Completion:
    word = _word_at(document, offset)
    typed = document.text[word.start : offset]
    statement = document.statement_before(word.start - 1)
    if typed.startswith("#"):
        return Completion(word, [])
    before = _pieces(document, statement, word.start)
    if statement and len(before) > 1 and before[-1] == "=":
        offers = _values(document, statement, split_key(before[-2].lower())[0], typed)
    elif statement and len(before) == 1 and statement.type not in (*NAMELESS, "UNKNOWN"):
        offers = _after_keyword(document, statement, typed)
    elif "." in typed or "@" in typed:
        key, mark, suffix = split_key(typed)
        word = Span(word.start + len(key) + 1, word.end)
        offers = _suffixes(document, key_in(statement.subject if statement else "", key.lower()), mark, suffix, word)
    else:
        offers = _keys_and_keywords(document, None if {"{", "}"} & set(before) else statement, word)
    first = list(islice(offers, MOST_OFFERED + 1))
    return Completion(word, first[:MOST_OFFERED], len(first) > MOST_OFFERED)


def _word_at(document: Document, offset: int) -> Span:
    start = document.syntax.source.line_around(offset).start
    for word in HALF_TYPED.finditer(document.syntax.source[document.syntax.source.line_around(offset)].rstrip("\r")):
        if word.start() <= offset - start <= word.end() and (word[0][0] != "#" or word.start() < offset - start):
            is_open = word[0].count('"') == 1
            return Span(start + word.start(), offset if is_open else start + word.end())
    return Span(offset, offset)


def _pieces(document: Document, statement: Statement | None, end: int) -> list[str]:
    pieces = grammar().piece.finditer(document.text, statement.start, end) if statement else iter(())
    return [piece[0] for piece in pieces if piece.lastgroup != "COMMENT"]


def _after_keyword(document: Document, statement: Statement, typed: str) -> Iterator[Offer]:
    yield from (Offer(word, word, "word", meaning) for word, meaning in WORDS_AFTER.get(statement.type, {}).items())
    if statement.type == "LINK":
        yield from (Offer(name, quoted(name), "node") for name in _matching(document.network.vertices, typed))
    if statement.type == "DEFAULT":
        yield from (Offer(kind, kind, "keyword", f"Values for every {kind}.") for kind in ("node", "client"))


def _values(document: Document, statement: Statement, key: str, typed: str) -> Iterator[Offer]:
    if key in ("parent", "to"):
        barred = {vertex.name for vertex in document.subtree(statement.name)} if key == "parent" else {statement.name}
        nodes = [name for name, vertex in document.network.vertices.items() if isinstance(vertex, Node)]
        yield from (Offer(name, quoted(name), "node") for name in _matching(nodes, typed) if name not in barred)
    elif known := key_in(statement.subject, key):
        yield from (Offer(word, word, "word") for word in known.words)


def _suffixes(document: Document, key: Key | None, mark: str, typed: str, word: Span) -> Iterator[Offer]:
    settings, equals = document.network.settings, _equals(document, word)
    if key and mark == "@":
        scenarios = _matching(settings.scenarios, typed) if key.name == "requests" else ()
        yield from (Offer(name, quoted(name) + equals, "scenario") for name in scenarios)
    elif key and key.suffix:
        names = _matching(settings.objects if key.per_object else settings.servers, typed)
        yield from (Offer(name, quoted(name) + equals, key.suffix) for name in names)


def _matching(names: Collection[str], typed: str) -> Collection[str]:
    """All the names if they are few, as the editor filters more cleverly."""
    part = typed.strip(QUOTES).casefold()
    return [name for name in names if part in name.casefold()] if len(names) > MOST_OFFERED else names


def _keys_and_keywords(document: Document, statement: Statement | None, word: Span) -> Iterator[Offer]:
    starts_line = document.syntax.source.starts_line(word.start)
    if statement and (not starts_line or _column(document, word.start) > _column(document, statement.start)):
        yield from _keys(document, statement, word)
    if starts_line or not statement or statement.subject not in KEYS_OF:
        yield from (Offer(keyword, keyword, "keyword", meaning) for keyword, meaning in KEYWORDS.items())


def _keys(document: Document, statement: Statement, word: Span) -> Iterator[Offer]:
    """The keys that the statement can still take."""
    others = [pair for pair in document.syntax.pairs(statement) if pair.key_span.start != word.start]
    taken = {(pair.plain_key, pair.suffix) for pair in others if pair.scenario is None}
    barred = {"parent"} if statement.enclosing else set()
    if statement.type == "NODE":
        for one_kind, other_kind in (FIXED, BY_TYPE), (BY_TYPE, FIXED):
            if any(pair.plain_key in one_kind for pair in others):
                barred.update(other_kind)
    for name, key in KEYS_OF.get(statement.subject, {}).items():
        suffixes = list(document.network.settings.servers) if needs_suffix(name) else [None]
        for suffix in suffixes if name not in barred else ():
            if (name, suffix) not in taken:
                label = name if suffix is None else f"{name}.{quoted(suffix)}"
                yield Offer(label, label + _equals(document, word), "key", described(key))


def _equals(document: Document, word: Span) -> str:
    return "" if document.text[word.end : word.end + 20].lstrip().startswith("=") else "="


def _column(document: Document, offset: int) -> int:
    return offset - document.syntax.source.line_around(offset).start
