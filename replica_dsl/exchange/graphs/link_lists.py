"""A table with a row for each link, with or without a header, and perhaps a table of vertices beside it."""

import ast
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.cells import PROGRAMS_BLANKS, stands_for_blank
from replica_dsl.exchange.basics.headings import first_of
from replica_dsl.exchange.basics.names import likeness, name_in
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import is_amount, is_numeral
from replica_dsl.exchange.basics.topology import Link, Topology
from replica_dsl.exchange.tables import layouts, shorthand
from replica_dsl.exchange.tables.references import every_name_under, names_under, resolve
from replica_dsl.exchange.tables.sheets import Sheet, SheetRow, SheetTable, fill

COMMENT_SIGNS = ("#", "%")
NUMPY_NUMBER = re.compile(r"np\.\w+\(([^()]*)\)")
LONGEST_DICT = 5_000  # characters; more could exhaust Python's parser


def headerless_table(sheet: Sheet, notes: Notes) -> SheetTable | None:
    """The links, if every row is two names and then numbers or a dict, and the first row is clearly no header."""
    whole, sheet = sheet, _without_numbering(sheet)
    if not all(map(_is_link, _uncommented(sheet.head))):
        return None
    limits.check_graph(sheet.length)
    everything = list(sheet.rows())
    rows = _uncommented(everything)
    if not rows or not _begins_with_data(rows):
        return None
    if odd := next((row for row in rows if not _is_link(row)), None):
        raise InputError(f"{sheet.row_name.format(odd.number)}: a link is two names, and then only numbers")
    plain = [row for row in rows if not _has_dict(row)]
    _refuse_adjacency(plain, sheet.separator)
    table = SheetTable(sheet, {"source": "source", "target": "target"}, [])
    body = [row._replace(cells=_ends(row)) if _has_dict(row) else row for row in rows]
    fill(table, body, {0: "source", 1: "target", 2: "weight"}, notes)
    whole.is_read = True
    for row in filter(_has_dict, rows):
        table.rows[row.number] = _attributes(row, table) | table.rows[row.number]
    if commented := [row.number for row in everything if _is_link(row) and not _uncommented([row])]:
        notes.warn(f"skipped {table.place(*commented)} as a comment")
    third = ', and the third as "weight"' if any(2 in row.cells for row in plain) else ""
    example = " to ".join(map(shown, _ends(rows[0]).values()))
    notes.warn(f"there is no header, so read the first two columns as the ends of links{third}: {example}, and so on")
    return table


def has_chain(sheet: Sheet) -> bool:
    """Whether the first rows are links, and one begins where another ends. Under a wrong separator that is rare."""
    rows = _uncommented(sheet.head)
    return all(map(_is_link, rows)) and bool({str(row.cells[0]) for row in rows} & {str(row.cells[1]) for row in rows})


def _without_numbering(sheet: Sheet) -> Sheet:
    """pandas saves columns that have no names under 0, 1 and so on, and by default numbers the rows too."""
    if len(sheet.head) < 2:
        return sheet
    first, second = sheet.head[:2]
    shift = int(0 not in first.cells)
    is_numbering = [(at - shift, str(cell)) for at, cell in first.cells.items()] == [
        (at, str(at)) for at in range(first.width - shift)
    ]
    if not is_numbering or is_numeral(second.cells.get(shift)):  # else the row may be a link, or a matrix's header
        return sheet

    def rows() -> Iterator[SheetRow]:
        for row in islice(sheet.rows(), 1, None):
            yield row._replace(cells={at - shift: cell for at, cell in row.cells.items() if at >= shift})

    return replace(sheet, rows=rows, first_rows=None)


def split_interactions(table: SheetTable) -> SheetTable:
    """Cytoscape's table of edges has the ends only within their names: `Paris (interacts with) Lyon`."""
    name, interaction = table.roles["name"], table.roles["interaction"]
    for number, row in table.rows.items():
        source, found, target = str(row.pop(name, "")).partition(f" ({row.get(interaction)}) ")
        if not found:
            raise InputError(f'{table.place(number)}: {shown(name)} is not of the form "source (interaction) target"')
        row |= {"source": source, "target": target}
    return replace(table, roles={"source": "source", "target": "target"})


def topology_of(links: SheetTable, vertices: SheetTable | None, notes: Notes) -> Topology:
    """The order of a link's ends is kept as its direction, unless a column `Type` says `Undirected`."""
    shorthand.expand_dittos(links, notes)
    shorthand.drop_totals(links, (), notes)
    _say_which_ends(links, notes)
    sources, targets = (
        every_name_under(links, links.roles[role], "; a link needs both its ends") for role in ("source", "target")
    )
    graph = Topology(is_from_table=True, states_direction=False, separator=links.sheet.separator)
    written = list(dict.fromkeys(end for number in links.rows for end in (sources[number], targets[number])))
    ids = _add_listed(graph, vertices, set(written), notes) if vertices else {}
    if unlisted := [end for end in written if end not in ids]:
        ids |= _add_unlisted(graph, unlisted, notes)
        if vertices:
            notes.warn(f"the table of vertices has no row for {some(unlisted)}, which links name; added them")
    direction = first_of(["type"], links.columns) or ""
    for number, row in links.rows.items():
        attributes = {heading: value for heading, value in row.items() if heading not in links.roles.values()}
        is_directed = str(row.get(direction)).lower() != "undirected"
        graph.add_link(Link(ids[sources[number]], ids[targets[number]], attributes, is_directed, links.place(number)))
    return graph


def _say_which_ends(links: SheetTable, notes: Notes) -> None:
    ends = links.roles["source"], links.roles["target"]
    pairs = layouts.pairs_of_ends(links.columns)
    if pairs[1:] and ends == pairs[0]:
        notes.warn(f"links: between {some(ends)}, and not {some(pairs[1])}; set --source and --target")
    elif [end.lower() for end in ends] != ["source", "target"]:
        notes.tell(f"links: between {some(ends)}")


def _add_listed(graph: Topology, table: SheetTable, ends: set[str], notes: Notes) -> dict[str, str]:
    """Adds a vertex for each row, and returns the id that each end means."""
    shorthand.expand_dittos(table, notes)
    references = resolve(ends, "the ends of links", table, list(table.rows), notes, ids_first=True)
    shorthand.drop_totals(table, {row for rows in references.rows.values() for row in rows}, notes)
    ids = names_under(table, references.heading)
    labels = names_under(table, table.roles["name"])
    for number, row in table.rows.items():
        if number not in ids:
            raise InputError(f"{table.place(number)}: {shown(references.heading)} is empty")
        if ids[number] in graph.vertices:
            raise InputError(f"{table.place(number)}: {shown(ids[number])} has a row already")
        naming = references.heading, table.roles["name"]
        attributes = {
            heading: value for heading, value in row.items() if heading not in naming and heading.lower() != "label"
        }
        graph.add_vertex(ids[number], attributes | {"label": row[table.roles["name"]] if number in labels else None})
    return {end: ids[rows[0]] for end, rows in references.rows.items()}


def _add_unlisted(graph: Topology, ends: Sequence[str], notes: Notes) -> dict[str, str]:
    """Adds a vertex for each end. Of those that are spelt alike, the first spelling stands for all."""
    first: dict[str, str] = {}
    ids = {end: first.setdefault(likeness(end), end) for end in ends}
    for vertex in first.values():
        graph.add_vertex(vertex, {})
    if respelt := {end: meant for end, meant in ids.items() if end != meant}:
        notes.warn(f"read {some(list(respelt))} in the ends of links as {some(list(respelt.values()))}")
    if blanks := [end for end in ends if end.lower() in PROGRAMS_BLANKS]:
        notes.warn(f"read {some(blanks)} as the name of a vertex, though it may stand for a missing end")
    return ids


def _ends(row: SheetRow) -> dict[int, object]:
    return {0: row.cells[0], 1: row.cells[1]}


def _uncommented(rows: Sequence[SheetRow]) -> list[SheetRow]:
    return [row for row in rows if not str(row.cells.get(0)).startswith(COMMENT_SIGNS)]


def _has_dict(row: SheetRow) -> bool:
    return str(row.cells.get(2)).startswith("{")


def _is_link(row: SheetRow) -> bool:
    rest = (value for column, value in row.cells.items() if column > 1)
    has_values = _has_dict(row) or all(is_amount(value) or stands_for_blank(value) for value in rest)
    return 0 in row.cells and 1 in row.cells and has_values


def _begins_with_data(rows: Sequence[SheetRow]) -> bool:
    """A header has no numbers, and its words do not come again as ends."""
    first = rows[0]
    if len(first.cells) <= 2:
        return is_numeral(first.cells[0]) or _recurs(rows)
    names_ends = layouts.pairs_of_ends([str(cell) for cell in first.cells.values()])
    return not names_ends or _has_dict(first) or not rows[1:] or _recurs(rows)


def _recurs(rows: Sequence[SheetRow]) -> bool:
    ends = {name_in(end) for end in _ends(rows[0]).values()}
    others = (row for row in rows[1:] if row.cells != rows[0].cells)
    return any(name_in(row.cells[column]) in ends for row in others for column in (0, 1) if column in row.cells)


def _refuse_adjacency(rows: Sequence[SheetRow], separator: str | None) -> None:
    """Both would pass for links with numbers after them."""
    is_square = len(rows) > 2 and all(len(row.cells) == len(rows) for row in rows)
    if is_square and all(str(row.cells.get(place)).strip("0.,e+") == "" for place, row in enumerate(rows)):
        raise InputError(layouts.ADJACENCY_MATRIX)
    if separator == " " and (odd := next((row for row in rows if row.width != rows[0].width), None)):
        raise InputError(
            f"row {odd.number} has {odd.width} words and row {rows[0].number} has {rows[0].width}: a list of links has "
            "as many in each, and an adjacency list is not read; networkx's read_adjlist and write_graphml convert one"
        )


def _attributes(row: SheetRow, table: SheetTable) -> dict[str, object]:
    """The dict that networkx's `write_edgelist` puts after the ends."""
    if isinstance(given := row.cells[2], dict):
        return given
    text = (table.sheet.separator or "").join(str(value) for column, value in row.cells.items() if column > 1)
    with (
        suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError),
        warnings.catch_warnings(action="ignore"),
    ):
        literal = re.sub(r"(?<=: )(inf|nan)\b", r"'\1'", NUMPY_NUMBER.sub(r"\1", text[:LONGEST_DICT]))
        if isinstance(attributes := ast.literal_eval(literal), dict):
            return {str(key): value for key, value in attributes.items()}
    raise InputError(f"{table.place(row.number)}: {shown(text)} is not a dict of attributes")
