"""A result as an Excel workbook: the decision, and then a sheet for each of its tables."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from replica_dsl.answers.assumptions import Inputs, assumptions_of
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.promises import promises_of
from replica_dsl.answers.tables import CellKind, ResultTable, ResultTables, Value
from replica_dsl.answers.transit import has_transit
from replica_dsl.answers.verdict import headline
from replica_dsl.exchange.writing.xlsx import Block, Look, Sheet, xlsx
from replica_solvers.model import UNLIMITED, Instance

MOST_ROWS = 2**20 - 1  # under its header, in one sheet of Excel's
MEASURED_ROWS = 1000  # enough to choose the width and the format of a column
WIDEST_COLUMN = 50
DECISION_WIDTHS = (18, 17, 9, 17, 17, 17)
SUMMARY_WIDTHS = (20, 24)
BLANK = Block([], [[]])


def workbook(result: CheckedResult, inputs: Inputs) -> bytes:
    """Names are text and figures are numbers, to the 15 digits that a spreadsheet keeps. Units are in their formats."""
    tables = ResultTables(result)
    sheets = [Sheet("decision", DECISION_WIDTHS, list(_decision(tables, inputs))), _summary(tables)]
    for name in _sheet_names(result.instance):
        columns, rows = tables[name]
        for part, start in enumerate(range(0, len(rows) or 1, MOST_ROWS), 1):
            table = ResultTable(columns, rows[start : start + MOST_ROWS])
            sheets.append(_sheet(name if part == 1 else f"{name} {part}", table, tables.units(name)))
    return xlsx(sheets)


def _sheet_names(instance: Instance) -> list[str]:
    wanted = {
        "order": instance.servers,
        "sites": True,
        "servers": instance.servers,
        "replicas": instance.objects,
        "scenarios": instance.scenarios,
        "failures": instance.survive,
        "late": instance.allows_late,
        "transit": has_transit(instance),
    }
    return [*filter(wanted.get, wanted), "links", "assignment"]


def _decision(tables: ResultTables, inputs: Inputs) -> Iterator[Block]:
    yield Block([Look(bold=True, size=14)], [[headline(tables.result, inputs)]])
    for title, name in ("Cost", "costs"), ("Servers", "purchases"):
        if (table := tables[name]).rows:
            total = tables.total(name)
            looks = _looks(table, tables.units(name))
            yield from (*_title(title), _heading(table.columns, indent=0), Block(looks, table.rows))
            yield Block([look._replace(bold=True) for look in looks], [total])
    said = {"Promises": dict(promises_of(tables)), "Assumptions": assumptions_of(tables.result, inputs)}
    for title, pairs in said.items():
        if pairs:
            yield from (*_title(title), Block([Look(), Look()], list(pairs.items())))


def _title(words: str) -> list[Block]:
    return [BLANK, Block([Look(bold=True, size=12)], [[words]])]


def _summary(tables: ResultTables) -> Sheet:
    """Its one row reads better as a column."""
    table = tables["summary"]
    figures = zip(table.columns, table.rows[0], _looks(table, tables.units("summary")), strict=True)
    blocks = [Block([Look(bold=True), look._replace(align="right")], [[name, value]]) for name, value, look in figures]
    return Sheet("summary", SUMMARY_WIDTHS, blocks)


def _sheet(title: str, table: ResultTable, units: Mapping[str, str]) -> Sheet:
    widths = [
        min(max([len(name) + 5, *(_length(cell, units.get(name, "")) for cell in cells)]), WIDEST_COLUMN)
        for name, *cells in zip(table.columns, *table.rows[:MEASURED_ROWS], strict=True)
    ]
    heading = _heading(table.columns, indent=2)  # clear of the filter's button
    blocks = [Block(list(_parted(looks)), rows) for looks, rows in (heading, Block(_looks(table, units), table.rows))]
    return Sheet(title, widths, blocks, is_table=True)


def _parted(looks: Sequence[Look]) -> Iterator[Look]:
    """A text keeps clear of the figure on its left."""
    for before, look in pairwise([Look(), *looks]):
        yield look._replace(align="left", indent=1) if before.align and not look.align else look


def _heading(columns: Mapping[str, CellKind], indent: int) -> Block:
    left = Look(bold=True, is_heading=True)
    right = left._replace(align="right", indent=indent)
    return Block([left if kind is CellKind.TEXT else right for kind in columns.values()], [list(columns)])


def _looks(table: ResultTable, units: Mapping[str, str]) -> list[Look]:
    return [
        Look() if kind is CellKind.TEXT else Look(_number_format(kind, cells, units.get(name)), "right")
        for (name, kind), *cells in zip(table.columns.items(), *table.rows[:MEASURED_ROWS], strict=True)
    ]


def _number_format(kind: CellKind, cells: Sequence[Value], unit: str | None) -> str:
    if kind is CellKind.PART:
        return "0.00%"
    suffix = f'" {unit.replace(chr(34), "″")}"' if unit else ""
    if all(isinstance(cell, int) or cell in (None, UNLIMITED) for cell in cells) and len(cells) < MEASURED_ROWS:
        return f"#,##0{suffix}"
    return "#,##0" if kind is CellKind.COUNT else f"[<0.01]General{suffix};#,##0.00{suffix}"


def _length(value: Value, unit: str) -> int:
    """With room for a figure below 0.01, which shows all its digits."""
    if value is None or isinstance(value, str):
        return len(value or "") + 2
    return (len(f"{float(value):,.2f}") if 0.01 <= value < UNLIMITED or not value else 11) + len(unit) + 3
