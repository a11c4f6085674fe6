"""The tables of a report, with their figures written out. The page and the PDF both set these."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from heapq import nlargest
from typing import NamedTuple

from replica_dsl.answers.assumptions import assumptions_of
from replica_dsl.answers.figures import with_unit
from replica_dsl.answers.orders import ACTIONS
from replica_dsl.answers.promises import promises_of
from replica_dsl.answers.tables import LATENCIES, CellKind, ResultTables, Value
from replica_dsl.common.text import figure, listed, percent_down, printable, whole_percent
from replica_dsl.picture.scene import Scene
from replica_solvers.model import UNLIMITED, Loss

MOST_ROWS = 2_000  # a browser lays out more too slowly, and nobody prints them
SHORT_TABLE = 40  # rows; it is printed in one piece
DEEPEST_INDENT = 10
MOST_SERVED = 60  # that are named for one site
SPARE_COLUMNS = {"servers", "requests", "demand_below", "part_served"}  # of the sites; paper has no room for these
FURTHER = {"failures": "If a site fails", "scenarios": "Scenarios", "transit": "Priced links", "late": "Served late"}
KEY_FIGURES = {"sites": "sites", "requests": "demand", "capacity": "capacity", "utilisation": "utilisation"}
TO_THE_NEAREST = {"cost", "price", "spending", "latency", "mean_latency", "worst_latency", "bill", *LATENCIES}
IN_THE_WORKBOOK = "rpl solve --output plan.xlsx has them all"


class Column(NamedTuple):
    name: str
    kind: CellKind = CellKind.TEXT
    unit: str | None = None
    on_paper: bool = True

    @property
    def heading(self) -> str:
        return self.name.replace("_", " ") + (f" ({self.unit})" if self.unit else "")

    @property
    def is_text(self) -> bool:
        return self.kind in (CellKind.TEXT, CellKind.FLAG)


class Cell(NamedTuple):
    text: str
    value: Value = None
    indent: int = 0
    strong: bool = False


class Exhibit(NamedTuple):
    """A table; or, with no columns, pairs of a subject and its words. One with no rows is not shown."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()


def decision(scene: Scene) -> list[Exhibit]:
    """What a report opens with."""
    tables = scene.tables
    return [
        _exhibit("Cost", tables, "costs"),
        _exhibit("Servers", tables, "purchases"),
        _pairs("Promises", dict(promises_of(tables))),
        _pairs("Assumptions", assumptions_of(scene.solution, scene.inputs)),
    ]


def order(scene: Scene) -> Exhibit:
    return _cut_short(_exhibit("Servers by site", scene.tables, "order"))


def further(scene: Scene) -> dict[str, Exhibit]:
    """By the name of its table. Each is empty for a network that it does not concern."""
    titles = FURTHER
    if (survive := scene.solution.instance.survive) and survive.loss is Loss.SERVER:
        titles = FURTHER | {"failures": "If a server fails"}
    return {name: _cut_short(_exhibit(title, scene.tables, name)) for name, title in titles.items()}


def _cut_short(exhibit: Exhibit) -> Exhibit:
    if len(exhibit.rows) <= MOST_ROWS:
        return exhibit
    title = f"{exhibit.title}: the first {MOST_ROWS:,} of {len(exhibit.rows):,} rows; {IN_THE_WORKBOOK}"
    return exhibit._replace(title=title, rows=exhibit.rows[:MOST_ROWS])


def sites(scene: Scene) -> Exhibit:
    exhibit = _exhibit("Sites", scene.tables, "sites")
    if scene.solution.instance.scenarios:
        columns = [each._replace(name="peak_load") if each.name == "load" else each for each in exhibit.columns]
        exhibit = exhibit._replace(columns=columns)
    if len(exhibit.rows) <= MOST_ROWS:
        return exhibit
    kept = {site.node for site in nlargest(MOST_ROWS, scene.tables.sites.values(), key=lambda site: site.load)}
    title = f"The {len(kept):,} busiest of {len(exhibit.rows):,} sites; {IN_THE_WORKBOOK}"
    return exhibit._replace(title=title, rows=[row for row in exhibit.rows if row[0].value in kept])


def key_figures(tables: ResultTables) -> dict[str, str]:
    columns, (row,) = tables["summary"]
    units = tables.units("summary")
    labels = KEY_FIGURES | (
        {"requests": "peak demand", "utilisation": "peak utilisation"} if tables.instance.scenarios else {}
    )
    return {
        labels[name]: with_unit(_text(Column(name, kind), value), None if value == UNLIMITED else units.get(name))
        for (name, kind), value in zip(columns.items(), row, strict=True)
        if name in KEY_FIGURES and value is not None
    }


def network(scene: Scene) -> Exhibit:
    """The overview with a row for each card, since on paper its picture would be too small to read."""
    entries, unit = scene.overview, scene.solution.instance.units.requests
    rows = [
        [
            Cell(card.heading, indent=min(entry.depth, DEEPEST_INDENT), strong=bool(card.colour)),
            Cell(card.meter.reading.text if card.meter else ""),
            Cell(card.link.label.text),
            Cell("; ".join(line.text for line in card.lines)),
        ]
        for entry, card in zip(entries, scene.cards(entries), strict=True)
    ]
    columns = [Column("vertex"), Column("load", CellKind.AMOUNT, unit), Column("link_above", CellKind.AMOUNT, unit)]
    last = "what it holds, and who serves it" if scene.tables.sites else "demand and limits"
    return Exhibit("The network", [*columns, Column(last)], rows)


def served(scene: Scene) -> Exhibit:
    """What a mesh has in the place of `network`."""
    sites = scene.tables.sites
    rows = [
        [
            Cell(printable(site), site),
            Cell(listed(list(map(printable, sites.served_by(site))), MOST_SERVED) or "nobody"),
        ]
        for site in sites
    ]
    return _cut_short(Exhibit("Who serves whom", [Column("site"), Column("serves")], rows))


def _pairs(title: str, said: dict[str, str]) -> Exhibit:
    return Exhibit(title, (), [(Cell(subject), Cell(words)) for subject, words in said.items()])


def _exhibit(title: str, tables: ResultTables, name: str) -> Exhibit:
    (kinds, rows), units = tables[name], tables.units(name)
    spare = SPARE_COLUMNS if name == "sites" else set()
    if {"sized_by", "hit_ratio"} & kinds.keys():
        spare = spare | {"utilisation", "mean_latency"}
    columns = [Column(column, kind, units.get(column), column not in spare) for column, kind in kinds.items()]
    totals = [tables.total(name)] if name in ("costs", "purchases", "order", "transit") and len(rows) > 1 else []
    by_column = [list(_cells(column, values)) for column, *values in zip(columns, *rows, *totals, strict=True)]
    cells = list(zip(*by_column, strict=True))
    return Exhibit(title, columns, cells[: len(rows)], cells[-1] if totals else ())


def _cells(column: Column, values: Sequence[Value]) -> Iterator[Cell]:
    """If one figure of a column has decimals, all have two, so that their points line up."""
    is_coarse = column.kind is CellKind.MEAN and any(isinstance(each, int | Fraction) and each >= 1 for each in values)
    texts = [_text(column, round(value, 2) if is_coarse and isinstance(value, Fraction) else value) for value in values]
    has_decimals = column.kind in (CellKind.AMOUNT, CellKind.MEAN) and any("." in text for text in texts)
    for text, value in zip(texts, values, strict=True):
        whole, _, decimals = text.partition(".")
        yield Cell(f"{whole}.{decimals:0<2}" if has_decimals and text[:1].isdigit() else text, value)


def _text(column: Column, value: Value) -> str:
    if value is None or isinstance(value, str):
        return printable(value or "")
    if column.kind is CellKind.FLAG:
        return "yes" if value else ""
    if value == UNLIMITED:
        return "∞"
    if column.kind is CellKind.PART:
        return percent_down(Fraction(value)) if column.name == "within_qos" else whole_percent(Fraction(value))
    if column.name in ACTIONS and not value:
        return "–"
    return figure(value, round) if column.name in TO_THE_NEAREST else figure(value)
