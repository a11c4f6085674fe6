"""A table of titles as objects: each one's popularity becomes its `share`, and its size its `space`."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.cells import calculated
from replica_dsl.exchange.basics.names import made_unique
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import Numerals
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.vocabulary import SETTING_KEYS
from replica_dsl.exchange.keys.columns import TableColumn
from replica_dsl.exchange.keys.declarations import Declarations, SideTable, side_table
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.listings import Listing, Role
from replica_dsl.exchange.tables.sheets import Sheet
from replica_dsl.language.limits import MOST_SETTINGS
from replica_dsl.language.writer import value_text
from replica_solvers.model import MOST_DECIMALS, Unit

TITLES = ("title", "name", "object", "film", "movie", "video", "content", "asset", "item", "file", "url", "path")
NAMES = (*(form.format(title) for title in TITLES for form in ("{}", "{} name", "{} title", "{} id")), *layouts.IDS)
NEITHER = r"\b(rank|ranking|position|no|year|date|season|episode|duration|length|runtime|minutes|bitrate)\b"
ROLES = [
    Role("title", exact=NAMES, clue=rf"\b({'|'.join(TITLES)})\b", is_required=True, by_position=True),
    Role(
        "space",
        Unit.SPACE,
        exact=("size", "file size"),
        clue=r"size|bytes|\b(space|storage|disk|[kmgt]i?b)\b",
        unlike=rf"{NEITHER}|\b(served|sent|delivered|transferred|traffic|egress)\b",
    ),
    Role(
        "popularity",
        Unit.FACTOR,
        exact=("share", "views", "plays", "hits", "requests", "downloads", "streams"),
        clue=r"popular|views?\b|\b(share|hits|requests?|plays|downloads|streams|sessions|viewers|viewed|watched|demand"
        r"|count|weight|frequency|probability)\b",
        unlike=rf"{NEITHER}|\b(cumulative|cum|running|average|avg|mean|change|growth)\b",
        is_required=True,
        by_position=True,
    ),
    *(
        Role(name, key.unit, may_be_blank=True)
        for name, key in SETTING_KEYS["object"].items()
        if name not in ("space", "share")
    ),
]
FEWEST_DECIMALS = 6  # the fewer a share has, the smaller the whole numbers in which the solvers count
SIGNIFICANT_DIGITS = 4  # of the least popular title's share, as far as the language's decimals allow


def catalogue_in(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> SideTable:
    limits.within(MOST_SETTINGS, max((sheet.length for sheet in sheets), default=0), "titles")
    listing = Listing("catalogue", "catalogue column", ROLES, options.columns_of("catalogue"))
    (_, rows, read), numerals, naming = side_table(listing, sheets, "object", options, notes)
    columns = {column.key: column for column in read}
    popularity, read = columns.pop("popularity"), list(columns.values())
    titles, amounts = _merged(rows, [_amount(popularity, row, numerals) for row in rows], read, notes)
    for title, share in zip(titles, shares_of(amounts), strict=True):
        title.values["share"] = value_text(share)
    notes.tell(f"objects: {counted(len(titles), 'title')}, named by the catalogue column {shown(naming)}")
    notes.tell(f"share: in proportion to the catalogue column {shown(popularity.heading)}")
    if "space" in columns:
        notes.tell(f"space: from the catalogue column {shown(columns['space'].heading)}")
    else:
        notes.warn("space: the catalogue gives no size, so each title takes 1 of a disk; set --space")
    kept = {id(title) for title in titles}
    read = [replace(column, records=[row for row in column.records if id(row) in kept]) for column in read]
    return SideTable(Declarations("object", titles, read), numerals, naming)


def shares_of(amounts: Sequence[Fraction]) -> list[Fraction]:
    """Decimals in proportion to the amounts that sum to exactly 1, by largest remainders. Only 0 gets 0.

    >>> [float(share) for share in shares_of([Fraction(1)] * 3)]
    [0.333334, 0.333333, 0.333333]
    """
    if not (total := sum(amounts)):
        raise InputError("every title has a popularity of 0, so there is nothing to share out")
    least = min(filter(None, amounts)) / total
    enough = (
        each for each in range(FEWEST_DECIMALS, MOST_DECIMALS) if least * 10 ** (each + 1) >= 10**SIGNIFICANT_DIGITS
    )
    whole = 10 ** next(enough, MOST_DECIMALS)
    exact = [amount * whole / total for amount in amounts]
    parts = [max(math.floor(each), bool(each)) for each in exact]
    left = whole - sum(parts)
    for place in sorted(range(len(parts)), key=lambda place: parts[place] - exact[place])[: max(left, 0)]:
        parts[place] += 1
    parts[parts.index(max(parts))] += min(left, 0)  # which pays for those that were raised from 0
    return [Fraction(part, whole) for part in parts]


def _amount(popularity: TableColumn, row: Record, numerals: Numerals) -> Fraction:
    number, unit = popularity.amount(row)
    try:
        amount = Fraction(numerals.decimal(calculated(number))) * (unit.size if unit else 1)
    except InputError as error:
        raise InputError(f"{row.place}: {popularity.heading}: {error}") from error
    if amount < 0:
        raise InputError(f"{row.place}: a popularity cannot be negative, as {shown(number)} is")
    return amount


def _merged(
    rows: Sequence[Record], amounts: Sequence[Fraction], read: Sequence[TableColumn], notes: Notes
) -> tuple[list[Record], list[Fraction]]:
    """Rows that differ only in popularity are one title. Other rows that share a name are told apart by a number."""
    titles: dict[tuple[str, ...], Record] = {}
    totals: dict[tuple[str, ...], Fraction] = {}
    added = []
    for row, amount in zip(rows, amounts, strict=True):
        identity = (row.name, *(str(row.given.get(column.heading)) for column in read))
        if titles.setdefault(identity, row) is not row:
            added.append(row.name)
        totals[identity] = totals.get(identity, 0) + amount
    taken, seen, renamed = Counter({title.name: 1 for title in titles.values()}), set(), []
    for title in titles.values():
        if title.name in seen:
            title.name = made_unique(title.name, taken)
            renamed.append(title.name)
        seen.add(title.name)
    if added:
        notes.warn(f"catalogue: added up the repeated rows of {some(list(dict.fromkeys(added)))}")
    if renamed:
        notes.warn(f"catalogue: numbered the titles that share a name and differ in size: {some(renamed)}")
    return list(titles.values()), list(totals.values())
