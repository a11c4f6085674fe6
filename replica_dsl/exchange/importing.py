"""From a file or a graph to an instance, with an account of what was done on the way.

Every format takes one path. A reader gives a `Topology`, or sheets in which `choosing` finds a tree's `SheetTable` or a
`Topology`. `trees` or `graphs` turns that into records, `Values` fills in their keys, and the language judges them.
"""

import os
import warnings
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from replica_dsl.common.errors import InputError, require_type
from replica_dsl.common.files import source_name
from replica_dsl.common.text import printable
from replica_dsl.exchange import choosing
from replica_dsl.exchange.basics.notes import Notes, errors_in_python, in_python, some
from replica_dsl.exchange.basics.options import Frame, ImportOptions, Input, Source
from replica_dsl.exchange.basics.records import Record, implied_declarations, instance_of, statement
from replica_dsl.exchange.basics.topology import Topology
from replica_dsl.exchange.formats.detection import Content, read_file
from replica_dsl.exchange.keys.columns import Columns
from replica_dsl.exchange.keys.declarations import SideTable, Supplements
from replica_dsl.exchange.keys.labels import keep_places, keep_units
from replica_dsl.exchange.keys.values import Values
from replica_dsl.exchange.supplements import catalogue, demand, scenario_layouts, scenarios, server_types
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import Sheet, SheetTable, table_under, warn_of_unread
from replica_dsl.exchange.trees import rows
from replica_dsl.exchange.writing.instances import sheet_of
from replica_dsl.language import load
from replica_solvers.control.memory import collector_paused
from replica_solvers.model import Instance

SIDE_TABLES = {"catalogue": catalogue.catalogue_in, "servers": server_types.servers_in}  # by option
CHOOSING_SHEETS = (
    'see --sheet, --name and --demand-sheet; a sheet named "servers", "catalogue" or "scenarios" comes first'
)


@dataclass
class _Files:
    """Reads each file once, so that a workbook that several options name knows which of its sheets were taken."""

    options: ImportOptions
    notes: Notes
    contents: dict[Input, Content] = field(default_factory=dict)

    def content(self, file: Input) -> Content:
        key = file if isinstance(file, Frame) else os.fspath(file)
        if key not in self.contents:
            self.contents[key] = read_file(file, self.options, self.notes)
        return self.contents[key]

    def sheets(self, file: Input) -> Sequence[Sheet]:
        if isinstance(content := self.content(file), Topology):
            raise InputError("this is a graph, where a table is needed")
        return content

    def report_unread(self, settled: Collection[Input]) -> None:
        """`settled` are the files in which options have named every sheet that was read."""
        chosen = [self.content(file) for file in settled]
        for file, content in self.contents.items():
            if isinstance(content, list) and not any(content is each for each in chosen):
                with _blamed_on(file):
                    warn_of_unread(content, CHOOSING_SHEETS, self.notes)


def import_file(file: Input, options: ImportOptions) -> tuple[Instance, Notes]:
    """Reads a graph or a table, from standard input for `-`. The content tells which."""
    files = _Files(options, Notes())
    adds_tables = options.demand or options.catalogue or options.servers or options.scenarios
    if adds_tables and not isinstance(file, Frame) and Path(file).suffix.lower() == ".rpl":
        files.contents[os.fspath(file)] = [sheet_of(load(file))]
    with collector_paused(), _blamed_on(file):
        return _import_content(file, files), files.notes


def import_declarations(options: ImportOptions) -> tuple[list[str], Notes]:
    """The statements of a catalogue or of types of server alone, to be put into a network."""
    notes = Notes()
    if stray := list(options.columns_of()):
        raise InputError(f"the column {stray[0]} is a network's; write servers.{stray[0]} or catalogue.{stray[0]}")
    files = _Files(options, notes)
    sides = _side_tables(lambda file: choosing.sheets_named(files.sheets(file), options.sheet, "--sheet", notes), files)
    files.report_unread([file for file, _ in sides if options.sheet])
    nothing, supplements = Columns([], "column", notes), Supplements(None, [side.declarations for _, side in sides])
    with _blamed_on(sides[0][0]):
        records = _declared(sides, Values(nothing, nothing, [], supplements, None, options))
        instance_of([*records, Record("node", "\0", values={"capacity": "0"})], Notes())  # only to judge them
    return list(map(statement, records)), notes


def _import_content(file: Input, files: _Files) -> Instance:
    """The network in the file, with the further tables in the options."""
    content, options, notes = files.content(file), files.options, files.notes
    requests = vertices = None
    demand_file = file if options.demand is None else options.demand
    if options.demand is not None or options.demand_sheet is not None:
        with _blamed_on(demand_file):
            sheets = choosing.sheets_named(files.sheets(demand_file), options.demand_sheet, "--demand-sheet", notes)
            requests = demand.demand_in(sheets, options, notes)
    if options.nodes is not None:
        with _blamed_on(options.nodes):
            vertices = _vertex_table(files.sheets(options.nodes), options, notes)
    sides = _side_tables(files.sheets, files)

    network: SheetTable | Topology
    if isinstance(content, Topology):
        misplaced = [option for option in ("parent", "nodes") if getattr(options, option) is not None]
        if misplaced := misplaced + [f"column {key}=HEADING" for key in ("levels", "path") if key in options.columns]:
            raise InputError(f"--{misplaced[0]} is for tables, and this is a graph")
        network = content
    else:
        before = [sheet for sheet in content if sheet.is_read]
        network = choosing.network_in(content, vertices, options, notes)
        if hidden := [str(each.title) for each in content if each.is_hidden and each.is_read and each not in before]:
            (notes.tell if options.sheet else notes.warn)(f"read the hidden sheet {some(hidden)}")
    chosen = [(file, options.sheet if isinstance(network, SheetTable) else None), *((each, None) for each, _ in sides)]
    times = None
    if options.scenarios is not None:
        with _blamed_on(options.scenarios):
            times = scenario_layouts.table_in(files.sheets(options.scenarios), notes)
        chosen.append((options.scenarios, None))
    chosen += [(demand_file, options.demand_sheet)] if requests else []
    files.report_unread([each for each, _ in chosen if all(sheet for other, sheet in chosen if other == each)])
    demand_column = requests.declarations.columns[0] if requests else None
    supplements = Supplements(demand_column, [side.declarations for _, side in sides])
    records, values = _records(network, options, supplements, notes)
    with _blamed_on(demand_file):
        amounts = demand.amounts_of(requests, values) if requests else None
    settings = _completed(records, _declared(sides, values), values, amounts, times is not None)
    if times is not None and options.scenarios is not None:
        with _blamed_on(options.scenarios):
            settings = scenarios.join(times, records, settings, values, options)
    return _instance(records, settings, values)


def _side_tables(sheets_of: Callable[[Input], Sequence[Sheet]], files: _Files) -> list[tuple[Input, SideTable]]:
    options, notes = files.options, files.notes
    sides = []
    for option, read in SIDE_TABLES.items():
        if (file := getattr(options, option)) is not None:
            with _blamed_on(file):
                sides.append((file, read(sheets_of(file), options, notes)))
    return sides


def _declared(sides: Sequence[tuple[Input, SideTable]], values: Values) -> list[Record]:
    """The statements of the further tables, in the network's units."""
    records: list[Record] = []
    for file, side in sides:
        with _blamed_on(file):
            records += values.fill_declarations(side.declarations, side.numerals)
        side.numerals.report(values.notes)
        for record in side.declarations.records:  # the language's messages are about the network's file
            record.row = f"{record.row} of {_name_of(file)}"
    return records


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
    **other_keys: Source,
) -> Instance:
    """The graph's shortest-path tree from `root`, by default its centre, as `rpl import` makes it.

    Each numeric key of a vertex takes a number or an attribute's name, by default its own; `latency` also takes "geo".
    Whatever is dropped, merged or made up is named in one `UserWarning`.
    """
    import networkx as nx

    require_type(graph, nx.Graph, "a networkx graph", "to_networkx(instance) goes the other way")
    sources = {"capacity": capacity, "cost": cost, "requests": requests, "qos": qos}
    sources |= {"latency": latency, "bandwidth": bandwidth, **other_keys}
    options, notes = ImportOptions(sources=sources, root=root, drop_unreachable=drop_unreachable), Notes()
    with errors_in_python(), collector_paused():
        vertices, values = _records(Topology.of_networkx(graph), options, Supplements(), notes)
        instance = _instance(vertices, _completed(vertices, [], values), values)
    if liberties := "\n".join(notes.warnings).replace("--requests or --demand", "--requests"):
        warnings.warn(in_python(liberties), stacklevel=2)
    return instance


def _vertex_table(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> SheetTable:
    visible = [sheet for sheet in sheets if not sheet.is_hidden]
    if header := layouts.find_header(visible, layouts.vertices, options):
        return table_under(header, notes)
    raise layouts.no_header(visible, 'a column "name" or "id" (--name names another)', ImportOptions(name=options.name))


def _records(
    network: SheetTable | Topology, options: ImportOptions, supplements: Supplements, notes: Notes
) -> tuple[list[Record], Values]:
    if isinstance(network, SheetTable):
        return rows.table_records(network, options, supplements, notes)
    from replica_dsl.exchange.graphs.tree import graph_records  # which loads networkx

    return graph_records(network, options, supplements, notes)


def _completed(
    vertices: list[Record],
    beside: list[Record],
    values: Values,
    amounts: demand.Amounts | None = None,
    has_scenarios: bool = False,
) -> list[Record]:
    """Gives the vertices their demand and the rest of their keys, and returns all other statements."""
    settings = [record for each in values.declared for record in values.fill_declarations(each, values.numerals)]
    values.fill_the_rest(vertices)
    keep_places(vertices, values.vertices)
    keep_units(settings, values.units, values.notes)
    values.fill_requests(vertices, has_demand_table=amounts is not None or has_scenarios)
    if amounts is not None:
        demand.join(amounts, vertices, values.notes)
    return settings + beside


def _instance(vertices: list[Record], settings: list[Record], values: Values) -> Instance:
    values.fill_qos(vertices)
    values.report(vertices)
    records = settings + vertices
    return instance_of([*implied_declarations(records, values.notes), *records], values.notes)


class _Blamed(InputError):
    """An error whose message begins with its file already."""


def _name_of(file: Input) -> str:
    return file.name if isinstance(file, Frame) else printable(source_name(file))


@contextmanager
def _blamed_on(file: Input) -> Iterator[None]:
    name = _name_of(file)
    try:
        yield
    except _Blamed:
        raise
    except InputError as error:
        raise _Blamed("\n".join(f"{name}: error: {line}" for line in str(error).split("\n"))) from error
    except MemoryError:
        raise _Blamed(f"{name}: error: too large for the limit on memory") from None
