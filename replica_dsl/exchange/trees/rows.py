"""A table with a row for each statement, and a column for each key."""

from collections.abc import Sequence
from decimal import Decimal, localcontext

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.names import name_in
from replica_dsl.exchange.basics.notes import Notes, some
from replica_dsl.exchange.basics.numerals import WIDE, readings
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.vocabulary import LINK_KEYS, NAMELESS, SETTING_KEYS
from replica_dsl.exchange.graphs.links import Links, ends_of
from replica_dsl.exchange.keys.columns import Columns
from replica_dsl.exchange.keys.declarations import Supplements, declarations_in
from replica_dsl.exchange.keys.nodes import fill_nodes
from replica_dsl.exchange.keys.values import Values, assign
from replica_dsl.exchange.tables import shorthand
from replica_dsl.exchange.tables.layouts import is_identifier
from replica_dsl.exchange.tables.references import names_under
from replica_dsl.exchange.tables.sheets import POSITION, SheetTable
from replica_dsl.exchange.trees import levels
from replica_dsl.exchange.trees.kinds import kind_heading, kinds_in
from replica_dsl.exchange.trees.parents import Parents, added_parents, added_root


def table_records(
    table: SheetTable, options: ImportOptions, supplements: Supplements, notes: Notes
) -> tuple[list[Record], Values]:
    """The vertices with their kinds, parents, capacities and links."""
    inner = [] if "parent" in table.roles else levels.unfold(table, notes)
    kind = kind_heading(table, options.columns_of().get("kind"))
    is_export = table.columns[:3] == ["name", "parent", "kind"] and all(kind in row for row in table.rows.values())
    is_literal = is_export or POSITION in table.columns  # a program wrote it, so its names mean what they say
    if not is_literal:
        shorthand.expand_dittos(table, notes)
    kinds = kinds_in(table, kind, notes) if kind else {}
    parents = Parents(table, [number for number in table.rows if kinds.get(number) not in SETTING_KEYS], notes)
    if not is_literal:
        shorthand.drop_totals(table, parents.rows | {at for at in kinds if kinds[at] in SETTING_KEYS}, notes)
    records = _records(table, kinds)
    settings = [record for record in records.values() if record.kind in SETTING_KEYS]
    by_row = {number: record for number, record in records.items() if record.kind not in SETTING_KEYS}
    parents.link(by_row)
    vertices = list(by_row.values())
    asked = None if options.root is None else name_in(options.root)
    added = added_parents(vertices, asked, notes)
    if root := added_root([*added, *vertices], asked, notes):
        added.insert(0, root)
    vertices[:0] = added
    for number in inner:
        by_row[number].row = None
        added.append(by_row[number])

    used = [*table.roles.values(), parents.references.heading, kind or ""]
    columns = Columns(vertices, "column", notes, used=used)
    declared = declarations_in(settings, [*used, *filter(is_identifier, table.columns)], supplements, notes)
    values = Values(columns, columns, declared, supplements, table.sheet.separator, options)
    for key in values.wanted:
        if key not in values.columns and key not in values.asked:
            columns.refuse_misspelt(key)
    _fill(vertices, added, values)
    if not is_export:
        _warn_of_summed_requests(vertices, {by_row[number].name for number in table.sums & by_row.keys()}, values)
    return vertices, values


def _records(table: SheetTable, kinds: dict[int, str]) -> dict[int, Record]:
    names = names_under(table, table.roles["name"])
    records = {}
    for number, row in table.rows.items():
        if number not in names and kinds.get(number) not in NAMELESS:
            raise InputError(f"{table.place(number)}: the name is empty")
        records[number] = Record(kinds.get(number, ""), names.get(number, ""), given=row, row=table.place(number))
    return records


def _fill(vertices: Sequence[Record], added: Sequence[Record], values: Values) -> None:
    parents = {vertex.parent for vertex in vertices}
    for vertex in vertices:
        can_serve = values.has("capacity", vertex) or values.has("slots", vertex)
        vertex.kind = vertex.kind or ("node" if vertex.name in parents or can_serve else "client")
    if not (nodes := [vertex for vertex in vertices if vertex.kind == "node"]):
        raise InputError("no row is a node: none has a capacity or slots, or is the parent of another")
    fill_nodes(nodes, values, no_capacity=None)
    if idle := [node for node in added if not node.values.keys() & {"capacity", "slots"}]:
        assign("capacity", "0", idle)
        names = some([node.name for node in idle])
        values.notes.warn(f"capacity: 0 for {names}, which serves nothing; give it a row to change that")
    linked = [vertex for vertex in vertices if vertex.parent is not None]  # each row stands for its link too
    if values.is_geographic:
        bundles = {ends_of(vertex.name, str(vertex.parent)): [vertex] for vertex in linked}
        Links(bundles, values).measure({vertex.name: vertex for vertex in vertices}, crs=None)
    for key in LINK_KEYS:
        fill = values.fill if key == "transit" else values.fill_or_default  # few networks price their links
        fill(key, [vertex for vertex in linked if key not in vertex.values])
    values.fill_root_link(vertices)


def _warn_of_summed_requests(vertices: Sequence[Record], with_formula: set[str], values: Values) -> None:
    """A report often shows, on a parent's row, the sum of its children's requests."""
    if not (column := values.columns.get("requests")):
        return
    own: dict[str, Decimal] = {}
    below: dict[str | None, list[Decimal]] = {}
    for vertex in vertices:
        if column.heading in vertex.given and (found := readings(str(column.amount(vertex)[0]))):
            own[vertex.name] = next(iter(found.values()))
            below.setdefault(vertex.parent, []).append(own[vertex.name])
    with localcontext(WIDE):
        summed = [name for name in own if len(below.get(name, ())) > 1 and own[name] == sum(below[name]) > 0]
    if summed := list(dict.fromkeys([*summed, *sorted(with_formula & own.keys())])):
        values.notes.warn(
            f"the requests of {some(summed)} look like a subtotal of the rows below, but count as further requests; "
            "if they are a subtotal, clear them"
        )
