"""The statements that are no vertices, such as objects and types of server, and the columns that hold their keys."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from replica_dsl.common.text import listed
from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.notes import Notes, some
from replica_dsl.exchange.basics.numerals import Numerals
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.vocabulary import SETTING_KEYS, VERTEX_KEYS
from replica_dsl.exchange.keys.columns import Columns, TableColumn, numerals_for
from replica_dsl.exchange.tables import shorthand
from replica_dsl.exchange.tables.listings import Listing
from replica_dsl.exchange.tables.references import every_name_under
from replica_dsl.exchange.tables.sheets import Sheet


class Declarations(NamedTuple):
    """The statements of one kind."""

    kind: str
    records: Sequence[Record]
    columns: Sequence[TableColumn]


class SideTable(NamedTuple):
    """A further table, beside the network's."""

    declarations: Declarations
    numerals: Numerals
    naming: str  # the heading of its names


class Supplements(NamedTuple):
    """What further tables add to a network. Their numbers are compared with its own, so all share their units."""

    demand: TableColumn | None = None
    declarations: Sequence[Declarations] = ()


def declarations_in(
    settings: Sequence[Record], used: Collection[str], supplements: Supplements, notes: Notes
) -> list[Declarations]:
    """Those of the network's own file, but for a kind that a further table replaces."""
    found = []
    for kind in SETTING_KEYS:
        records = [record for record in settings if record.kind == kind]
        if records and any(other.kind == kind for other in supplements.declarations):
            notes.warn(f"replaced the network's own {kind}s: {some([record.name for record in records])}")
        elif records:
            found.append(_declarations_of(kind, columns := Columns(records, "column", notes, used=used)))
            if stray := [heading for heading in columns.unused if heading in columns.numeric]:
                keys = listed(list(SETTING_KEYS[kind]), 8) or "no key"
                notes.warn(f"left out {some(stray)} of {kind} rows, which take {keys}")
    return found


def _declarations_of(kind: str, columns: Columns) -> Declarations:
    read = []
    for name, key in SETTING_KEYS[kind].items():
        if name in VERTEX_KEYS and key.numeric:
            read.append(columns.find(name))
        elif heading := headings.named(name, columns.unused):
            read.append(columns.take(name, heading, key.unit))
    return Declarations(kind, columns.records, list(filter(None, read)))


def side_table(listing: Listing, sheets: Sequence[Sheet], kind: str, options: ImportOptions, notes: Notes) -> SideTable:
    """A record for each row but totals. What is not used of the table is reported."""
    table, found = listing.read(sheets, notes)
    shorthand.expand_dittos(table, notes)
    shorthand.drop_totals(table, (), notes)
    names = every_name_under(table, table.roles["name"])
    records = [Record(kind, names[number], given=row, row=table.place(number)) for number, row in table.rows.items()]
    columns = Columns(records, listing.noun, notes, used=found.values())
    read = []
    for role in listing.roles:
        if role.quantity and role.key in found:
            take = columns.take if role.may_be_blank else columns.take_whole
            read.append(take(role.key, found[role.key], role.quantity))
    columns.report_unused(listing.advice)
    numerals = numerals_for(read, table.sheet.separator, options)
    return SideTable(Declarations(kind, records, read), numerals, table.roles["name"])
