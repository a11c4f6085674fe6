"""Joins a table of requests to the vertices, by name."""

from collections.abc import Sequence
from decimal import Decimal
from functools import reduce

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.names import Directory
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import WIDE
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.vocabulary import WORDINGS
from replica_dsl.exchange.keys.declarations import SideTable, side_table
from replica_dsl.exchange.keys.values import Values, assign
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.listings import Listing, Role
from replica_dsl.exchange.tables.sheets import Sheet, headings_in
from replica_dsl.language.spelling import folded
from replica_solvers.model import Unit

MOST_LISTED = 20
ROLES = [
    Role("name", exact=layouts.NAMES, clue=rf"\b(name|{'|'.join(layouts.VERTICES)})\b", is_required=True),
    Role(
        "requests",
        Unit.REQUESTS,
        alike=WORDINGS["requests"].headings,
        clue=WORDINGS["requests"].clues,
        is_required=True,
    ),
]

Amounts = dict[str, list[Decimal]]  # by name, one for each row


def demand_in(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> SideTable:
    listing = Listing("demand", "demand column", ROLES, _asked(sheets, options))
    return side_table(listing, sheets, "row", options, notes)


def _asked(sheets: Sequence[Sheet], options: ImportOptions) -> dict[str, str]:
    """`--name` and `--requests` serve both the network and its demand, so here they count only where they fit."""
    shared = {"name": options.name, "requests": options.sources.get("requests")}
    rows = [list(headings_in(row).values()) for sheet in sheets for row in sheet.head]
    return {
        key: asked
        for key, asked in shared.items()
        if isinstance(asked, str) and any(headings.named(asked, row) for row in rows)
    } | options.columns_of("demand")


def amounts_of(demand: SideTable, values: Values) -> Amounts:
    """The requests, in the network's unit."""
    [column] = demand.declarations.columns
    amounts: Amounts = {}
    for row in column.records:
        text = values.read(column, row, demand.numerals)
        if text == "unlimited" or text.startswith("-"):
            fault = "unlimited" if text == "unlimited" else "negative"
            raise InputError(f"{row.place}: requests cannot be {fault}, as {shown(row.given[column.heading])} is")
        amounts.setdefault(row.name, []).append(Decimal(text))
    demand.numerals.report(values.notes)
    return amounts


def join(amounts: Amounts, vertices: Sequence[Record], notes: Notes) -> None:
    """Gives each vertex the sum of its rows. Nothing is joined to a label that several vertices share."""
    directory = Directory(vertex.name for vertex in vertices)
    matched: Amounts = {}
    unmatched = []
    for name, rows in amounts.items():
        if (found := directory.find(name)) is None:
            unmatched.append(name)
        else:
            matched.setdefault(found, []).extend(rows)
    refuse_shared_labels(unmatched, vertices, "demand")
    if not matched:
        raise InputError(
            f"no name in the demand table matches a vertex: it has {some(unmatched)}, "
            f"and the network {some([vertex.name for vertex in vertices])}"
        )
    unlisted = [vertex for vertex in vertices if vertex.name not in matched and "requests" not in vertex.values]
    clients = [vertex for vertex in unlisted if vertex.kind == "client"]
    assign("requests", "0", clients)
    for vertex in vertices:
        if vertex.name in matched:
            vertex.values["requests"] = f"{reduce(WIDE.add, matched[vertex.name]):f}"

    rest = f"; 0 for the {len(unlisted):,} without a row: {some([each.name for each in unlisted])}" if unlisted else ""
    account = f"requests: from the demand table for {len(matched):,} of {len(vertices):,} vertices{rest}"
    (notes.warn if clients else notes.tell)(account)
    if repeated := [name for name, rows in matched.items() if len(rows) > 1]:
        notes.warn(f"demand: added up the repeated rows of {some(repeated)}")
    if unmatched:
        notes.warn(
            f"demand: left out {counted(len(unmatched), 'name')} matching no vertex: {some(unmatched, MOST_LISTED)}"
        )


def refuse_shared_labels(unmatched: Sequence[str], vertices: Sequence[Record], table: str) -> None:
    bearers: dict[str, list[str]] = {}
    for vertex in vertices if unmatched else ():
        bearers.setdefault(folded(vertex.label or vertex.name), []).append(vertex.name)
    for name in unmatched:
        if len(meant := bearers.get(folded(name), [])) > 1:
            raise InputError(
                f"{shown(name)} in the {table} table could be any of {some(meant)}; write the one you mean"
            )
