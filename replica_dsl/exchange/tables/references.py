"""The names in a column, and the rows that they refer to."""

from collections.abc import Sequence
from typing import NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.headings import first_of, named
from replica_dsl.exchange.basics.names import Directory, name_in
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import POSITION, SheetTable


class References(NamedTuple):
    """One way to read a table's references to rows: as the values of one column."""

    heading: str
    rows: dict[str, list[int]]  # for each reference that fits, the rows that it may mean
    respelt: dict[str, str]


def names_under(table: SheetTable, heading: str, numbers: Sequence[int] | None = None) -> dict[int, str]:
    names = {}
    for number in table.rows if numbers is None else numbers:
        try:
            if heading in table.rows[number]:
                names[number] = name_in(table.rows[number][heading])
        except InputError as error:
            raise InputError(f"{table.place(number)}: {heading}: {error}") from error
    return names


def every_name_under(table: SheetTable, heading: str, reason: str = "") -> dict[int, str]:
    """Those of a column in which no row may be empty."""
    names = names_under(table, heading)
    if lacking := [number for number in table.rows if number not in names]:
        raise InputError(f"{table.place(lacking[0])}: the column {shown(heading)} is empty{reason}")
    return names


def resolve(
    written: set[str], what: str, table: SheetTable, numbers: Sequence[int], notes: Notes, *, ids_first: bool
) -> References:
    """References may be names or ids. They are read as values of the column that has the most of them."""
    name = table.roles["name"]
    ids, indexes = (
        [column for heading in kind if (column := first_of([heading], table.columns))]
        for kind in (layouts.IDS, layouts.INDEXES)
    )
    columns = [*ids, name, *indexes] if ids_first else [name, *ids, *indexes]
    if POSITION in table.columns:
        return _references(written, table, POSITION, numbers)
    readings = [_references(written, table, heading, numbers) for heading in dict.fromkeys(columns)]
    best = max(readings, key=lambda reading: len(reading.rows))
    rivals = [
        other.heading
        for other in readings
        if other.heading not in indexes and any(best.rows.get(text, rows) != rows for text, rows in other.rows.items())
    ]
    account = f"read {what} as values of {shown(best.heading)}"
    if rivals:
        notes.warn(f"{account}, though some fit {some(rivals)} too")
    elif best.heading != name and best.rows:
        (notes.warn if best.heading in indexes else notes.tell)(account)
    if best.respelt:
        notes.warn(f"read {some(list(best.respelt))} in {what} as {some(list(best.respelt.values()))}")
    return best


def _references(written: set[str], table: SheetTable, heading: str, numbers: Sequence[int]) -> References:
    bearers: dict[str, list[int]] = {}
    for number, value in names_under(table, heading, numbers).items():
        bearers.setdefault(value, []).append(number)
    directory = Directory(bearers)
    found = {text: meant for text in sorted(written) if (meant := directory.find(text)) is not None}
    respelt = {text: meant for text, meant in found.items() if text.removesuffix(".0") != meant != text}
    return References(heading, {text: bearers[meant] for text, meant in found.items()}, respelt)


def heading_asked(table: SheetTable, key: str, asked: str) -> str:
    """The one that `--column KEY=HEADING` names."""
    if heading := named(asked, table.columns):
        return heading
    raise InputError(f"{key}: no column is headed {shown(asked)}; there are {some(table.columns, 8)}")
