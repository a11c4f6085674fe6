"""Offsets to the protocol's positions, and back.

pygls can do this too, but it also ends lines at a form feed and at U+2028, which the protocol does not.
"""

import re
from bisect import bisect_right
from functools import cached_property

from lsprotocol.types import Position, Range

from replica_dsl.language.source import Span

CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self.text = text
        self._codec, self._unit = CODECS[encoding]

    def line_and_column(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._starts, offset) - 1
        return line, self.width(Span(self._starts[line], offset))

    def width(self, span: Span) -> int:
        """In the code units that the client counts."""
        if self.text.isascii():
            return span.end - span.start
        return len(self.text[span.start : span.end].encode(self._codec, "surrogatepass")) // self._unit

    def position(self, offset: int) -> Position:
        return Position(*self.line_and_column(offset))

    def range(self, span: Span) -> Range:
        return Range(self.position(span.start), self.position(span.end))

    def offset(self, position: Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        if position.line >= len(self._starts):
            return len(self.text)
        start = self._starts[position.line]
        end = self._starts[position.line + 1] if position.line + 1 < len(self._starts) else len(self.text)
        offsets = range(start, start + len(self.text[start:end].rstrip("\r\n")) + 1)
        return start + bisect_right(offsets, position.character, key=lambda each: self.width(Span(start, each))) - 1

    def span(self, where: Range) -> Span:
        return Span(self.offset(where.start), self.offset(where.end))

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(line_end.end() for line_end in re.finditer(r"\r\n?|\n", self.text))]
