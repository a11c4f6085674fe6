"""What people put in a table for the eye: ditto marks, and rows of totals."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from itertools import dropwhile, takewhile

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.cells import Measured
from replica_dsl.exchange.basics.headings import first_of
from replica_dsl.exchange.basics.notes import Notes, some
from replica_dsl.exchange.basics.numerals import WIDE, readings
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import SURELY_TOTAL, SheetTable

DITTO_MARKS = {'"', '""', "''", "〃", "”", "“", "„", "″", '-"-', '- " -', "ditto", "do.", "dto.", "idem", "as above"}
DITTO_MARKS |= {"same as above"}
TOTAL = re.compile(r"(?i)(^|[\s(/>])(totals?|totale|totaal|sum|summe|gesamt|somme|overall|^all(\s\w+s)?$)($|[\s:)])")
LINE_END = re.compile("_x000[9AD]_")  # Excel's escapes, which pandas passes on to the files that it writes


def expand_dittos(table: SheetTable, notes: Notes) -> None:
    """Gives a cell with a ditto mark the value above it, and mends escaped line ends."""
    above: Mapping[str, object] = {}
    expanded = []
    for number, row in table.rows.items():
        for heading, value in row.items():
            if not isinstance(value, str):
                continue
            if "_x" in value:
                row[heading] = LINE_END.sub(" ", value)
            elif value.strip().lower() in DITTO_MARKS:
                if heading not in above:
                    raise InputError(
                        f"{table.place(number)}: a ditto mark under {some([heading])} has nothing above it"
                    )
                row[heading] = above[heading]
                expanded.append(number)
        above = row
    if expanded:
        notes.warn(f"read ditto marks as the value above, in {table.place(*dict.fromkeys(expanded))}")


def drop_totals(table: SheetTable, parents: Collection[int], notes: Notes) -> None:
    """Leaves out footnotes, and the rows that add up others. The rows in `parents` are neither."""
    _drop_footnotes(table, parents, notes)
    labelled = {number: label for number, row in table.rows.items() if (label := _total_label(table, row))}
    suspects = (labelled.keys() | table.sums) - set(parents)
    if not suspects:
        return
    naming = {table.roles.get("name"), table.roles.get("parent"), first_of(layouts.IDS, table.columns)}
    dropped, kept = [], []
    recent: dict[str, Decimal] = {}  # the sums since the last total
    overall: dict[str, Decimal] = {}
    for position, (number, row) in enumerate(table.rows.items()):
        amounts = _amounts({heading: cell for heading, cell in row.items() if heading not in naming})
        if number in suspects:
            is_bare = TOTAL.fullmatch(labelled.get(number, "").strip())
            adds_up = (position > 1 or is_bare) and any(  # one row that is like the first proves little
                amount and amount in (recent.get(each), overall.get(each)) for each, amount in amounts.items()
            )
            is_incomplete = any(heading not in row for heading in table.roles.values())
            if number in table.sums or SURELY_TOTAL.search(labelled[number]) or is_incomplete or adds_up:
                dropped.append(number)
                recent = {}
                continue
            kept.append(number)
        for sums in recent, overall:
            sums |= {heading: WIDE.add(sums.get(heading, 0), amount) for heading, amount in amounts.items()}
    for numbers, fate in (
        (dropped, "left out {} as a total of other rows"),
        (kept, "kept {}; delete it if it is a total"),
    ):
        if numbers:
            labels = [labelled.get(number) or str(next(iter(table.rows[number].values()))) for number in numbers]
            notes.warn(fate.format(f"{table.place(*numbers)} ({some(labels)})"))
    for number in dropped:
        del table.rows[number]


def _drop_footnotes(table: SheetTable, parents: Collection[int], notes: Notes) -> None:
    """A footnote is a few words alone in their row, at the end of the table and below an empty row."""
    last = list(takewhile(lambda at: at not in parents and _is_prose(table.rows[at]), reversed(table.rows)))[::-1]
    footnotes = list(dropwhile(lambda number: number - 1 in table.rows, last))
    if footnotes and len(footnotes) < len(table.rows):
        texts = [str(cell) for number in footnotes for cell in table.rows.pop(number).values()]
        notes.warn(f"left out {table.place(*footnotes)} ({some(texts)}) as a footnote")


def _is_prose(row: Mapping[str, object]) -> bool:
    return len(row) == 1 and all(isinstance(cell, str) and len(cell.split()) > 2 for cell in row.values())


def _total_label(table: SheetTable, row: Mapping[str, object]) -> str | None:
    """The row's name, or else any of its texts, that speaks of a total."""
    if "source" in table.roles and all(heading in row for heading in table.roles.values()):
        return None
    naming = [table.roles["name"]] if "name" in table.roles else table.roles.values()
    names = [row[heading] for heading in naming if heading in row]
    labels = (cell for cell in names or row.values() if isinstance(cell, str))
    return next((label for label in labels if TOTAL.search(label) or SURELY_TOTAL.search(label)), None)


def _amounts(row: Mapping[str, object]) -> dict[str, Decimal]:
    numbers = {each: readings(str(cell.number if isinstance(cell, Measured) else cell)) for each, cell in row.items()}
    return {heading: next(iter(found.values())) for heading, found in numbers.items() if found}
