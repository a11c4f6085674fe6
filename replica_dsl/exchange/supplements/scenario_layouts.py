"""Reads a table of demand by vertex and time, in any of three layouts. The names of the vertices tell which it is."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import listed
from replica_dsl.exchange.basics import headings
from replica_dsl.exchange.basics.cells import stands_for_blank
from replica_dsl.exchange.basics.names import Directory, made_unique, name_in, unescaped
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import is_amount, is_numeral
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.units import StatedUnit, plain_unit
from replica_dsl.exchange.keys.columns import TRAILING_BRACKETS, Columns, TableColumn
from replica_dsl.exchange.tables import layouts, shorthand
from replica_dsl.exchange.tables.references import every_name_under, heading_asked, names_under
from replica_dsl.exchange.tables.sheets import Header, Sheet, SheetRow, SheetTable, headings_in, table_under
from replica_dsl.language.keys import IN_SCENARIO
from replica_dsl.language.spelling import folded
from replica_solvers.model import Unit

KEYS = ("name", "time", "requests")  # as in `--column scenarios.time=Hour`
TIME = re.compile(r"(date ?time|time( ?stamp)?|date|hour|scenario|period|interval)( utc| of day| of week)?")
PART_OF_A_TIME = re.compile(r"day|weekday|day of week|week|month|year|minute")  # or, as in day and night, a scenario
PLACE = re.compile(r"lat|latitude|lon|lng|long|longitude")
TOTAL = re.compile(r"(?i)(grand |sub-? ?)?(totals?|sum)\b.*|all|summe|gesamt\w*")
SHEET_TITLES = ("scenario", "hour")


class Measurement(NamedTuple):
    vertex: str  # as the table writes it
    scenario: str
    column: TableColumn
    row: Record  # in which the cell may be empty


def table_in(sheets: Sequence[Sheet], notes: Notes) -> SheetTable:
    """In a workbook, a sheet that is named for it comes first, and one that has been read for another table last."""

    def doubt(sheet: Sheet) -> tuple[bool, ...]:
        is_named = folded(sheet.title or "").startswith(SHEET_TITLES)
        return not is_named, sheet.is_hidden, bool(sheet.title) and sheet.is_read

    for sheet in sorted(sheets, key=doubt):
        if row := _header_of(sheet):
            names = list(headings_in(row).values())
            if twice := [name for name, count in Counter(names).items() if count > 1 and not row.merged]:
                raise InputError(f"two columns are named {shown(twice[0])}; give each a name of its own")
            if sheet.is_hidden:
                notes.warn(f"scenarios: read the hidden sheet {shown(sheet.title)}")
            table = table_under(Header(sheet, row, {"time": names[0]}), notes)
            shorthand.expand_dittos(table, notes)
            return table
    raise InputError("found no table with two columns or more")


def _header_of(sheet: Sheet) -> SheetRow | None:
    """The first row that reaches the table's last column, unless it only groups the headings of the next."""
    lasts = Counter(max(row.cells) for row in sheet.head if max(row.cells))
    rows = [row for row in sheet.head if lasts and max(row.cells) >= lasts.most_common(1)[0][0]]
    rows = [row for row in rows if not (row.merged and len(set(row.cells.values())) == 1)]
    if len(rows) > 2 and rows[1].cells.get(0) not in (None, rows[0].cells.get(0)):
        cells = list(rows[1].cells.values())
        is_text = not any(is_amount(each) or is_numeral(each) or stands_for_blank(each) for each in cells)
        if is_text and len(set(cells)) == len(cells) and all(str(each)[0] not in "#=" for each in cells):
            return rows[1]
    return rows[0] if rows else None


class ScenarioTable:
    """`asked` has the headings that `--column scenarios.KEY` gives."""

    def __init__(self, table: SheetTable, asked: Mapping[str, str], vertices: Directory, notes: Notes) -> None:
        self.table, self.vertices, self.notes = table, vertices, notes
        self.rows = {number: Record("row", given=row, row=table.place(number)) for number, row in table.rows.items()}
        self.columns = Columns(list(self.rows.values()), "scenario column", notes)
        if unknown := [key for key in asked if key not in KEYS]:
            raise InputError(f"no scenario column has the key {shown(unknown[0])}; the keys are {listed(list(KEYS))}")
        self.asked = {key: heading_asked(table, f"scenarios.{key}", heading) for key, heading in asked.items()}

    def measurements(self) -> list[Measurement]:
        name = self._column_of_names()
        if name is None:
            found = list(self._a_time_a_row())
        else:
            if self.vertices.find(name) and not headings.first_of(layouts.NAMES, [name]) and "name" not in self.asked:
                raise InputError(f"the first row is that of the vertex {shown(name)}; put a header above it")
            self.columns.used.add(name)
            names = self._names_under(name)
            found = list(
                self._a_value_a_row(name, names) if self._is_long(names) else self._a_vertex_a_row(name, names)
            )
        if unused := [each for each in self._unused() if not layouts.is_identifier(each)]:
            self.notes.warn(f"scenarios: columns not used: {some(unused, 12)}")
        return found

    def _a_vertex_a_row(self, name: str, names: Mapping[int, str]) -> Iterator[Measurement]:
        self.notes.tell(f"scenarios: read a vertex a row, named under {shown(name)}, with a column for each scenario")
        for heading in self._unused_numbers():
            meaning, words = headings.meaning_of(heading), headings.words_of(heading)
            if not (
                layouts.is_identifier(heading) or PLACE.fullmatch(words) or (meaning and meaning.key != "requests")
            ):
                label, column = self._labelled(heading)
                scenario = unescaped(label[len(IN_SCENARIO) :] if folded(label).startswith(IN_SCENARIO) else label)
                yield from (Measurement(names[number], scenario, column, self.rows[number]) for number in names)

    def _a_time_a_row(self) -> Iterator[Measurement]:
        times = self._time_columns() or self.table.columns[:1]
        self.columns.used.update(times)
        self.notes.tell(f"scenarios: read a scenario a row, named under {some(times)}, with a column for each vertex")
        labels = self._labels(times)
        taken: Counter[str] = Counter()
        unique = {number: made_unique(label, taken) for number, label in labels.items()}
        if repeated := [unique[number] for number in labels if unique[number] != labels[number]]:
            self.notes.warn(f"scenarios: a time is repeated, so its later rows are scenarios too: {some(repeated)}")
        numeric = set(self._unused_numbers())
        for heading in self._unused():
            if self._is_vertex(heading) or (heading in numeric and not layouts.is_identifier(heading)):
                label, column = self._labelled(heading)
                yield from (Measurement(name_in(label), unique[at], column, self.rows[at]) for at in unique)

    def _a_value_a_row(self, name: str, names: Mapping[int, str]) -> Iterator[Measurement]:
        times = self._time_columns()
        self.columns.used.update(times)
        numeric = [each for each in self._unused_numbers() if not layouts.is_identifier(each)]
        exact = self._value_columns()
        fitting = exact or (numeric if times or len(self._unused()) > 2 else numeric[-1:])
        if len(fitting) != 1:
            which = f"could be any of {some(fitting)}" if fitting else "are in no column"
            raise InputError(f"the values {which}; name one with --column scenarios.requests=HEADING")
        column = self.columns.take("requests", fitting[0])
        if not times:
            if len(times := [each for each in self._unused() if not layouts.is_identifier(each)]) != 1:
                raise InputError("no column is clearly the time; name one with --column scenarios.time=HEADING")
            self.columns.used.update(times)
            self.notes.warn(f"read {shown(times[0])} as the time; --column scenarios.time={shown(times[0])} settles it")
        parts = f"the vertex under {shown(name)}, the time under {some(times)}, the value under {shown(column.heading)}"
        self.notes.tell(f"scenarios: read a value a row: {parts}")
        labels = self._labels(times)
        return (Measurement(names[number], labels[number], column, self.rows[number]) for number in names)

    def _column_of_names(self) -> str | None:
        """None if the vertices are the headings."""
        if "name" in self.asked:
            return self.asked["name"]
        times, first = self._time_columns(), self.table.columns[0]
        down = {each: self._part_matched(each) for each in self.table.columns if self._may_name(each, times)}
        fitting = [each for each in down if down[each] and each not in layouts.INDEXES]
        if titled := headings.first_of(layouts.NAMES, fitting):
            return titled
        others = [each for each in self.table.columns[1:] if each not in times]
        across = sum(map(self._is_vertex, others)) / max(1, len(others))
        best = max(down, key=down.__getitem__, default=first)
        if not across and not down.get(best):
            raise InputError(
                f"no name in the scenario table matches a vertex: its columns are {some(self.table.columns)}, "
                f"the first has {some(self._distinct(first))}, and the network {some(sorted(self.vertices.names))}"
            )
        if min(across, down.get(best, 0)) > 1 / 2:
            options = f"--column scenarios.name={shown(best)} or --column scenarios.time={shown(best)}"
            raise InputError(f"both the rows and the columns are named like vertices; give {options}")
        return None if across > down.get(best, 0) else best

    def _may_name(self, heading: str, times: Sequence[str]) -> bool:
        """Vertices may be numbered, but a column of numbers is taken for them only if it is first or says so."""
        if heading in times or heading in self.asked.values():
            return False
        is_apt = heading == self.table.columns[0] or headings.first_of(layouts.NAMES, [heading])
        return bool(is_apt) or not self._has_numbers(heading)

    def _is_long(self, names: Mapping[int, str]) -> bool:
        """Whether each value has a row of its own."""
        distinct = len(set(names.values()))
        has_time = any(TIME.fullmatch(headings.words_of(each)) for each in self._unused())
        is_said = self.asked.keys() - {"name"} or (has_time and (distinct < len(names) or self._value_columns()))
        return bool(is_said) or (2 * distinct <= len(names) and len(self._unused_numbers()) <= 2)

    def _time_columns(self) -> list[str]:
        """A date and an hour may stand apart."""
        if "time" in self.asked:
            return [self.asked["time"]]
        words = {each: headings.words_of(each) for each in self.table.columns if each not in self.asked.values()}
        fitting = (each for each in words if TIME.fullmatch(words[each]) or PART_OF_A_TIME.fullmatch(words[each]))
        return [each for each in fitting if each not in self.vertices.names]

    def _value_columns(self) -> list[str]:
        if "requests" in self.asked:
            return [self.asked["requests"]]
        meanings = {each: headings.meaning_of(each) for each in self._unused()}
        return [h for h, m in meanings.items() if headings.words_of(h) == "value" or (m and m.key == "requests")]

    def _unused(self) -> list[str]:
        return [each for each in self.table.columns if each not in self.columns.used]

    def _unused_numbers(self) -> list[str]:
        return list(filter(self._has_numbers, self._unused()))

    def _has_numbers(self, heading: str) -> bool:
        cells = {str(row[heading]) for row in self.table.rows.values() if heading in row}
        return any(is_amount(cell) or is_numeral(cell) for cell in cells)

    def _names_under(self, heading: str) -> dict[int, str]:
        """Rows of totals are taken out of the table."""
        names = every_name_under(self.table, heading)
        if totals := [at for at, name in names.items() if TOTAL.fullmatch(name) and not self.vertices.find(name)]:
            self.notes.warn(f"scenarios: left out {self.table.place(*totals)} as a total of other rows")
        for number in totals:
            del names[number], self.table.rows[number]
        return names

    def _labels(self, columns: Sequence[str]) -> dict[int, str]:
        """The time of each row. Those that differ only in letter case or spacing get the first spelling."""
        parts = [every_name_under(self.table, heading) for heading in columns]
        labels = {number: " ".join(part[number] for part in parts) for number in self.table.rows}
        first: dict[str, str] = {}
        spelling = {label: first.setdefault(folded(label), label) for label in dict.fromkeys(labels.values())}
        return {number: spelling[label] for number, label in labels.items()}

    def _labelled(self, heading: str) -> tuple[str, TableColumn]:
        """A heading without its unit, and the column under it."""
        self.columns.used.add(heading)
        label, unit = (heading, None) if self.vertices.find(heading) else _without_unit(heading)
        return label, TableColumn("requests", Unit.REQUESTS, heading, self.columns.records, unit)

    def _is_vertex(self, heading: str) -> bool:
        return any(self.vertices.find(name_in(each)) for each in (heading, _without_unit(heading)[0]))

    def _distinct(self, heading: str) -> list[str]:
        return list(dict.fromkeys(names_under(self.table, heading).values()))

    def _part_matched(self, heading: str) -> float:
        names = self._distinct(heading)
        return sum(self.vertices.find(name) is not None for name in names) / max(1, len(names))


def _without_unit(heading: str) -> tuple[str, StatedUnit | None]:
    brackets = TRAILING_BRACKETS.fullmatch(heading)
    unit = plain_unit(brackets[2], Unit.REQUESTS) if brackets else None
    return (brackets[1].strip(), unit) if brackets and (unit or stands_for_blank(brackets[2])) else (heading, None)
