"""The canonical layout: a statement a line, two spaces a level. Comments, order and meaning are kept."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from replica_dsl.language.diagnostics import Abandoned, Fault, Findings, InvalidNetwork
from replica_dsl.language.keys import KEYS
from replica_dsl.language.names import quoted, read_name
from replica_dsl.language.parser import parse
from replica_dsl.language.source import Source, Span
from replica_dsl.language.syntax import Pair, Statement, Syntax
from replica_dsl.language.values import read_value
from replica_dsl.language.writer import INDENT
from replica_solvers.memory import collector_paused

LINE_END = re.compile(r"\r\n|\r|\n")
CONTINUATION = 2 * INDENT


class Kind(Enum):
    HEAD = auto()
    PAIR = auto()
    OPEN = auto()
    CLOSE = auto()
    COMMENT = auto()


class Unit(NamedTuple):
    """What is never split across lines, in its canonical spelling."""

    span: Span
    kind: Kind
    text: str


def formatted(source: Source) -> str:
    """The text in the canonical layout. Raises `InvalidNetwork` if it has a syntax error."""
    with collector_paused():
        units = _read(source)
        text = _Page(source).lay_out(units)
        if text != source.text and _content(_read(Source(source.name, text))) != _content(units):
            raise AssertionError(f"formatting would change the meaning of {source.name}")
    return text


def _read(source: Source) -> list[Unit]:
    findings = Findings(source)
    try:
        syntax = parse(findings)
        units = [unit for each in syntax.statements if not each.broken for unit in _units(syntax, each, findings)]
    except Abandoned:
        units = []
    if findings.errors:
        raise InvalidNetwork(findings.in_file_order())
    units += (Unit(span, Kind.COMMENT, source[span].rstrip()) for span in syntax.comments())
    return sorted(units, key=lambda unit: unit.span)


def _content(units: list[Unit]) -> list[tuple[Kind, str]]:
    return [(unit.kind, unit.text) for unit in units]


def _units(syntax: Syntax, statement: Statement, findings: Findings) -> Iterator[Unit]:
    last, suspect = Span(statement.start, statement.name_end), statement.name_span
    try:
        yield Unit(last, Kind.HEAD, _head(statement))
        for pair in syntax.pairs(statement):
            last, suspect = pair.span, pair.value_span
            yield Unit(last, Kind.PAIR, _pair(pair))
    except Fault as fault:
        findings.fault(suspect, fault)
    if braces := statement.braces:
        yield Unit(last, Kind.OPEN, "{")  # sorts right after the last pair, so that no comment comes between them
        yield Unit(Span(braces.end - 1, braces.end), Kind.CLOSE, "}")


def _head(statement: Statement) -> str:
    if statement.declares_name:
        return f"{statement.keyword} {quoted(read_name(statement.written_name))}"
    return f"{statement.keyword} {statement.written_name.lower()}".rstrip()


def _pair(pair: Pair) -> str:
    if pair.plain_key not in KEYS:
        return f"{pair.key}={pair.value}"
    value = read_value(pair.plain_key, pair.value)
    key, dot, suffix = pair.key.partition(".")
    key = key.lower() + dot + (quoted(read_name(suffix)) if suffix else "")
    return f"{key}={quoted(value) if pair.plain_key == 'parent' else pair.value.lower()}"


class _Page:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.lines: list[str] = []
        self.depth = 0
        self.commented = False  # the last line ends in a comment, so nothing more fits on it
        self.opened = True  # the last line opened a block, or the file: no blank line follows it

    def lay_out(self, units: list[Unit]) -> str:
        end = 0
        for unit, continues in zip(units, _within_statement(units), strict=True):
            breaks = len(LINE_END.findall(self.source.text, end, unit.span.start))
            if self._fits(unit, breaks):
                self._append(unit)
            else:
                self._start_line(unit, continues, blank=breaks > 1)
            self.commented = unit.kind is Kind.COMMENT
            self.depth += (unit.kind is Kind.OPEN) - (unit.kind is Kind.CLOSE)
            end = max(end, unit.span.end)
        return "".join(f"{line}\n" for line in self.lines)

    def _fits(self, unit: Unit, breaks: int) -> bool:
        if self.commented or not self.lines:
            return False
        if unit.kind is Kind.COMMENT:
            return not breaks
        return unit.kind in (Kind.PAIR, Kind.OPEN) or (unit.kind is Kind.CLOSE and self.opened)

    def _append(self, unit: Unit) -> None:
        self.lines[-1] += {Kind.COMMENT: "  ", Kind.CLOSE: ""}.get(unit.kind, " ") + unit.text
        self.opened = unit.kind is Kind.OPEN or (self.opened and unit.kind is Kind.COMMENT)

    def _start_line(self, unit: Unit, continues: bool, blank: bool) -> None:
        if blank and not (self.opened or continues or unit.kind is Kind.CLOSE):
            self.lines.append("")
        depth = self.depth - (unit.kind is Kind.CLOSE)
        self.lines.append(INDENT * depth + CONTINUATION * continues + unit.text)
        self.opened = unit.kind is Kind.OPEN


def _within_statement(units: list[Unit]) -> list[bool]:
    """For each unit, whether it is a pair or a comment with more of its statement to come."""
    within, flags = False, []
    for unit in reversed(units):
        within = unit.kind is Kind.PAIR or (within and unit.kind is Kind.COMMENT)
        flags.append(within)
    return flags[::-1]
