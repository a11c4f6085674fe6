"""The canonical layout: a statement a line, two spaces a level. Comments, order and meaning are kept."""

import hashlib
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from replica_dsl.language.diagnostics import Abandoned, Fault, Findings, InvalidNetwork
from replica_dsl.language.grammar import grammar
from replica_dsl.language.keys import key_in, split_key
from replica_dsl.language.limits import MOST_BYTES, TOO_LARGE
from replica_dsl.language.names import quoted, read_name
from replica_dsl.language.parser import parse
from replica_dsl.language.source import Source, Span
from replica_dsl.language.syntax import Statement, Syntax
from replica_dsl.language.values import read_value
from replica_dsl.language.writer import INDENT
from replica_solvers.control.memory import collector_paused
from replica_solvers.model import Unit

LINE_END = re.compile(r"\r\n|\r|\n")
CONTINUATION = 2 * INDENT


class Kind(Enum):
    HEAD = auto()  # a keyword and its name; with the pairs too, unless a comment may stand among them
    PAIR = auto()
    OPEN = auto()
    CLOSE = auto()
    COMMENT = auto()


class FormatUnit(NamedTuple):
    """What is never split across lines, in its canonical spelling."""

    span: Span
    kind: Kind
    text: str
    continues: bool = False  # it is a pair, or a comment with more of its statement to come


@collector_paused()
def formatted(source: Source) -> str:
    """The text in the canonical layout. Raises `InvalidNetwork` if it has a syntax error."""
    page = _lay_out(source)
    text = page.written.getvalue()
    if text != source.text and _lay_out(Source(source.name, text)).content.digest() != page.content.digest():
        raise AssertionError(f"formatting would change the meaning of {source.name}")
    return text


def _lay_out(source: Source) -> "_Page":
    findings, page = Findings(source), _Page(source)
    with suppress(Abandoned):
        syntax = parse(findings)
        for unit in _with_comments(_code(syntax, findings), syntax):
            page.add(unit)
            if page.size >= MOST_BYTES:
                raise findings.abandon(unit.span, f"once formatted, {TOO_LARGE}", "parent= needs no indentation")
    if findings.errors:
        raise InvalidNetwork(findings.in_file_order())
    page.finish()
    return page


def _code(syntax: Syntax, findings: Findings) -> Iterator[FormatUnit]:
    """All but the comments, in file order."""
    closings: list[FormatUnit] = []
    for statement in syntax.statements:
        while closings and closings[-1].span.start < statement.start:
            yield closings.pop()
        if statement.broken:
            continue
        units = _in_one_piece(syntax, statement) or _in_pieces(syntax, statement, findings)
        yield from units
        if units and (braces := statement.braces):
            yield FormatUnit(
                units[-1].span, Kind.OPEN, "{"
            )  # stands at the last pair, so that no comment comes between them
            closings.append(FormatUnit(Span(braces.end - 1, braces.end), Kind.CLOSE, "}"))
    yield from reversed(closings)


def _with_comments(code: Iterable[FormatUnit], syntax: Syntax) -> Iterator[FormatUnit]:
    comments = (FormatUnit(span, Kind.COMMENT, syntax.source[span].rstrip()) for span in syntax.comments())
    comment = next(comments, None)
    for unit in code:
        while comment and comment.span < unit.span:
            yield comment._replace(continues=unit.continues)
            comment = next(comments, None)
        yield unit
    if comment:
        yield comment
        yield from comments


def _in_one_piece(syntax: Syntax, statement: Statement) -> list[FormatUnit] | None:
    """The quick way, for a statement with no comment and no fault in it."""
    text = syntax.source.text
    if text.find("#", statement.start, statement.end) >= 0:
        return None
    subject, pairs = statement.subject, grammar().pair.findall(text, statement.name_end, statement.end)
    try:
        line = " ".join([_head(statement), *(_pair(subject, key, value) for key, value in pairs)])
    except Fault:
        return None
    return [FormatUnit(Span(statement.start, statement.end), Kind.HEAD, line)]


def _in_pieces(syntax: Syntax, statement: Statement, findings: Findings) -> list[FormatUnit]:
    units, suspect = [], statement.name_span
    try:
        units.append(FormatUnit(Span(statement.start, statement.name_end), Kind.HEAD, _head(statement)))
        for pair in syntax.pairs(statement):
            suspect = pair.value_span
            units.append(
                FormatUnit(pair.span, Kind.PAIR, _pair(statement.subject, pair.key, pair.value), continues=True)
            )
    except Fault as fault:
        findings.fault(suspect, fault)
    return units


def _head(statement: Statement) -> str:
    if statement.has_name:
        return f"{statement.keyword} {quoted(read_name(statement.written_name))}"
    return f"{statement.keyword} {statement.written_name.lower()}".rstrip()


@lru_cache(maxsize=4096)
def _pair(subject: str, written_key: str, written_value: str) -> str:
    name, dot, suffix = split_key(written_key)
    if not (key := key_in(subject, name.lower())):
        return f"{written_key}={written_value}"
    value = read_value(key, written_value)
    suffix = suffix and quoted(read_name(suffix))
    return f"{key.name}{dot}{suffix}={quoted(value) if key.unit in (Unit.NAME, Unit.LABEL) else written_value.lower()}"


class _Page:
    """Writes units as they come, and keeps none: a large file has tens of millions."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.written = io.StringIO()
        self.size = 0  # of what is written, in bytes
        self.content = hashlib.blake2b()  # of the units alone, without the layout
        self.read_to = 0
        self.depth = 0
        self.full = True  # nothing more fits on this line: it ends in a comment, or there is none yet
        self.opened = True  # this line opened a block, or the file: no blank line follows it

    def add(self, unit: FormatUnit) -> None:
        (start, end), kind, text, continues = unit
        breaks = len(LINE_END.findall(self.source.text, self.read_to, start))
        self.depth -= kind is Kind.CLOSE
        gap = None if self.full else self._gap_on_this_line(kind, breaks)
        if gap is None:
            blank = breaks > 1 and not (self.opened or continues or kind is Kind.CLOSE)
            gap = "\n" * (bool(self.size) + blank) + INDENT * self.depth + CONTINUATION * continues
            self.opened = False
        self.written.write(gap + text)
        self.content.update(encoded := text.encode(errors="surrogatepass") + b" ")
        self.size += len(gap) + len(encoded) - 1
        self.read_to = max(self.read_to, end)
        self.depth += kind is Kind.OPEN
        self.full = kind is Kind.COMMENT
        self.opened = kind is Kind.OPEN or (self.opened and self.full)

    def finish(self) -> None:
        self.written.write("\n" if self.size else "")

    def _gap_on_this_line(self, kind: Kind, breaks: int) -> str | None:
        """None for a unit that starts a line."""
        match kind:
            case Kind.PAIR | Kind.OPEN:
                return " "
            case Kind.COMMENT if not breaks:
                return "  "
            case Kind.CLOSE if self.opened:
                return ""
        return None
