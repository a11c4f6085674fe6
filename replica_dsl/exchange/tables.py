"""A table with a row for each statement, and a column for each key."""

from collections.abc import Sequence
from difflib import get_close_matches

from replica_dsl.errors import InputError
from replica_dsl.exchange.names import Directory, name_in
from replica_dsl.exchange.notes import shown, some
from replica_dsl.exchange.records import LINK_KEYS, SETTING_KEYS, Record
from replica_dsl.exchange.sheets import Table
from replica_dsl.exchange.values import Values
from replica_dsl.language.keys import NODE_KEYS
from replica_dsl.language.spelling import folded

COLUMNS = ("name", "parent")
KINDS = ("node", "client", *SETTING_KEYS)
NO_PARENT = {"-", "–", "—", "none", "null", "nan", "n/a"}


def table_records(table: Table, values: Values) -> list[Record]:
    """The settings, and the vertices with their kinds, parents, capacities and links."""
    _refuse_misspelt_columns(table.columns, values)
    values.used |= {*COLUMNS, "kind"}
    records = [_record(number, row) for number, row in table.rows.items()]
    vertices = [record for record in records if record.kind not in SETTING_KEYS]
    _find_parents(vertices, values)
    parents = {vertex.parent for vertex in vertices}
    capacity = values.origin("capacity")
    for vertex in vertices:
        vertex.kind = vertex.kind or ("node" if capacity in vertex.given or vertex.name in parents else "client")
    if not (nodes := [vertex for vertex in vertices if vertex.kind == "node"]):
        raise InputError("no row is a node: none has a capacity, or is the parent of another")
    values.fill_nodes(nodes, no_capacity=None)
    for key in LINK_KEYS:
        values.fill_or_default(key, [vertex for vertex in vertices if vertex.parent is not None])
    values.fill_root_link(vertices)
    return [values.fill_setting(record) if record.kind in SETTING_KEYS else record for record in records]


def _record(number: int, row: dict[str, object]) -> Record:
    kind = folded(str(row.get("kind", "")))
    if kind and kind not in KINDS:
        raise InputError(f"row {number}: {shown(row['kind'])} is no kind; the kinds are {', '.join(KINDS)}")
    if "name" not in row and kind != "minimize":
        raise InputError(f"row {number}: the name is empty")
    parent = name_in(row["parent"]) if "parent" in row else None
    return Record(kind, name_in(row.get("name", "")), parent, given=row, row=number)


def _find_parents(vertices: Sequence[Record], values: Values) -> None:
    directory = Directory(vertex.name for vertex in vertices)
    respelt = {}
    for vertex in vertices:
        if vertex.parent is None or vertex.parent in directory.names:
            continue
        if found := directory.find(vertex.parent):
            respelt[vertex.parent] = vertex.parent = found
        elif folded(vertex.parent) in NO_PARENT:
            vertex.parent = None
    if respelt:
        values.notes.warn(f"read the parent {some(list(respelt))} as {some(list(respelt.values()))}")


def _refuse_misspelt_columns(columns: Sequence[str], values: Values) -> None:
    """A limit that is passed over for a slip of the pen would give a wrong answer."""
    unknown = [column for column in columns if not values.reads(column)]
    for key in NODE_KEYS:
        if key not in columns and key not in values.sources and (close := get_close_matches(key, unknown, 1, 0.8)):
            raise InputError(f'no key is named {shown(close[0])}; did you mean "{key}"? If not, rename that column')
