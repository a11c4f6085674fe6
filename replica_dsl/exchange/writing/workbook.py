"""A result as an Excel workbook, with a sheet for each of its tables."""

import io
import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.tables import CellKind, ResultTable, ResultTables, Value
from replica_dsl.exchange.basics.names import escaped
from replica_solvers.model import UNLIMITED

MOST_ROWS = 2**20 - 1  # under its header, in one sheet of Excel's
MEASURED_ROWS = 1000  # enough to choose the width of a column
WIDEST_COLUMN = 50
FORMATS = {CellKind.PART: "0.00%", CellKind.MEAN: "0.00"}
CHARACTER_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show `_x0041_` as A


def workbook(result: CheckedResult) -> bytes:
    """Names are text and figures are numbers, to the 15 digits that a spreadsheet keeps."""
    tables, book = ResultTables(result), Workbook(write_only=True)
    _add_summary(book.create_sheet("summary"), tables["summary"])
    for name in _sheet_names(result):
        columns, rows = tables[name]
        for part, start in enumerate(range(0, len(rows) or 1, MOST_ROWS), 1):
            sheet = book.create_sheet(name if part == 1 else f"{name} {part}")
            _add_table(sheet, ResultTable(columns, rows[start : start + MOST_ROWS]))
    book.save(content := io.BytesIO())
    return content.getvalue()


def _sheet_names(result: CheckedResult) -> Iterator[str]:
    yield "sites"
    if result.instance.servers:
        yield "servers"
    if result.instance.objects:
        yield "replicas"
    yield from ("links", "assignment")


def _add_summary(sheet: Any, table: ResultTable) -> None:
    """Its one row reads better as a column."""
    _set_widths(sheet, [max(map(len, table.columns)), max(map(_length, table.rows[0]))])
    for (name, kind), value in zip(table.columns.items(), table.rows[0], strict=True):
        figure = WriteOnlyCell(sheet, _plain(value))
        figure.number_format, figure.alignment = FORMATS.get(kind, "General"), Alignment(horizontal="right")
        sheet.append([_heading(sheet, name, CellKind.TEXT), figure])


def _add_table(sheet: Any, table: ResultTable) -> None:
    kinds, first_rows = list(table.columns.values()), table.rows[:MEASURED_ROWS]
    by_column = zip(kinds, zip(table.columns, *first_rows, strict=True), strict=True)
    _set_widths(sheet, [max(map(_length, cells[:1] if kind in FORMATS else cells)) for kind, cells in by_column])
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(kinds))}{len(table.rows) + 1}"
    sheet.append([_heading(sheet, name, kind) for name, kind in table.columns.items()])
    formats, as_text = [FORMATS.get(kind) for kind in kinds], cache(_text)

    def cell(value: Value, number_format: str | None) -> Any:
        """A plain value wherever that will do, which is far quicker to write."""
        plain = as_text(value) if isinstance(value, str) else _plain(value)
        if isinstance(plain, str) and plain.startswith(("=", "#")):  # else a formula, or an error such as #N/A
            (special := WriteOnlyCell(sheet, plain)).data_type = "s"
        elif number_format:
            (special := WriteOnlyCell(sheet, plain)).number_format = number_format
        else:
            return plain
        return special

    for row in table.rows:
        sheet.append(list(map(cell, row, formats)))


def _heading(sheet: Any, name: str, kind: CellKind) -> Any:
    cell = WriteOnlyCell(sheet, name)
    cell.font = Font(name="Calibri", size=11, bold=True)
    if kind is not CellKind.TEXT:
        cell.alignment = Alignment(horizontal="right", indent=2)  # clear of the filter's button
    return cell


def _set_widths(sheet: Any, lengths: Sequence[int]) -> None:
    for column, length in enumerate(lengths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = min(length + 5, WIDEST_COLUMN)


def _length(value: Value) -> int:
    plain = _plain(value)
    return len(f"{plain:.10g}" if isinstance(plain, float) else plain or "")


def _text(name: str) -> str | None:
    return CHARACTER_CODE.sub("_x005F_", escaped(name)) if name else None


def _plain(value: Value) -> str | float | None:
    if value is None or isinstance(value, str):
        return value
    return "unlimited" if (number := float(value)) == UNLIMITED else number
