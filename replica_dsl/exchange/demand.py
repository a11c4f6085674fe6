"""Joins a table of requests to the vertices, by name."""

from collections.abc import Sequence
from decimal import Decimal
from functools import reduce

from replica_dsl.errors import InputError
from replica_dsl.exchange.names import Directory, name_in
from replica_dsl.exchange.notes import Notes, shown, some
from replica_dsl.exchange.numerals import WIDE, Numerals
from replica_dsl.exchange.records import Record
from replica_dsl.exchange.sheets import Table
from replica_dsl.exchange.values import assign
from replica_dsl.language.spelling import folded
from replica_dsl.report.text import counted

COLUMNS = ("name", "requests")
MOST_LISTED = 20

Demand = dict[str, list[Decimal]]  # by name, an amount for each row


def demand_in(table: Table, numerals: Numerals, notes: Notes) -> Demand:
    demand: Demand = {}
    for number, row in table.rows.items():
        try:
            if lacking := [column for column in COLUMNS if column not in row]:
                raise InputError(f"the column {shown(lacking[0])} is empty")
            if (amount := numerals.decimal(row["requests"])) < 0:
                raise InputError(f"requests cannot be negative, as {shown(row['requests'])} is")
        except InputError as error:
            raise InputError(f"row {number}: {error}") from error
        demand.setdefault(name_in(row["name"]), []).append(amount)
    if unused := [column for column in table.columns if column not in COLUMNS]:
        notes.tell(f"demand: columns not used: {some(unused, 12)}")
    return demand


def join(demand: Demand, vertices: Sequence[Record], numerals: Numerals, notes: Notes) -> None:
    """Gives each vertex the sum of its rows. Nothing is joined to a label that several vertices share."""
    directory = Directory(vertex.name for vertex in vertices)
    matched: Demand = {}
    unmatched = []
    for name, amounts in demand.items():
        if (found := directory.find(name)) is None:
            unmatched.append(name)
        else:
            matched.setdefault(found, []).extend(amounts)
    _refuse_shared_labels(unmatched, vertices)
    if not matched:
        raise InputError(
            f"no name in the demand table matches a vertex: it has {some(unmatched)}, "
            f"and the network {some([vertex.name for vertex in vertices])}"
        )
    unlisted = [vertex for vertex in vertices if vertex.name not in matched and "requests" not in vertex.values]
    assign("requests", "0", [vertex for vertex in unlisted if vertex.kind == "client"])
    for vertex in vertices:
        if vertex.name in matched:
            vertex.values["requests"] = numerals.text(reduce(WIDE.add, matched[vertex.name]))

    rest = f"; 0 for the {len(unlisted):,} without a row: {some([each.name for each in unlisted])}" if unlisted else ""
    notes.tell(f"requests: from the demand table for {len(matched):,} of {len(vertices):,} vertices{rest}")
    if repeated := [name for name, amounts in matched.items() if len(amounts) > 1]:
        notes.warn(f"demand: added up the repeated rows of {some(repeated)}")
    if unmatched:
        notes.warn(
            f"demand: left out {counted(len(unmatched), 'name')} matching no vertex: {some(unmatched, MOST_LISTED)}"
        )


def _refuse_shared_labels(unmatched: Sequence[str], vertices: Sequence[Record]) -> None:
    bearers: dict[str, list[str]] = {}
    for vertex in vertices if unmatched else ():
        bearers.setdefault(folded(vertex.name.rpartition(" #")[0] or vertex.name), []).append(vertex.name)
    for name in unmatched:
        if len(meant := bearers.get(folded(name), [])) > 1:
            raise InputError(f"{shown(name)} in the demand table could be any of {some(meant)}; write the one you mean")
