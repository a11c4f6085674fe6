"""Fits errors and warnings to a terminal, which by itself would break words and part a line from its marks."""

import re
from collections.abc import Iterator
from itertools import pairwise

from rich.cells import cell_len, set_cell_size

MARKED = re.compile(r"( +)(\^+)(?: (.*))?")  # the line under an excerpt of a file, with its hint
INDENT = "  "


def fitted(message: str, width: int) -> str:
    """Sentences are wrapped between words, and an excerpt is cut to the part that is marked."""
    lines: list[str] = []
    rows = pairwise([*message.split("\n"), ""])
    for line, following in rows:
        if marked := MARKED.fullmatch(following):
            lines += _excerpt(line, len(marked[1]), len(marked[2]), marked[3] or "", width)
            next(rows)
        else:
            lines += _filled(line, width)
    return "\n".join(lines)


def _excerpt(line: str, start: int, length: int, hint: str, width: int) -> Iterator[str]:
    wanted = max(width - length - width // 4, width // 4)  # where the marks start, with some of what follows in view
    if cell_len(line) > width and start + length >= width and start > wanted:
        rest = line.removeprefix(INDENT)
        while (shift := cell_len(line) - cell_len(f"{INDENT}…{rest}")) < start - wanted and rest:
            rest = rest[1:]
        line, start = f"{INDENT}…{rest}", start - shift
    yield line if cell_len(line) <= width else set_cell_size(line, width - 1) + "…"
    marks = (" " * start + "^" * length)[:width]
    if len(marks) + 1 + cell_len(hint) <= width:
        yield f"{marks} {hint}".rstrip()
    else:
        yield marks
        yield from _filled(INDENT + hint, width) if hint else ()


def _filled(line: str, width: int) -> Iterator[str]:
    """A word that is wider than the terminal, such as a path, stays whole."""
    row = ""
    for word in re.findall(r" *[^ ]+", line):
        if row and cell_len(row + word) > width:
            yield row
            row, word = INDENT, word.lstrip()
        row += word
    yield row
