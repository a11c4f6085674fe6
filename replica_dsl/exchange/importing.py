"""From a file or a graph to an instance, with an account of what was done on the way."""

import re
import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from replica_dsl.errors import InputError, require_type
from replica_dsl.exchange import demand, limits, sheets, tables
from replica_dsl.exchange.notes import Notes
from replica_dsl.exchange.numerals import MARKS, Numerals
from replica_dsl.exchange.records import SETTING_KEYS, Record, implied_objects, instance_of
from replica_dsl.exchange.values import Values
from replica_dsl.files import read_within, source_name
from replica_dsl.language.decoding import OLD_WORKBOOK, ZIP, decode
from replica_dsl.report.text import printable
from replica_solvers.memory import collector_paused
from replica_solvers.model import Instance, Number

Source = Number | float | str | None

XML_ENCODING = re.compile(rb"""<\?xml[^>]{1,100}encoding=["']([\w.-]+)""")
QUOTE_OR_OPTION = re.compile(r'"[^"]*"|--(?!decimal)([a-z][a-z-]*)')
GRAPH_OPENINGS = {
    "graphml": re.compile(r"\A\s*<"),
    "json": re.compile(r"\A\s*(?:\{|\[\s*[\[{])"),
    "gml": re.compile(r"(?m)^[ \t]*graph\s*\["),
}


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    sources: Mapping[str, Source] = field(default_factory=dict)  # by key: a number, or an attribute's name
    root: Hashable | None = None
    drop_unreachable: bool = False
    demand: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


def import_file(file: str, options: ImportOptions, notes: Notes) -> Instance:
    """Reads a graph or a table, from standard input for `-`. The content tells which."""
    with collector_paused():
        requests = None
        if options.demand is not None:
            with _blamed_on(options.demand):
                table = _table(_content(options.demand, options, notes), demand.COLUMNS, None, notes)
                numerals = _numerals(table, ["requests"], options)
                requests = demand.demand_in(table, numerals, notes)
                numerals.report(notes)
        with _blamed_on(file):
            return _instance(*_read(file, options, notes), requests)


def from_networkx(
    graph: Any,
    *,
    root: Hashable | None = None,
    capacity: Source = None,
    cost: Source = None,
    requests: Source = None,
    qos: Source = None,
    latency: Source = None,
    bandwidth: Source = None,
    drop_unreachable: bool = False,
) -> Instance:
    """The graph's shortest-path tree from `root`, by default its centre, as `rpl import` makes it.

    Each key takes a number or an attribute's name, by default its own; `latency` also takes "geo".
    Whatever is dropped, merged or made up is named in one `UserWarning`.
    """
    import networkx as nx

    require_type(graph, nx.Graph, "a networkx graph", "to_networkx(instance) goes the other way")
    sources = {"capacity": capacity, "cost": cost, "requests": requests, "qos": qos}
    sources |= {"latency": latency, "bandwidth": bandwidth}
    options, notes = ImportOptions(sources=sources, root=root, drop_unreachable=drop_unreachable), Notes()
    try:
        with collector_paused():
            instance = _instance(*_from_graph(graph, options, notes), None)
    except InputError as error:
        raise InputError(_in_python(str(error))) from None
    if liberties := [_in_python(note.text) for note in notes if note.is_warning]:
        warnings.warn("\n".join(liberties), stacklevel=2)
    return instance


def _in_python(message: str) -> str:
    """The message with the arguments of `from_networkx` for the options of `rpl import`. What it quotes is kept."""
    message = message.replace("--requests or --demand", "--requests")
    return QUOTE_OR_OPTION.sub(lambda found: f"{found[1].replace('-', '_')}=…" if found[1] else found[0], message)


def _read(file: str, options: ImportOptions, notes: Notes) -> tuple[list[Record], Values]:
    content = _content(file, options, notes)
    if isinstance(content, str) and (format := _graph_format(file, content)):
        from replica_dsl.exchange.graph_files import read_graph

        return _from_graph(read_graph(content, format), options, notes)
    if options.root is not None:
        raise InputError("--root is for graphs; the root of a table is its row with no parent")
    table = _table(content, tables.COLUMNS, options.sheet, notes)
    values = Values(_sources(options), Numerals(), notes, "column")
    values.numerals = _numerals(table, [name for name in table.columns if values.reads(name)], options)
    return tables.table_records(table, values), values


def _from_graph(graph: Any, options: ImportOptions, notes: Notes) -> tuple[list[Record], Values]:
    from replica_dsl.exchange.graphs import graph_records

    numerals = Numerals(MARKS[options.decimal]) if options.decimal else Numerals(".", is_guess=True)
    values = Values(_sources(options), numerals, notes, "attribute")
    return graph_records(graph, options.root, options.drop_unreachable, values), values


def _instance(records: list[Record], values: Values, requests: demand.Demand | None) -> Instance:
    vertices = [record for record in records if record.kind not in SETTING_KEYS]
    values.fill_per_object(vertices)
    values.fill_requests(vertices, has_demand_table=requests is not None)
    if requests is not None:
        demand.join(requests, vertices, values.numerals, values.notes)
    values.fill_qos(vertices)
    values.numerals.report(values.notes)
    values.report_misplaced(vertices)
    values.report_unused(vertices, f"{values.noun}s")
    return instance_of(implied_objects(records, values.notes) + records, values.notes)


def _content(file: str, options: ImportOptions, notes: Notes) -> str | bytes:
    """The file's text, or the bytes of a workbook."""
    if (data := read_within(file, limits.MOST_BYTES)) is None:
        raise InputError(f"over the limit of {limits.MOST_BYTES // limits.MB} MB")
    if data.startswith(OLD_WORKBOOK):
        raise InputError("this is an xls workbook, or one with a password; save it as plain xlsx or CSV")
    if data.startswith(ZIP):
        return data
    text = _decoded(data, options.encoding, notes)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _decoded(data: bytes, encoding: str | None, notes: Notes) -> str:
    declared = XML_ENCODING.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):  # an editor may save as UTF-16 what claims to be UTF-8
        encoding = encoding or declared[1].decode()
    decoded = decode(data, encoding=encoding)
    if decoded.notice:
        notes.warn(f"{decoded.notice}; if that is wrong, set --encoding")
    return decoded.text


def _graph_format(file: str, text: str) -> str | None:
    suffix = Path(file).suffix.lower().removeprefix(".")
    if suffix == "rpl":
        raise InputError("this is a network already; `rpl solve` reads it as it is")
    if suffix in ("csv", "tsv"):
        return None
    found = (format for format, opening in GRAPH_OPENINGS.items() if opening.search(text, 0, 10_000))
    return next(found, suffix if suffix in GRAPH_OPENINGS else None)


def _table(content: str | bytes, needed: Sequence[str], sheet: str | None, notes: Notes) -> sheets.Table:
    if isinstance(content, str):
        return sheets.read_text(content, needed, notes)
    return sheets.read_workbook(content, needed, sheet, notes)


def _numerals(table: sheets.Table, columns: Sequence[str], options: ImportOptions) -> Numerals:
    if options.decimal:
        return Numerals(MARKS[options.decimal])
    wanted = set(columns)
    cells = (value for row in table.rows.values() for column, value in row.items() if column in wanted)
    return Numerals.judging_by(cells, table.separator)


def _sources(options: ImportOptions) -> dict[str, object]:
    return {key: source for key, source in options.sources.items() if source is not None}


@contextmanager
def _blamed_on(file: str) -> Iterator[None]:
    name = printable(source_name(file))
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{name}: error: {line}" for line in str(error).split("\n"))) from error
    except MemoryError:
        raise InputError(f"{name}: error: too large for the limit on memory") from None
