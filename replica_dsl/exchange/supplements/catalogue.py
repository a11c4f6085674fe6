"""A table of titles as objects: each one's popularity becomes its `share`, and its size its `space`."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.exchange.basics import headings, limits
from replica_dsl.exchange.basics.cells import calculated
from replica_dsl.exchange.basics.names import made_unique
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import Numerals, is_numeral
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.choosing import side_header
from replica_dsl.exchange.keys.columns import Columns, TableColumn
from replica_dsl.exchange.keys.declarations import Declarations, SideTable, declarations_of, named_rows
from replica_dsl.exchange.keys.values import numerals_for
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import Header, Sheet, SheetRow, headings_in, table_under
from replica_dsl.language.limits import MOST_SETTINGS
from replica_dsl.language.writer import value_text
from replica_solvers.model import MOST_DECIMALS, Unit

TITLES = ("title", "name", "object", "film", "movie", "video", "content", "asset", "item", "file", "url", "path")
NAMES = (*(form.format(title) for title in TITLES for form in ("{}", "{} name", "{} title", "{} id")), *layouts.IDS)
WANTED = 'a column of names, such as "title" (--title names another), and one of popularity, such as "views"'
POPULARITY = re.compile(
    r"popular|views?\b|\b(share|hits|requests?|plays|downloads|streams|sessions|viewers|demand|count|weight|frequency"
    r"|probability)\b"
)
SIZE = re.compile(r"size|bytes|\b(space|storage|disk|[kmgt]i?b)\b")
NEITHER = re.compile(r"\b(rank|ranking|position|no|year|date|season|episode|duration|length|runtime|minutes|bitrate)\b")
YEAR = re.compile(r"(19|20)\d\d")  # the one kind of number that is a heading
FEWEST_DECIMALS = 6  # the fewer a share has, the smaller the whole numbers in which the solvers count
SIGNIFICANT_DIGITS = 4  # of the least popular title's share, as far as the language's decimals allow


def catalogue_in(sheets: Sequence[Sheet], options: ImportOptions, notes: Notes) -> SideTable:
    header = side_header(sheets, _header, "catalogue", WANTED, options, notes)
    limits.within(MOST_SETTINGS, header.sheet.length, "titles")
    table = table_under(header, notes)
    rows = named_rows(table, "object", notes)
    columns = Columns(rows, "catalogue column", notes, used=[table.roles["name"]])
    asked = {"popularity": options.popularity, "space": options.space}
    chosen = {role: _asked_for(columns, role, heading) for role, heading in asked.items() if heading is not None}
    size = chosen.get("space") or headings.first_of(["space"], columns.unused) or _only(columns, SIZE, "space")
    space = [columns.take("space", size, Unit.SPACE)] if size else []
    popularity = columns.take("share", chosen.get("popularity") or _popularity(columns), Unit.FACTOR)
    for column in popularity, *space:
        if lacking := next((row for row in rows if column.heading not in row.given), None):
            raise InputError(f"{lacking.place}: the column {shown(column.heading)} is empty")
    others = [column for column in declarations_of("object", columns).columns if column.key != "share"]
    read = [*space, *(column for column in others if not (space and column.key == "space"))]

    numerals = numerals_for([popularity, *read], header.sheet.separator, options)
    titles, amounts = _merged(rows, [_amount(popularity, row, numerals) for row in rows], read, notes)
    for title, share in zip(titles, shares_of(amounts), strict=True):
        title.values["share"] = value_text(share)
    notes.tell(f"objects: {counted(len(titles), 'title')}, named by the catalogue column {shown(table.roles['name'])}")
    notes.tell(f"share: in proportion to the catalogue column {shown(popularity.heading)}")
    if size:
        notes.tell(f"space: from the catalogue column {shown(size)}")
    else:
        notes.warn("space: the catalogue gives no size, so each title takes 1 of a disk; set --space")
    columns.list_unused(columns.unused)
    kept = {id(title) for title in titles}
    read = [replace(column, records=[row for row in column.records if id(row) in kept]) for column in read]
    return SideTable(Declarations("object", titles, read), header.sheet, numerals)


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


def _header(sheet: Sheet, options: ImportOptions) -> Header | None:
    """The fullest row of words that has a usual heading for names. Failing that, names are the first text column."""
    asked = (options.title, options.popularity, options.space)

    def is_words(row: SheetRow) -> bool:
        return all(
            str(cell) in asked or YEAR.fullmatch(str(cell)) or not is_numeral(cell) for cell in row.cells.values()
        )

    rows = [row for row in sheet.head if len(row.cells) > 1 and not row.merged and is_words(row)]
    for row in sorted(rows, key=lambda row: -len(row.cells)):
        spelt = list(headings_in(row).values())
        if name := headings.named(options.title, spelt) if options.title else headings.first_of(NAMES, spelt):
            return Header(sheet, row, {"name": name})
    if options.title or not rows:
        return None
    row = max(rows, key=lambda row: len(row.cells))
    below = next((each.cells for each in sheet.head if each.number > row.number), {})
    texts = [heading for column, heading in headings_in(row).items() if not is_numeral(below.get(column, 0))]
    return Header(sheet, row, {"name": texts[0]}) if texts else None


def _asked_for(columns: Columns, option: str, asked: str) -> str:
    heading = columns.heading_for(option, asked)
    columns.used.add(heading)
    return heading


def _candidates(columns: Columns) -> list[str]:
    numbers = (heading for heading in columns.unused_numbers if not layouts.is_identifier(heading))
    return [heading for heading in numbers if not NEITHER.search(headings.words_of(heading))]


def _only(columns: Columns, pattern: re.Pattern[str], option: str) -> str | None:
    found = [heading for heading in _candidates(columns) if pattern.search(headings.words_of(heading))]
    if found[1:]:
        raise InputError(f"the {option} could be any of {some(found)}; choose one with --{option}")
    return found[0] if found else None


def _popularity(columns: Columns) -> str:
    if heading := _only(columns, POPULARITY, "popularity"):
        return heading
    if len(others := _candidates(columns)) != 1:
        numbers = (
            f"{some(columns.unused_numbers, 8)} hold numbers" if columns.unused_numbers else "none other holds numbers"
        )
        raise InputError(f'found no column such as "views" or "popularity"; name one with --popularity ({numbers})')
    columns.notes.warn(f"read the catalogue column {shown(others[0])} as popularity; if it is not, set --popularity")
    return others[0]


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
