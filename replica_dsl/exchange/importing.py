"""From a file or a graph to an instance, with an account of what was done on the way.

Every format takes one path. A reader gives a `Topology`, or sheets in which `choosing` finds a tree's `Table` or a
`Topology`. `tables` or `graphs` turns that into records, `Values` fills in their keys, and the language judges them.
"""

import re
import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from replica_dsl.errors import InputError, require_type
from replica_dsl.exchange import choosing, demand, layouts, tables
from replica_dsl.exchange.columns import Column
from replica_dsl.exchange.notes import Notes
from replica_dsl.exchange.options import ImportOptions, Source
from replica_dsl.exchange.readers.formats import read_file
from replica_dsl.exchange.records import SETTING_KEYS, Record, implied_objects, instance_of
from replica_dsl.exchange.sheets import Sheet, Table, table_under
from replica_dsl.exchange.topology import Topology
from replica_dsl.exchange.values import Values
from replica_dsl.files import StrPath, source_name
from replica_dsl.report.text import printable
from replica_solvers.memory import collector_paused
from replica_solvers.model import Instance

QUOTE_OR_OPTION = re.compile(r'"[^"]*"|--(?!decimal)([a-z][a-z-]*)')


class Imported(NamedTuple):
    instance: Instance
    notes: Notes


def import_file(file: StrPath, options: ImportOptions) -> Imported:
    """Reads a graph or a table, from standard input for `-`. The content tells which."""
    notes = Notes()
    with collector_paused(), _blamed_on(file):
        return Imported(import_content(read_file(file, options, notes), file, options, notes), notes)


def import_content(
    content: Topology | Sequence[Sheet], file: StrPath, options: ImportOptions, notes: Notes
) -> Instance:
    """The network in what a reader gave, with the demand and the vertices of the further tables in the options."""
    requests = vertices = None
    demand_file = file if options.demand is None else options.demand
    if options.demand is not None or options.demand_sheet is not None:
        with _blamed_on(demand_file):
            sheets = _sheets(content if demand_file == file else read_file(demand_file, options, notes))
            requests = demand.demand_in(sheets, options, notes)
    if options.nodes is not None:
        with _blamed_on(options.nodes):
            vertices = _vertex_table(_sheets(read_file(options.nodes, options, notes)), options, notes)

    network: Table | Topology
    if isinstance(content, Topology):
        if misplaced := [option for option in ("parent", "nodes") if getattr(options, option) is not None]:
            raise InputError(f"--{misplaced[0]} is for tables, and this is a graph")
        network = content
    else:
        taken = requests.sheet.title if requests and demand_file == file else None
        network = choosing.network_in(content, vertices, taken, options, notes)
    records, values = _records(network, options, requests.column if requests else None, notes)
    with _blamed_on(demand_file):
        amounts = demand.amounts_of(requests, values, options) if requests else None
    return _instance(records, values, amounts)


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
            instance = _instance(*_records(Topology.of_networkx(graph), options, None, notes), None)
    except InputError as error:
        raise InputError(_in_python(str(error))) from None
    if liberties := [_in_python(note.text) for note in notes if note.is_warning]:
        warnings.warn("\n".join(liberties), stacklevel=2)
    return instance


def _in_python(message: str) -> str:
    """The message with the arguments of `from_networkx` for the options of `rpl import`. What it quotes is kept."""
    message = message.replace("--requests or --demand", "--requests")
    return QUOTE_OR_OPTION.sub(lambda found: f"{found[1].replace('-', '_')}=…" if found[1] else found[0], message)


def _sheets(content: Topology | Sequence[Sheet]) -> Sequence[Sheet]:
    if isinstance(content, Topology):
        raise InputError("this is a graph, where a table is needed")
    return content


def _vertex_table(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> Table:
    visible = [sheet for sheet in sheets if not sheet.is_hidden]
    if header := layouts.find_header(visible, layouts.vertices, options):
        return table_under(header, notes)
    raise layouts.no_header(visible, 'a column "name" or "id" (--name names another)', ImportOptions(name=options.name))


def _records(
    network: Table | Topology, options: ImportOptions, requests: Column | None, notes: Notes
) -> tuple[list[Record], Values]:
    if isinstance(network, Table):
        return tables.table_records(network, options, requests, notes)
    from replica_dsl.exchange.graphs import graph_records  # which loads networkx

    return graph_records(network, options, requests, notes)


def _instance(records: list[Record], values: Values, amounts: demand.Amounts | None) -> Instance:
    vertices = [record for record in records if record.kind not in SETTING_KEYS]
    values.fill_per_object(vertices)
    values.fill_requests(vertices, has_demand_table=amounts is not None)
    if amounts is not None:
        demand.join(amounts, vertices, values.notes)
    values.fill_qos(vertices)
    values.report(vertices)
    return instance_of(implied_objects(records, values.notes) + records, values.notes)


class _Blamed(InputError):
    """An error whose message begins with its file already."""


@contextmanager
def _blamed_on(file: StrPath) -> Iterator[None]:
    name = printable(source_name(file))
    try:
        yield
    except _Blamed:
        raise
    except InputError as error:
        raise _Blamed("\n".join(f"{name}: error: {line}" for line in str(error).split("\n"))) from error
    except MemoryError:
        raise _Blamed(f"{name}: error: too large for the limit on memory") from None
