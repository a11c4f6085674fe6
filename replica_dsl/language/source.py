"""A file's text, and positions in it. A position is an offset; its line is worked out only when asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

BLOCK = 4096


class Span(NamedTuple):
    start: int
    end: int

    def touches(self, offset: int) -> bool:
        return self.start <= offset <= self.end

    def meets(self, other: "Span") -> bool:
        return self.start <= other.end and other.start <= self.end


@dataclass(frozen=True)
class Source:
    name: str
    text: str = field(repr=False)

    def __getitem__(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def line_number(self, offset: int) -> int:
        """Counted from 1. Lines end at LF, CRLF and CR, and nowhere else."""
        block = offset // BLOCK
        return self._lines_before[block] + self._plain.count("\n", block * BLOCK, offset) + 1

    def line_around(self, offset: int) -> Span:
        end = self._plain.find("\n", offset)
        return Span(self._plain.rfind("\n", 0, offset) + 1, len(self.text) if end < 0 else end)

    def starts_line(self, offset: int) -> bool:
        while offset and self.text[offset - 1] not in "\r\n" and self.text[offset - 1].isspace():
            offset -= 1
        return not offset or self.text[offset - 1] in "\r\n"

    @cached_property
    def _plain(self) -> str:
        """The text with one kind of line end, and the same offsets."""
        return self.text.replace("\r\n", " \n").replace("\r", "\n")

    @cached_property
    def _lines_before(self) -> list[int]:
        starts = range(0, len(self.text), BLOCK)
        return list(accumulate((self._plain.count("\n", start, start + BLOCK) for start in starts), initial=0))
