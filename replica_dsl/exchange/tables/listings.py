"""Finds a table that lists one kind of thing, such as servers or titles, and the column of each of its keys.

A heading that is asked for, or exact, is taken silently. Any other is a guess, and gets a warning with the option that
settles it.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import listed
from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import is_amount, is_numeral
from replica_dsl.exchange.basics.options import OWN_OPTIONS, ImportOptions
from replica_dsl.exchange.basics.units import plain_unit, without_remarks
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import Header, Sheet, SheetRow, SheetTable, headings_in, table_under
from replica_dsl.language.spelling import folded
from replica_solvers.model import Unit

STEM = 6  # letters, so that a sheet may be "Catalog" or "Server types"
YEAR = re.compile(r"(19|20)\d\d")  # the one kind of number that is a heading


class Role(NamedTuple):
    """What a column is for, and the headings that it goes by. With neither `alike` nor `clue`, it is never guessed."""

    key: str
    quantity: Unit | None = None  # None for names
    exact: Sequence[str] = ()  # besides the key
    alike: Sequence[str] = ()
    clue: str | None = None  # a pattern for a word of the heading
    unlike: str | None = None  # a pattern for the words that rule a guess out
    is_required: bool = False
    may_be_blank: bool = False
    by_position: bool = False  # failing all else, it is the first column of text, or the only one of numbers left

    def is_hinted_by(self, heading: str) -> bool:
        words = headings.words_of(headings.BRACKETS.sub(r" \1 ", heading[: headings.LONGEST_HEADING]))
        return bool(self.clue and re.search(self.clue, words)) and not self.rules_out(heading)

    def rules_out(self, heading: str) -> bool:
        return bool(self.unlike and re.search(self.unlike, headings.words_of(heading)))


class Match(NamedTuple):
    headings: list[str]  # more than one if they fit equally well
    points: int


SURE, GUESSED, BY_POSITION = 2, 1, 0  # the points of a match


@dataclass(frozen=True)
class Listing:
    table: str  # as in `--column servers.cost=Price`
    noun: str  # for a column, in messages
    roles: Sequence[Role]  # the first names the rows
    asked: Mapping[str, str]  # headings by key; an empty one where no column is to be read

    def __post_init__(self) -> None:
        keys = [role.key for role in self.roles]
        if unknown := [key for key in self.asked if key not in keys]:
            raise InputError(f"no {self.noun} has the key {shown(unknown[0])}; the keys are {listed(keys, len(keys))}")

    def read(self, sheets: Sequence[Sheet], notes: Notes) -> tuple[SheetTable, dict[str, str]]:
        """The table, in which the first role is "name", and the heading of each key that has a column."""
        return self.read_under(self.headers(sheets)[0], notes)

    def headers(self, sheets: Sequence[Sheet]) -> list[Header]:
        """The header of each sheet that has one, the likeliest first."""
        found = [best for sheet in sheets if (best := max(self._rated(sheet), key=itemgetter(0), default=None))]
        if not found:
            raise layouts.no_header(sheets, self._wanted(), ImportOptions())

        def rating(rated: tuple[tuple[int, ...], Header]) -> tuple[int, ...]:
            (is_complete, points, _), header = rated
            is_named = folded(header.sheet.title or "").startswith(self.table[:STEM])
            is_tree = header.sheet.title and layouts.find_header([header.sheet], layouts.tree, ImportOptions())
            return is_complete and not header.sheet.is_hidden, is_complete, is_named, not is_tree, points

        return [header for _, header in sorted(found, key=rating, reverse=True)]

    def read_under(self, header: Header, notes: Notes) -> tuple[SheetTable, dict[str, str]]:
        if not header.roles:
            raise self._lacks(self.roles[0], list(headings_in(header.row).values()))
        if header.sheet.is_hidden:
            notes.warn(f"{self.table}: read the hidden sheet {shown(header.sheet.title)}")
        table = table_under(header, notes)
        matches = self._matches(
            table.columns, lambda heading: [r[heading] for r in table.rows.values() if heading in r]
        )
        found = {}
        for role in self.roles:
            if not (match := matches.get(role.key)):
                if self.asked.get(role.key) or role.is_required:
                    raise self._lacks(role, table.columns)
            elif match.headings[1:]:
                choose = f"choose one with {self.option(role.key)}"
                raise InputError(f"the {role.key} could be any of {some(match.headings)}; {choose}")
            else:
                heading = found[role.key] = match.headings[0]
                if match.points < SURE:
                    option = self.option(role.key, heading)
                    notes.warn(f"read the {self.noun} {shown(heading)} as {role.key}; {option} settles it")
        table.roles = {"name": found[self.roles[0].key]}
        return table, found

    def advice(self, heading: str) -> str | None:
        """For a column that is not used: which key it may be. It is empty if that key's column was asked for."""
        role = next((role for role in self.roles if role.quantity and role.is_hinted_by(heading)), None)
        if role is None:
            return None
        return "" if role.key in self.asked else f"may be {role.key}; if so, give {self.option(role.key, heading)}"

    def option(self, key: str, heading: str | None = None) -> str:
        column = f"--column {self.table}.{key}={shown(heading) if heading else 'HEADING'}"
        own = OWN_OPTIONS.get(f"{self.table}.{key}")
        return f"--{own} or {column}" if own else column

    def _wanted(self) -> str:
        keys = [role.key for role in self.roles if role.is_required]
        return f"the column{'s' * (len(keys) > 1)} {some(keys)} ({self.option(keys[-1])} names another)"

    def _lacks(self, role: Role, columns: Sequence[str]) -> InputError:
        wanted = self.asked.get(role.key) or role.key
        return InputError(
            f"no column is headed {shown(wanted)}; name one with {self.option(role.key)} (there are {some(columns, 8)})"
        )

    def _rated(self, sheet: Sheet) -> Iterator[tuple[tuple[int, ...], Header]]:
        """The rows that may be the header, each with how well it fits."""
        for row in sheet.head:
            matches = self._matches_in(sheet, row)
            points = sum(match.points for match in matches.values())
            is_number = is_numeral if points else is_amount  # a heading may be "30 days"
            if points >= SURE or not any(
                is_number(each) and not YEAR.fullmatch(str(each)) for each in row.cells.values()
            ):
                naming = [role.key for role in self.roles if role.quantity is None]
                roles = {key: matches[key].headings[0] for key in naming if key in matches and naming[0] in matches}
                width = len(set(map(str, row.cells.values())))
                is_complete = all(role.key in matches for role in self.roles if role.is_required)
                yield (is_complete, points, width), Header(sheet, row, roles)

    def _matches_in(self, sheet: Sheet, row: SheetRow) -> dict[str, Match]:
        places = {heading: column for column, heading in headings_in(row).items()}
        below = [each.cells for each in sheet.head if each.number > row.number]
        return self._matches(list(places), lambda name: [each[places[name]] for each in below if places[name] in each])

    def _matches(self, columns: Sequence[str], cells_under: Callable[[str], list[object]]) -> dict[str, Match]:
        """Each way of matching is tried for every role before the next, so that no guess takes an exact heading."""

        @cache
        def may_hold(heading: str, wants_numbers: bool) -> bool:
            cells = cells_under(heading)
            return any(map(is_amount, cells)) if wants_numbers else not all(map(_is_number_or_date, cells))

        def guessable(role: Role, free: list[str]) -> list[str]:
            fitting = (each for each in free if not layouts.is_identifier(each) and not role.rules_out(each))
            return [each for each in fitting if may_hold(each, role.quantity is not None)]

        def by_position(role: Role, free: list[str]) -> list[str]:
            found = guessable(role, free) if role.by_position else []
            return found[:1] if role.quantity is None or len(found) == 1 else []

        ways: list[tuple[int, Callable[[Role, list[str]], list[str]]]] = [
            (SURE, lambda role, free: _spelling([role.key], role, free) or _spelling(role.exact, role, free)),
            (GUESSED, lambda role, free: _spelling([role.key, *role.exact, *role.alike], role, free, is_exact=False)),
            (GUESSED, lambda role, free: guessable(role, list(filter(role.is_hinted_by, free)))),
            (BY_POSITION, by_position),
        ]
        matches = {
            key: Match([heading], SURE)
            for key, asked in self.asked.items()
            if asked and (heading := headings.named(asked, columns))
        }
        for points, way in ways:
            for role in (role for role in self.roles if role.key not in matches and role.key not in self.asked):
                taken = {heading for match in matches.values() for heading in match.headings}
                free = [heading for heading in columns if heading not in taken]
                if (points == SURE or role.clue or role.alike) and (found := way(role, free)):
                    matches[role.key] = Match(found if role.quantity else found[:1], points)
        return matches


def _is_number_or_date(cell: object) -> bool:
    return is_numeral(cell) or bool(re.fullmatch(r"[\d\s/:.TZ+-]+", str(cell)))


def _spelling(names: Sequence[str], role: Role, columns: Sequence[str], is_exact: bool = True) -> list[str]:
    """The headings that spell one of the names, the earliest name first. A bare heading comes before all others.

    A unit may follow the name. In an exact heading, brackets hold nothing but a unit or a remark such as "peak".
    """

    def is_unit(text: str) -> bool:
        return not without_remarks(text) or bool(role.quantity and plain_unit(text, role.quantity))

    def spells(name: str, heading: str) -> bool:
        outside = headings.BRACKETS.sub(" ", heading[: headings.LONGEST_HEADING])
        found = re.match(r"(?i)[\W_]*" + r"[\W_]*".join(map(re.escape, name.split())), outside)
        rest = outside[found.end() :] if found else ""
        if not found or (rest[:1].islower() and not outside.isupper()) or not is_unit(rest):
            return False
        return not is_exact or all(map(is_unit, headings.BRACKETS.findall(heading[: headings.LONGEST_HEADING])))

    initials = {headings.words_of(name)[:1] for name in names}
    likely = [heading for heading in columns if headings.words_of(heading)[:1] in initials]
    by_name = ([heading for heading in likely if spells(name, heading)] for name in names)
    return [
        heading
        for name, found in zip(names, by_name, strict=True)
        for heading in [each for each in found if folded(each) == folded(name)] or found
    ]
