"""xlsx workbooks, read by openpyxl, with what they show beyond their values: merges, formats and hidden parts."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache, partial
from itertools import repeat
from typing import Any, NamedTuple
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.cells import Measured, Uncalculated
from replica_dsl.exchange.basics.notes import shown
from replica_dsl.exchange.tables.sheets import Mark, Sheet, SheetRow, row_of

TRUE = ("1", "true")
ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")  # of a character; `_x005F_` is an underscore before an x
EMPTY_SHEET = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData/></worksheet>'
CELL = re.compile(r"\$?([A-Z]{1,3})\$?\d*")
SUM = re.compile(r"(?i)=\+?(?:SUM\(|(?:_xlfn\.)?AGGREGATE\(\d+,\d+,)?([$A-Z\d]+(?:[+:,][$A-Z\d]+)+)\)?")
SUM_OF_TABLE = re.compile(r"(?i)=(?:SUBTOTAL\(|SUM\(\w*\[[^\[\]@]+\]\)$)")
FORMAT_PART = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?P<bare>.)'
)
LONGEST_FORMULA = 8_192  # as in Excel
COST_OF_A_ROW = 4  # in cells, since an empty row takes time too


class Merge(NamedTuple):
    """A merged cell. Columns count from 0, as in a `SheetRow`."""

    bottom: int
    columns: range


@dataclass
class Part:
    """What openpyxl does not tell of a sheet when it reads row by row."""

    has_formulas: bool = False
    merges: list[str] = field(default_factory=list)
    hidden_rows: set[str | None] = field(default_factory=set)


def read(data: bytes, unwanted: Callable[[list[str]], list[str]] | None = None) -> list[Sheet]:
    """`unwanted` picks among the titles of the sheets those to read as empty. The limits do not count them."""
    with _as_input_errors():
        book = _Workbook(_emptied(data, unwanted) if unwanted else data)
    sheets = book.values.worksheets
    return [
        Sheet(
            partial(book.rows, sheet.title),
            title=sheet.title,
            is_hidden=sheet.sheet_state != "visible",
            row_name="row {}"
            + (f" of {shown(sheet.title)}".replace("{", "{{").replace("}", "}}") if sheets[1:] else ""),
        )
        for sheet in sheets
    ]


def _emptied(data: bytes, unwanted: Callable[[list[str]], list[str]]) -> bytes:
    limits.check_parts(data)
    with ZipFile(io.BytesIO(data)) as archive:
        targets = {each.get("Id"): each.get("Target", "") for each in _tags(archive, "xl/_rels/workbook.xml.rels")}
        parts = {
            sheet["name"]: "xl/" + targets.get(sheet.get("id"), "").removeprefix("/xl/")
            for sheet in _tags(archive, "xl/workbook.xml")
            if "sheetId" in sheet and "name" in sheet
        }
        if not (emptied := {parts[title] for title in unwanted(list(parts))}):
            return data
        kept = [part for part in archive.infolist() if part.filename not in emptied]
        limits.check_size(sum(part.file_size for part in kept), "MB once unpacked")
        with ZipFile(copy := io.BytesIO(), "w") as smaller:
            for name in archive.namelist():
                smaller.writestr(name, EMPTY_SHEET if name in emptied else archive.read(name))
    return copy.getvalue()


def _tags(archive: ZipFile, name: str) -> list[dict[str, str]]:
    """The attributes of each element of a part, without their namespaces."""
    found: list[dict[str, str]] = []
    if name in archive.namelist():
        limits.check_size(archive.getinfo(name).file_size, "MB once unpacked")
        limits.scan_xml(
            archive.read(name), lambda _, given: found.append({key.rpartition("}")[2]: given[key] for key in given})
        )
    return found


def _escaped_strings(data: bytes) -> list[str] | None:
    """The shared strings as stored, if any has `_x005F_`. openpyxl undoes that escape alone, which makes others."""
    from openpyxl.cell.text import Text

    with ZipFile(io.BytesIO(data)) as archive:
        xml = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/sharedStrings.xml"))
    return [Text.from_tree(item).content for item in fromstring(xml)] if b"x005F_" in xml else None


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which do not matter here
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error class for a damaged file
        raise InputError(f"not a readable xlsx workbook ({shown(error)}); save it again as xlsx or CSV") from error


class _Workbook:
    def __init__(self, data: bytes) -> None:
        from openpyxl import load_workbook

        self.parts: dict[str, Part] = defaultdict(Part)
        self.awaits_calculation = False
        limits.check_archive(data, lambda name: partial(self._notice, self.parts[name]))
        self.values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        if strings := _escaped_strings(data):
            for sheet in self.values.worksheets:
                sheet._shared_strings = strings
        has_formulas = any(part.has_formulas for part in self.parts.values())
        self.formulas: Any = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
        self.has_struck_text = any(font.strike for font in self.values._fonts)
        self.cells_read = self.characters_read = 0

    def _notice(self, part: Part, tag: str, attributes: dict[str, str]) -> None:
        if tag == "f":
            part.has_formulas = True
        elif tag == "row" and attributes.get("hidden") in TRUE:
            part.hidden_rows.add(attributes.get("r"))
        elif tag == "mergeCell":
            part.merges.append(attributes.get("ref", ""))
        elif tag == "calcPr":  # a library that cannot calculate stores 0, and asks the spreadsheet to do it
            self.awaits_calculation = attributes.get("fullCalcOnLoad") in TRUE

    def rows(self, title: str) -> Iterator[SheetRow]:
        rows = self._rows(title)
        while True:
            with _as_input_errors():  # around each step, so that it does not hold while the caller works
                row = next(rows, None)
            if row is None:
                return
            yield row

    def _rows(self, title: str) -> Iterator[SheetRow]:
        sheet = self.values[title]
        sheet.reset_dimensions()  # the size that a sheet declares may be vast, or too small
        part = self.parts[sheet._worksheet_path]
        formulas = repeat(())
        if part.has_formulas:
            self.formulas[title].reset_dimensions()
            formulas = self.formulas[title].values
        merges = _Merges(part.merges)
        for number, (cells, written) in enumerate(zip(sheet.rows, formulas, strict=False), start=1):
            row = merges.spread(self._row(number, cells, written))
            self._count(row)
            if row.cells:
                yield row._replace(marks=row.marks | Mark.HIDDEN) if str(number) in part.hidden_rows else row

    def _row(self, number: int, cells: tuple[Any, ...], written: tuple[Any, ...]) -> SheetRow:
        values = [None if cell.value is None else _shown_value(cell) for cell in cells]
        marks = Mark.NONE
        for column, formula in enumerate(written):
            cell, formula = cells[column], getattr(formula, "text", formula)  # an array formula is an object
            if not (isinstance(formula, str) and formula.startswith("=") and formula != cell.value):
                continue
            is_missing = cell.value is None and cell.data_type != "str"
            if is_missing or (self.awaits_calculation and cell.value == 0):
                values[column] = Uncalculated(formula)
            if _sums_column(formula, cell.column_letter):
                marks |= Mark.SUM
        if self.has_struck_text and any(cell.value is not None and cell.font.strike for cell in cells):
            marks |= Mark.STRUCK
        return row_of(number, values)._replace(marks=marks)

    def _count(self, row: SheetRow) -> None:
        self.cells_read += row.width + COST_OF_A_ROW
        self.characters_read += sum(len(value) for value in row.cells.values() if isinstance(value, str))
        limits.within(limits.MOST_ROWS, row.number, "rows")
        limits.within(limits.MOST_CELLS, self.cells_read, "cells")
        limits.check_size(self.characters_read, "MB of text")


def _sums_column(formula: str, letter: str) -> bool:
    """Whether a formula adds up cells of its own column, and nothing else.

    >>> [_sums_column(formula, "D") for formula in ("=D4+D5", "=SUM(D2:D9)", "=D4+5", "=SUM(B4:C4)")]
    [True, True, False, False]
    """
    formula = formula[:LONGEST_FORMULA].replace(" ", "")
    found = SUM.fullmatch(formula)
    cells = [CELL.fullmatch(each) for each in re.split("[+:,]", found[1].upper())] if found else [None]
    return bool(SUM_OF_TABLE.match(formula)) or all(cell and cell[1] == letter for cell in cells)


class _Merges:
    """Gives every cell of a merge the value that is stored in its first."""

    def __init__(self, references: list[str]) -> None:
        from openpyxl.utils import range_boundaries

        self.starting: dict[int, list[Merge]] = defaultdict(list)
        self.open: list[tuple[Merge, object]] = []
        covered = 0
        for left, top, right, bottom in map(range_boundaries, references):
            self.starting[top].append(Merge(bottom, range(left - 1, right)))
            covered += abs((bottom - top + 1) * (right - left + 1))
        limits.within(limits.MOST_MERGED_CELLS, covered, "merged cells")

    def spread(self, row: SheetRow) -> SheetRow:
        begun = [(merge, row.cells.get(merge.columns.start)) for merge in self.starting.get(row.number, ())]
        self.open = [(merge, value) for merge, value in self.open + begun if merge.bottom >= row.number]
        covered = {column: value for merge, value in self.open for column in merge.columns if value is not None}
        if not (covered and row.cells):
            return row
        firsts = {merge.columns.start for merge, _ in begun}  # the others may still store what they held before
        merged = tuple(column for column in covered if column not in firsts)
        return row._replace(cells=dict(sorted((row.cells | covered).items())), merged=merged)


def _shown_value(cell: Any) -> object:
    """The value with what its format adds: a unit, a percent sign, or leading zeros."""
    value = cell.value
    if isinstance(value, str):
        return ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), value)
    if type(value) not in (int, float) or (pattern := cell.number_format) == "General":
        return value
    if isinstance(value, int) and len(pattern) > 1 and not pattern.strip("0"):
        return str(value).zfill(len(pattern))
    unit, exponent = _unit_in_format(pattern)
    return Measured(Decimal(str(value)).scaleb(exponent), unit) if unit else value


@lru_cache(maxsize=1024)
def _unit_in_format(pattern: str) -> tuple[str, int]:
    """The text that a format shows with a number, and the power of ten by which it shows the number.

    >>> _unit_in_format('#,##0.0,," Mbps"')
    ('Mbps', -6)
    """
    if re.search(r"\[[<>=]", pattern):  # it picks a section by the size, and each shows the same stored unit
        numeric = [
            each for each in pattern.split(";") if re.search(r"[0#]|General", re.sub(r"\[.*?\]|\".*?\"", "", each))
        ]
        pattern = numeric[-1] if numeric else ""
    text = code = ""
    for part in FORMAT_PART.finditer(pattern.replace("General", "0")):
        if part["bare"] == ";":  # what follows is for negative numbers
            break
        if part["bare"] and part["bare"] in "0#?.,Ee+-/@()":
            code += part["bare"]
        else:
            text += part["quoted"] or part["escaped"] or part["currency"] or part["bare"] or ""
            code += "%" if part["bare"] == "%" else ""
    thousands = len(code) - len(code.rstrip(","))
    return text.strip(" ()\xa0"), 2 * code.count("%") - 3 * thousands
