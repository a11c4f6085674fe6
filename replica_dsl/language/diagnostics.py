"""The one kind of message about a file, for the terminal and the editor alike."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.language.limits import MOST_ERRORS
from replica_dsl.language.source import Source, Span

MOST_PRINTED = 100
CONTEXT = 80  # characters shown either side of a fault in a very long line


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


@dataclass(frozen=True)
class Diagnostic:
    """What is wrong, where, and what to do. `fix` is the text that the hint proposes for the span."""

    source: Source
    span: Span
    severity: Severity
    message: str
    hint: str = ""
    fix: str | None = None

    @property
    def line(self) -> int:
        return self.source.line_number(self.span.start)

    @property
    def column(self) -> int:
        return self.span.start - self.source.line_around(self.span.start).start + 1

    def render(self) -> str:
        """`FILE:LINE:COLUMN: error: …`, then the source line, marked, with the hint."""
        heading = _printable(f"{self.source.name}:{self.line}:{self.column}: {self.severity}: {self.message}")
        before, fault, after = map(_printable, self._excerpt())
        if not (line := before + fault + after).strip():
            return f"{heading}\n  {_printable(self.hint)}".rstrip()
        marks = " " * _width(before) + "^" * max(1, _width(fault))
        return f"{heading}\n  {line.rstrip()}\n  {marks} {_printable(self.hint)}".rstrip()

    def _excerpt(self) -> tuple[str, str, str]:
        text, start = self.source.text, self.span.start
        line = self.source.line_around(start)
        end = min(self.span.end, line.end, start + CONTEXT)
        first, last = max(line.start, start - CONTEXT), min(line.end, end + CONTEXT)
        before = "…" * (first > line.start) + text[first:start].lstrip()
        return before, text[start:end], text[end:last] + "…" * (last < line.end)


class Suspect(NamedTuple):
    """A warning, before it is known whether there are too many of its kind to list."""

    span: Span
    message: str
    hint: str = ""


class InvalidNetwork(InputError):
    """A file has errors. The text is its diagnostics, rendered."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return render_all(self.diagnostics)


class Abandoned(Exception):
    """Reading on would be pointless. The last diagnostic says why."""


class Fault(ValueError):
    """What is wrong with a name, a key or a value, before it is known where that stands."""

    def __init__(self, message: str, hint: str = "", fix: str | None = None) -> None:
        super().__init__(f"{message}; {hint}" if hint else message)
        self.message, self.hint, self.fix = message, hint, fix


@dataclass
class Findings:
    """Collects the diagnostics of one file."""

    source: Source
    diagnostics: list[Diagnostic] = field(default_factory=list)
    errors: int = 0

    def error(self, span: Span, message: str, hint: str = "", fix: str | None = None) -> None:
        if self.errors == MOST_ERRORS:
            raise self.abandon(span, f"over the limit of {MOST_ERRORS:,} errors; the rest of the file is not checked")
        self.errors += 1
        self.diagnostics.append(Diagnostic(self.source, span, Severity.ERROR, message, hint, fix))

    def fault(self, span: Span, fault: Fault) -> None:
        self.error(span, fault.message, fault.hint, fault.fix)

    def warning(self, span: Span, message: str, hint: str = "") -> None:
        self.diagnostics.append(Diagnostic(self.source, span, Severity.WARNING, message, hint))

    def abandon(self, span: Span, message: str, hint: str = "") -> Abandoned:
        self.errors += 1
        self.diagnostics.append(Diagnostic(self.source, span, Severity.ERROR, message, hint))
        return Abandoned()

    def in_file_order(self) -> tuple[Diagnostic, ...]:
        return tuple(sorted(self.diagnostics, key=lambda diagnostic: diagnostic.span.start))


def render_all(diagnostics: Sequence[Diagnostic]) -> str:
    """The diagnostics one below the other. Of very many, the first and the last, which may say why they end."""
    if len(diagnostics) <= MOST_PRINTED + 2:
        return "\n".join(diagnostic.render() for diagnostic in diagnostics)
    left_out = f"… and {len(diagnostics) - MOST_PRINTED - 1:,} more, up to:"
    return "\n".join([render_all(diagnostics[:MOST_PRINTED]), left_out, diagnostics[-1].render()])


def shown(text: str) -> str:
    """A piece of the file, quoted for a message, and cut if it is long."""
    text = text if len(text) <= CONTEXT else text[: CONTEXT // 2] + "…"
    return text if text.startswith('"') else f'"{text}"'


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " if char.isspace() else "\ufffd" for char in text)


def _width(text: str) -> int:
    spacing = (char for char in text if unicodedata.category(char) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)
