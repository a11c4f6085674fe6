"""Statements as they stand in the text. They hold offsets alone; keys and values are cut out when needed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.grammar import grammar
from replica_dsl.language.keys import KEYWORDS, split_key
from replica_dsl.language.names import read_name
from replica_dsl.language.source import Source, Span

NAMELESS = frozenset({"MINIMIZE", "BUDGET", "UNITS"})  # the types of statement whose pairs follow the keyword
LINE_WITH_HASH = re.compile(r"(?<![^\r\n])[^#\r\n]*+#[^\r\n]*+")


class Token(NamedTuple):
    type: str
    span: Span


class Pair(NamedTuple):
    """`key=value`, as written. A key may carry a suffix: `requests.video`, `slots.large`, `requests@noon`."""

    key: str
    value: str
    key_span: Span
    value_span: Span

    @property
    def span(self) -> Span:
        return Span(self.key_span.start, self.value_span.end)

    @property
    def plain_key(self) -> str:
        return split_key(self.key)[0].lower()

    @property
    def suffix(self) -> str | None:
        """The name of the object, or the type of server, that the key is for."""
        return self._name_after(".")

    @property
    def scenario(self) -> str | None:
        return self._name_after("@")

    def _name_after(self, wanted: str) -> str | None:
        _, mark, suffix = split_key(self.key)
        return name_or_text(suffix) if mark == wanted and suffix else None

    @property
    def suffix_span(self) -> Span:
        return Span(self.key_span.start + len(split_key(self.key)[0]) + 1, self.key_span.end)


@dataclass(slots=True, eq=False)
class Statement:
    """A keyword, a name and pairs. To the parser it is the token that starts the statement."""

    type: str  # the keyword, in capitals
    written_name: str
    start: int
    name_end: int
    end: int  # of the pairs, before any braces
    enclosing: "Statement | None" = field(default=None, repr=False)
    braces: Span | None = None
    broken: bool = False  # it has had a syntax error, and gets no other diagnostic

    @property
    def keyword(self) -> str:
        return self.type.lower()

    @property
    def name(self) -> str:
        return name_or_text(self.written_name) if self.written_name else ""

    @property
    def subject(self) -> str:
        """What the keys describe: `node`, say, or `default client`."""
        return f"default {self.name.lower()}" if self.type == "DEFAULT" else self.keyword

    @property
    def is_vertex(self) -> bool:
        return self.type in ("NODE", "CLIENT")

    @property
    def declares_name(self) -> bool:
        return bool(self.written_name) and (self.is_vertex or self.type in ("OBJECT", "SERVER", "SCENARIO"))

    @property
    def has_name(self) -> bool:
        """Whether a name follows the keyword, and not a word of the language."""
        return self.declares_name or (self.type == "LINK" and bool(self.written_name))

    @property
    def name_span(self) -> Span:
        """The name, or the keyword where there is none."""
        return Span(self.name_end - len(self.written_name) if self.written_name else self.start, self.name_end)

    @property
    def span(self) -> Span:
        return Span(self.start, self.braces.end if self.braces else self.end)

    def keyword_span(self, text: str) -> Span | None:
        """None if the keyword is misspelt."""
        end = self.start + len(self.type)
        return (
            Span(self.start, end) if self.keyword in KEYWORDS and text[self.start : end].upper() == self.type else None
        )

    def enclose(self, opening: Token, inside: list["Statement"], closing: Token) -> None:
        self.braces = Span(opening.span.start, closing.span.end)
        for statement in inside:
            statement.enclosing = self


@dataclass
class Syntax:
    source: Source
    statements: list[Statement] = field(default_factory=list)  # in file order, at every depth
    balanced: bool = True  # False if a brace was missing or extra, so that the nesting is a guess
    pair_pattern: re.Pattern[str] = field(default_factory=lambda: grammar().pair)  # its groups are the key and value

    def pairs(self, statement: Statement) -> Iterator[Pair]:
        for match in self.pair_pattern.finditer(self.source.text, statement.name_end, statement.end):
            if match[1]:
                yield Pair(match[1], match[2], Span(*match.span(1)), Span(*match.span(2)))

    def pair(self, statement: Statement, key: str, suffix: str | None = None) -> Pair | None:
        pairs = (pair for pair in self.pairs(statement) if pair.scenario is None)
        return next((pair for pair in pairs if (pair.plain_key, pair.suffix) == (key, suffix)), None)

    def comments(self) -> Iterator[Span]:
        for line in LINE_WITH_HASH.finditer(self.source.text) if "#" in self.source.text else ():
            pieces = grammar().piece.finditer(self.source.text, *line.span())  # the # may be inside a name
            yield from (Span(*piece.span()) for piece in pieces if piece.lastgroup == "COMMENT")

    def line_of(self, statement: Statement) -> int:
        return self.source.line_number(statement.start)


def name_or_text(written: str) -> str:
    """The name, or what was written if that is no name: its fault is reported once, elsewhere."""
    try:
        return read_name(written)
    except Fault:
        return written
