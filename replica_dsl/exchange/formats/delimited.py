"""CSV, and text with other separators."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice, pairwise

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import LAST_HEADER_ROW, Mark, Sheet, SheetRow, row_of

SEPARATORS = "\t;|,"  # of two that are on as many lines, the first is likelier: the comma may be a decimal mark
DITTO = "〃"
ARROW = re.compile(r"""^("[^"]*"|[^\s"]+) +(?:->|--|<->|→) """)  # between the ends of a link
WORD = re.compile(r'"[^"]*"|\S+')
DECORATION = re.compile(r"```\w*|[\s|:+=-]*--[\s|:+=-]*")  # a code fence, or the rule under a header


def read(text: str) -> list[Sheet]:
    """A sheet for each separator that the text may have, the likeliest first. The header decides between them."""
    length = max(text.count("\n"), text.count("\r")) - LAST_HEADER_ROW
    limits.within(limits.MOST_ROWS, length, "rows")
    opening = text[: limits.MB]
    lines = [line.partition("{")[0] for line in opening.splitlines()[:LAST_HEADER_ROW] if line.strip()]
    lines = [line for line in lines if not line.startswith(("#", "%"))] or lines
    spread = {separator: sum(separator in line for line in lines) for separator in SEPARATORS}
    separators = [each for each in sorted(SEPARATORS, key=lambda each: -spread[each]) if each in opening]
    if max(spread.values()) <= len(lines) / 2:
        separators.insert(0, " ")
    elif len(widths := {len(WORD.findall(line)) for line in lines}) == 1 and widths != {1}:
        separators.append(" ")  # names may hold commas
    limits.within(limits.MOST_CELLS, max(map(text.count, separators)), "cells")
    if separators[0] in " \t" and _has_row_names(opening, separators[0]):
        text, opening = (f'""{separators[0]}{each}' for each in (text, opening))
    return [
        Sheet(partial(_rows, text, each), separator=each, first_rows=partial(_first_rows, opening, each), length=length)
        for each in separators
    ]


def _has_row_names(opening: str, separator: str) -> bool:
    """R's `write.table` quotes the headings, and writes none for its first column, the names of the rows."""
    rows = list(islice(_first_rows(opening, separator), LAST_HEADER_ROW)) if opening.startswith('"') else []
    return len(rows) > 1 and all(row.width == rows[0].width + 1 and rows[0].width in row.cells for row in rows[1:])


def _first_rows(text: str, separator: str) -> Iterator[SheetRow]:
    """Quotes that are wrong under one separator may be right under another, so here they are not judged."""
    with suppress(InputError):
        yield from _rows(text, separator, is_strict=False)


def _rows(text: str, separator: str, is_strict: bool = True) -> Iterator[SheetRow]:
    if '"' not in text:  # a word processor may have curled them all
        curled = rf"(?m)(?:^|(?<=[{separator}])) ?[“„](?![{separator}])([^“”„\n]*)[”“](?=[{separator}\r]|$)"
        text = re.sub(curled, r'"\1"', text)
    lines: list[str] = []  # of the row that is being read
    width = 0  # of the row before it

    def source() -> Iterator[str]:
        for line, following in pairwise(chain(io.StringIO(text + "\n", newline=""), [""])):
            if not lines:
                line = _prepared(line, separator)
                line = _with_ditto_marks(line, following, separator, width) if '"' in line else line
            lines.append(line)
            yield line

    number = 0
    try:
        for number, values in enumerate(csv.reader(source(), delimiter=separator, skipinitialspace=True), start=1):
            row = row_of(number, values)
            if is_strict and (len(lines) > 1 or (values and values[-1].endswith("\n"))):
                row = row._replace(marks=_judge_quotes(lines, row, separator))
            lines.clear()
            if row.cells:
                width = row.width
                yield row
    except csv.Error as error:
        raise InputError(f"row {number + 1}: {error}; is a quote left open?") from error


def _prepared(line: str, separator: str) -> str:
    """The first line of a row, without what the csv module would take amiss."""
    if "--" in line[:80] or line.startswith("`"):
        line = "\n" if DECORATION.fullmatch(line.strip()) else line
    if separator == " ":
        line = line.strip().replace("\t", " ").replace("\xa0", " ")
        if line.startswith(("#", "%")):  # a comment, or else a header
            words = line.lstrip("#% ").split()
            line = " ".join(words) if layouts.pairs_of_ends(words[:2]) else ""
        return ARROW.sub(r"\1 ", line) + "\n"
    return line


def _with_ditto_marks(line: str, following: str, separator: str, width: int) -> str:
    """A quote that was typed alone in a cell is a ditto mark, unless it opens a last cell that goes on below."""
    cells = line.rstrip("\r\n").split(separator)
    goes_on = cells[-1] == '"' and following.strip() and following.count(separator) < width - 1
    is_row = len(cells) == width and cells.count('"') == line.count('"')
    return line.replace('"', DITTO) if is_row and not goes_on else line


def _judge_quotes(lines: list[str], row: SheetRow, separator: str) -> Mark:
    """A row takes several lines either for a cell with line breaks, or because a stray quote swallowed other rows."""
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise InputError(
            f"row {row.number}: a quote is left open, and would swallow the rows below; "
            "close it, or write a quote within a quoted cell twice"
        ) from error
    # Rows that were swallowed whole have at least the separators of a name, a parent and a value.
    looks_like_rows = len(lines) > 1 and all(line.count(separator) >= min(row.width - 1, 2) for line in lines[:2])
    return Mark.SPANS_ROWS if looks_like_rows else Mark.NONE
