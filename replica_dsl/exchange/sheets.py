"""Finds the table in delimited text or in a workbook, wherever people put it."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from replica_dsl.errors import InputError
from replica_dsl.exchange import limits
from replica_dsl.exchange.names import heading
from replica_dsl.exchange.notes import Notes, shown, some
from replica_dsl.language.spelling import folded
from replica_dsl.report.text import counted

SEPARATORS = ",;\t|"
LAST_HEADER_ROW = 100


class Row(NamedTuple):
    number: int
    cells: dict[int, object]  # those that hold something, by column
    width: int


class Table(NamedTuple):
    columns: list[str]
    rows: dict[int, dict[str, object]]  # by row number, then by column; empty cells are left out
    separator: str | None


def read_text(text: str, needed: Sequence[str], notes: Notes) -> Table:
    """The separator is the one under which a row holds the needed headings."""
    limits.within(limits.MOST_ROWS, max(text.count("\n"), text.count("\r")) - LAST_HEADER_ROW, "rows")
    limits.within(limits.MOST_CELLS, max(map(text.count, SEPARATORS)), "cells")
    for separator in SEPARATORS:
        with suppress(InputError):  # quotes that are wrong under one separator may be right under another
            if header := _find_header(_text_rows(text[: limits.MB], separator), needed):
                break
    else:
        raise _no_header(needed, _text_rows(text[: limits.MB], max(SEPARATORS, key=text[: limits.MB].count)))
    rows = list(_text_rows(text, separator))
    _refuse_shifted_cells(header, rows, separator)
    return _table(header, rows, separator, notes)


def read_workbook(data: bytes, needed: Sequence[str], sheet: str | None, notes: Notes) -> Table:
    """Reads the sheet that is named, or else the first that holds the needed headings."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter here
            return _read_sheet(_Workbook(data), needed, sheet, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error class for a damaged file
        raise InputError(f"not a readable xlsx workbook ({shown(error)}); save it again as xlsx or CSV") from error


def _read_sheet(book: "_Workbook", needed: Sequence[str], sheet: str | None, notes: Notes) -> Table:
    titles = [title for title in book.titles if sheet is None or folded(title) == folded(sheet)]
    if not titles:
        raise InputError(f"no sheet is named {shown(sheet)}; there are {some(book.titles, 10)}")
    for title in titles:
        if header := _find_header(book.rows(title), needed):
            if len(titles) > 1:
                notes.warn(f"read only the sheet {shown(title)}, of {some(titles)}")
            return _table(header, list(book.rows(title)), None, notes)
    raise _no_header(needed, book.rows(titles[0]))


class _Workbook:
    def __init__(self, data: bytes) -> None:
        from openpyxl import load_workbook

        tags: set[str] = set()
        limits.check_archive(data, lambda tag, _: tags.add(tag))
        self.values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        self.formulas = load_workbook(io.BytesIO(data), read_only=True) if "f" in tags else None
        self.titles: list[str] = [sheet.title for sheet in self.values.worksheets]
        self.cells_read = self.characters_read = 0

    def rows(self, title: str) -> Iterator[Row]:
        for number, values in enumerate(self._contents(title), start=1):
            row = _row(number, values)
            self.cells_read += row.width + 4
            self.characters_read += sum(len(value) for value in row.cells.values() if isinstance(value, str))
            limits.within(limits.MOST_ROWS, number, "rows")
            limits.within(limits.MOST_CELLS, self.cells_read, "cells")
            limits.check_size(self.characters_read, "MB of text")
            if row.cells:
                yield row

    def _contents(self, title: str) -> Iterable[Sequence[object]]:
        values = self.values[title]
        values.reset_dimensions()  # the size that a sheet declares may be vast, or too small
        if self.formulas is None:
            return map(list, values.values)
        formulas = self.formulas[title]
        formulas.reset_dimensions()
        return (list(map(_content, *pair)) for pair in zip(values.rows, formulas.values, strict=True))


def _content(cell: Any, written: object) -> object:
    """The cell's value. A formula that was never calculated stands for itself, and so is not taken for a blank."""
    return written if cell.value is None and cell.data_type != "str" else cell.value


def _text_rows(text: str, separator: str) -> Iterator[Row]:
    if '"' not in text:  # a word processor may have curled them all
        text = re.sub(rf"(?m)(?:^|(?<=[{separator}])) ?[“„]([^“”„\n]*)[”“](?=[{separator}\r]|$)", r'"\1"', text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for number, values in enumerate(reader, start=1):
            if (row := _row(number, values)).cells and not (len(values) == 1 and values[0].startswith("```")):
                yield row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from error


def _row(number: int, values: Sequence[object]) -> Row:
    cells = {column: value for column, value in enumerate(values) if value is not None and str(value).strip()}
    return Row(number, dict(cells), len(values))


def _find_header(rows: Iterable[Row], needed: Sequence[str]) -> Row | None:
    for row in islice(rows, LAST_HEADER_ROW):
        if set(needed) <= set(map(heading, row.cells.values())):
            return row
    return None


def _no_header(needed: Sequence[str], rows: Iterable[Row]) -> InputError:
    """Shows what the header probably is: the first of the fullest rows."""
    message = f"found no header row with the columns {some(needed)}"
    with suppress(InputError):
        header = max(islice(rows, LAST_HEADER_ROW), key=lambda row: len(row.cells), default=None)
        if header and len(header.cells) > 1:
            headings = [str(cell) for cell in header.cells.values()]
            message += f"; row {header.number} has {some(headings, 8)}: rename the columns that are meant"
    return InputError(message)


def _refuse_shifted_cells(header: Row, rows: list[Row], separator: str) -> None:
    """A separator within a value, as in an unquoted `1,200`, moves the rest of its row to the right."""
    body = [row for row in rows if row.number > header.number]
    width = max(header.width, min((row.width for row in body), default=0))
    for row in body:
        if row.width > width or max(row.cells) >= header.width:
            raise InputError(
                f"row {row.number} has {row.width} cells and the header {header.width}; "
                f"put quotes around a value that holds {shown(separator)}"
            )


def _table(header: Row, rows: list[Row], separator: str | None, notes: Notes) -> Table:
    names = {column: heading(text) for column, text in header.cells.items()}
    body = [row for row in rows if row.number > header.number]
    if above := len(rows) - len(body) - 1:
        notes.tell(f"skipped {counted(above, 'row')} above the header, which is row {header.number}")
    if not body:
        raise InputError("there are no rows below the header")
    table = Table([], {}, separator)
    for row in body:
        values = table.rows[row.number] = {}
        for column, value in row.cells.items():
            name = names.setdefault(column, f"column {column + 1}")
            if values.setdefault(name, value) != value:
                raise InputError(f"row {row.number}: two columns are named {shown(name)}, and they differ")
    return table._replace(columns=list(dict.fromkeys(names.values())))
