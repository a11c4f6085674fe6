"""Writes sheets as an Excel workbook.

openpyxl writes the styles and each sheet without its rows. Those are then streamed into the archive as text, which is
many times quicker than making an object for each cell.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import count
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from replica_dsl.answers.tables import Value
from replica_dsl.exchange.basics.names import escaped
from replica_solvers.model import UNLIMITED, Limit

NO_ROWS = re.compile(rb"<sheetData\s*/>|<sheetData>\s*</sheetData>")
CHARACTER_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel would show `_x0041_` as A
PIECE_BYTES = 2**20
A4 = 9  # in Excel's list of papers
HEADING_FILL, RULE = "F1F3F6", "AAB3BD"


class Look(NamedTuple):
    number_format: str = "General"
    align: str = "left"
    bold: bool = False
    size: int = 11
    indent: int = 0
    is_heading: bool = False


class Block(NamedTuple):
    """Rows that look alike."""

    looks: Sequence[Look]  # one for each column
    rows: Sequence[Sequence[Value]]


class Sheet(NamedTuple):
    title: str
    widths: Sequence[int]  # in characters
    blocks: Sequence[Block]
    is_table: bool = False  # its first row is a heading, which stays in view and filters the others


def xlsx(sheets: Sequence[Sheet]) -> bytes:
    """A text is never taken for a formula or a number."""
    book = Workbook(write_only=True)
    pages = [_empty_page(book, sheet) for sheet in sheets]
    looks = dict.fromkeys(look for sheet in sheets for block in sheet.blocks for look in block.looks)
    styles = {look: _style(pages[0], look) for look in looks}
    book.save(empty := io.BytesIO())
    by_part = {page.path.lstrip("/"): sheet for page, sheet in zip(pages, sheets, strict=True)}
    content = io.BytesIO()
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as out:
        for name in source.namelist():
            if name not in by_part:
                out.writestr(name, source.read(name))
                continue
            head, tail = NO_ROWS.split(source.read(name))
            with io.BufferedWriter(out.open(name, "w"), PIECE_BYTES) as part:
                part.write(head + b"<sheetData>")
                part.writelines(_rows(by_part[name], styles))
                part.write(b"</sheetData>" + tail)
    return content.getvalue()


def _empty_page(book: Any, sheet: Sheet) -> Any:
    page = book.create_sheet(sheet.title)
    for column, width in enumerate(sheet.widths, 1):
        page.column_dimensions[get_column_letter(column)].width = width
    page.sheet_properties.pageSetUpPr.fitToPage = not sheet.is_table  # a wide table would print too small
    page.page_setup.paperSize, page.page_setup.fitToHeight = A4, 0
    page.sheet_view.showGridLines = sheet.is_table
    if sheet.is_table:
        rows = sum(len(block.rows) for block in sheet.blocks)
        page.freeze_panes, page.auto_filter.ref = "B2", f"A1:{get_column_letter(len(sheet.widths))}{rows}"
        page.page_setup.orientation, page.print_title_rows, page.print_title_cols = "landscape", "1:1", "A:A"
    return page


def _style(page: Any, look: Look) -> int:
    cell = WriteOnlyCell(page)
    cell.number_format, cell.font = look.number_format, Font(name="Calibri", size=look.size, bold=look.bold)
    cell.alignment = Alignment(horizontal=look.align, indent=look.indent)
    if look.is_heading:
        cell.fill, cell.border = PatternFill("solid", fgColor=HEADING_FILL), Border(bottom=Side("thin", color=RULE))
    return int(cell.style_id)


def _rows(sheet: Sheet, styles: Mapping[Look, int]) -> Iterator[bytes]:
    numbers, as_text = count(1), cache(_text)
    for looks, rows in sheet.blocks:
        columns = [(get_column_letter(place), styles[look]) for place, look in enumerate(looks, 1)]
        for row, number in zip(rows, numbers, strict=False):
            cells = [
                f'<c r="{letter}{number}" s="{style}"{as_text(value) if isinstance(value, str) else _number(value)}</c>'
                for (letter, style), value in zip(columns, row, strict=False)
                if value is not None
            ]
            yield f'<row r="{number}">{"".join(cells)}</row>'.encode()


def _text(text: str) -> str:
    if not text:
        return ">"
    words = escape(CHARACTER_CODE.sub("_x005F_", escaped(text)))
    return f' t="inlineStr"><is><t xml:space="preserve">{words}</t></is>'


def _number(value: Limit) -> str:
    if isinstance(value, bool):
        return _text("yes" if value else "no")
    return _text("unlimited") if isinstance(value, float) and value == UNLIMITED else f"><v>{float(value):.16g}</v>"
