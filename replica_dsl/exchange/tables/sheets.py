"""Rows of cells, as delimited text, a workbook or a list of records gives them, and the table under their header."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Flag, auto
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted, listed
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.cells import is_empty
from replica_dsl.exchange.basics.headings import LONGEST_HEADING, Spellings, meaning_of
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import is_numeral
from replica_dsl.exchange.basics.vocabulary import NAMELESS
from replica_dsl.language.spelling import folded

LAST_HEADER_ROW = 100
INDEX = "index"  # for a first column with no heading, where pandas and R put the names or numbers of the rows
POSITION, PARENT_POSITION = "nested entry", "parent nested entry"  # the columns that stand for nesting in JSON
SURELY_TOTAL = re.compile(r"(?i)\b(sub[- ]?totals?|grand totals?|sous-total|zwischensumme|gesamtergebnis)\b")
STATES_A_UNIT = re.compile(
    r"(?i)[€$£¥]|\b(thousands?|[mb]illions?|000s?|x ?1000|percent|monthly|yearly|annual|[kmgt](i?b|bps|bit)|ms|km"
    r"|usd|eur|per (second|minute|hour|day|month|year))\b"
)


class Mark(Flag):
    """What a reader saw of a row, besides its values."""

    NONE = 0
    SUM = auto()  # a formula adds up its own column, or a label says that the row is a total
    HIDDEN = auto()
    STRUCK = auto()
    SPANS_ROWS = auto()  # a quoted cell holds lines that look like rows


CAUTIONS = {
    Mark.HIDDEN: "read what is hidden or filtered out in {}; delete a row to leave it out",
    Mark.STRUCK: "read what is struck through in {}; delete a row to leave it out",
    Mark.SPANS_ROWS: "a quoted cell in {} holds lines that look like further rows; is a quote left open?",
}


class SheetRow(NamedTuple):
    number: int
    cells: dict[int, object]  # those that hold something, by column
    width: int
    marks: Mark = Mark.NONE
    merged: tuple[int, ...] = ()  # the columns whose value is that of a merged cell which begins elsewhere


def row_of(number: int, values: Sequence[object]) -> SheetRow:
    return SheetRow(number, {column: value for column, value in enumerate(values) if not is_empty(value)}, len(values))


@dataclass(eq=False)
class Sheet:
    rows: Callable[[], Iterator[SheetRow]]  # those that hold something
    title: str | None = None  # in a workbook
    separator: str | None = None  # in text
    is_hidden: bool = False
    row_name: str = "row {}"  # for messages
    first_rows: Callable[[], Iterator[SheetRow]] | None = None  # a cheaper way to the head
    length: int = 0  # about how many rows there are, where that is known before they are read
    is_read: bool = False  # once a table is taken from it

    @cached_property
    def head(self) -> list[SheetRow]:
        """The rows among which the header must be."""
        rows = list(islice((self.first_rows or self.rows)(), LAST_HEADER_ROW))
        limits.within(limits.MOST_COLUMNS, max((len(row.cells) for row in rows), default=0), "columns")
        return rows


def sheet_of_records(records: Sequence[Mapping[str, object]]) -> Sheet:
    """A sheet with a row for each mapping, under a header that has all their keys."""
    position = {key: place for place, key in enumerate(dict.fromkeys(key for record in records for key in record))}

    def rows() -> Iterator[SheetRow]:
        yield row_of(0, list(position))
        for number, record in enumerate(records, start=1):
            if cells := {position[key]: value for key, value in record.items() if not is_empty(value)}:
                yield SheetRow(number, cells, len(position))

    return Sheet(rows, row_name="entry {}")


class Header(NamedTuple):
    sheet: Sheet
    row: SheetRow
    roles: dict[str, str]  # the heading of "name", "parent", "source" and so on


@dataclass
class SheetTable:
    sheet: Sheet
    roles: dict[str, str]
    columns: list[str]
    rows: dict[int, dict[str, object]] = field(default_factory=dict)  # by number, then by heading; none is empty
    sums: set[int] = field(default_factory=set)  # the rows with `Mark.SUM`

    def place(self, *numbers: int) -> str:
        return listed([self.sheet.row_name.format(number) for number in numbers])


def headings_in(row: SheetRow) -> dict[int, str]:
    spellings = Spellings()
    index = {0: INDEX} if 1 in row.cells else {}
    return index | {column: spellings.of(text) for column, text in row.cells.items()}


def table_under(header: Header, notes: Notes) -> SheetTable:
    rows = list(header.sheet.rows())
    above = [row for row in rows if row.number < header.row.number]
    body = rows[len(above) + 1 :]
    names = headings_in(header.row)
    if above:
        _report_rows_above(above, header.row, notes)
    if header.sheet.separator:
        body = _aligned(header.row, body, header.sheet.separator)
    key_columns = [column for column, name in names.items() if name in header.roles.values()]
    if body and _is_second_header(body[0], header.row, key_columns):
        notes.tell(f"read row {body[0].number} as a second line of the header")
        for column, text in body.pop(0).cells.items():
            if column not in names or (meaning_of(str(text)) and not meaning_of(names[column])):
                names[column] = str(text).strip()  # under a heading for several columns, such as "Limits"
            elif text != header.row.cells.get(column):
                names[column] += f" ({str(text).strip(' ()[]')})"
    roles = {role: _renamed(heading, header.row, names) for role, heading in header.roles.items()}
    table = SheetTable(header.sheet, roles, [])
    body = _without_dividers(body, header.row, table, notes)
    if not body:
        raise InputError("there are no rows below the header")
    fill(table, body, names, notes)
    return table


def fill(table: SheetTable, body: Sequence[SheetRow], names: dict[int, str], notes: Notes) -> None:
    """Puts the rows into the table, with `names` as the headings of their columns."""
    table.sheet.is_read = True
    for row in body:
        values = table.rows[row.number] = {}
        for column, value in row.cells.items():
            name = names.get(column) or names.setdefault(column, f"column {column + 1}")
            if values.setdefault(name, value) != value:
                raise InputError(f"{table.place(row.number)}: two columns are named {shown(name)}, and they differ")
    table.columns = list(dict.fromkeys(names.values()))
    for heading in (heading for role, heading in table.roles.items() if role != "time"):
        if dated := [number for number, row in table.rows.items() if isinstance(row.get(heading), date)]:
            notes.warn(f"{shown(heading)} is a date in {table.place(*dated)}; a spreadsheet may have made it of a name")
    marked = [row for row in body if row.marks or row.merged]
    table.sums = {row.number for row in marked if Mark.SUM in row.marks}
    for mark, caution in CAUTIONS.items():
        if numbers := [row.number for row in marked if mark in row.marks]:
            notes.warn(caution.format(table.place(*numbers)))
    if merged := list(dict.fromkeys(names[column] for row in marked for column in row.merged)):
        notes.warn(f"gave the whole value of a merged cell to each cell that it covers, under {some(merged)}")


def warn_of_unread(sheets: Sequence[Sheet], advice: str, notes: Notes) -> None:
    """Any sheet of a workbook that holds something may hold what was meant."""
    read = [sheet.title for sheet in sheets if sheet.title and sheet.is_read]
    if unread := [sheet for sheet in sheets if sheet.title and not sheet.is_read and sheet.head]:
        left = some([f"{sheet.title} (hidden)" if sheet.is_hidden else str(sheet.title) for sheet in unread])
        notes.warn(f"read only {some(read)} of the sheets, and not {left}; {advice}")


def _report_rows_above(above: Sequence[SheetRow], header: SheetRow, notes: Notes) -> None:
    """A title or a comment gets a note. Anything else may be data, or say what the numbers below are in."""
    doubtful = []
    for row in above:
        cells = list(dict.fromkeys(map(str, row.cells.values())))
        is_title = cells[0].startswith(("#", "%")) or (len(cells) == 1 < len(header.cells) and not is_numeral(cells[0]))
        if not is_title or STATES_A_UNIT.search(" ".join(cells)[:LONGEST_HEADING]):
            doubtful.append(" ".join(cells))
    skipped = f"skipped {counted(len(above), 'row')} above the header, which is row {header.number}"
    if doubtful:
        notes.warn(f"{skipped}: {some(doubtful)}")
    else:
        notes.tell(skipped)


def _renamed(heading: str, header: SheetRow, names: Mapping[int, str]) -> str:
    return next(names[column] for column, first in headings_in(header).items() if first == heading)


def _aligned(header: SheetRow, body: list[SheetRow], separator: str) -> list[SheetRow]:
    """A separator within a value, as in an unquoted `1,200`, moves the rest of its row to the right."""
    if _has_row_names(header, body):
        return [row._replace(cells={at - 1: cell for at, cell in row.cells.items() if at}) for row in body]
    width = max(header.width, min((row.width for row in body), default=0))
    body = [row._replace(marks=row.marks | Mark.SUM) if _ends_in_total(row, header) else row for row in body]
    for row in body:
        if Mark.SUM in row.marks:
            continue
        if row.width > width or max(row.cells) >= header.width:
            advice = f"put quotes around a value that holds {shown(separator)}"
        elif separator == " " and row.width < header.width:
            advice = "between spaces, write NA for an empty cell"
        else:
            continue
        raise InputError(f"row {row.number} has {row.width} cells and the header {header.width}; {advice}")
    return body


def _ends_in_total(row: SheetRow, header: SheetRow) -> bool:
    """Google Analytics labels its total in a cell beyond the last column."""
    return row.width > header.width and bool(SURELY_TOTAL.search(str(row.cells.get(header.width))))


def _has_row_names(header: SheetRow, body: Sequence[SheetRow]) -> bool:
    """R's `write.table` and pandas's `to_string` number the rows, in a first column that has no heading."""
    numbers = [row.cells.get(0) for row in body]
    is_numbered = any(numbers == [str(start + place) for place in range(len(body))] for start in (0, 1))
    return is_numbered and all(row.width == header.width + 1 and header.width in row.cells for row in body)


def _is_second_header(row: SheetRow, header: SheetRow, key_columns: Iterable[int]) -> bool:
    """Units under the headings, or years under a merged heading."""
    names = {column: header.cells.get(column) for column in key_columns}
    if row.cells == header.cells or any(row.cells.get(column, name) != name for column, name in names.items()):
        return False
    if any(folded(str(header.cells.get(at))) == "kind" and cell in NAMELESS for at, cell in row.cells.items()):
        return False
    return bool(header.merged or row.merged) or not any(map(is_numeral, row.cells.values()))


def _without_dividers(body: Sequence[SheetRow], header: SheetRow, table: SheetTable, notes: Notes) -> list[SheetRow]:
    """Leaves out the header where it is repeated, and titles that are merged across the table."""
    dividers = {
        row.number
        for row in body
        if row.cells == header.cells or (row.merged and len(set(row.cells.values())) == 1 and len(row.cells) > 1)
    }
    if dividers:
        notes.warn(f"skipped a title or a repeated header in {table.place(*sorted(dividers))}")
    return [row for row in body if row.number not in dividers]
