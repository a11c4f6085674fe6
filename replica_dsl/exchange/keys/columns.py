"""Finds the column or attribute that holds each key, and accounts for the others."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import cells, headings
from replica_dsl.exchange.basics.names import Directory, escaped, likeness, unescaped
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import MARKS, Numerals, is_amount
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.units import MULTIPLES, StatedUnit, plain_unit, stated_unit
from replica_dsl.exchange.basics.vocabulary import LINK_KEYS, OPTION_KEYS, VERTEX_KEYS, WORDINGS
from replica_dsl.exchange.keys.unused import qualifies_rows
from replica_dsl.language.keys import IN_SCENARIO, needs_suffix, split_key
from replica_dsl.language.spelling import folded
from replica_solvers.model import Unit

NUMBER_WITH_UNIT = re.compile(r"\s*([€$£¥]?)\s*([+-]?[.,]?\d[\d.,'’\s]{0,40}?)\s*((?:[^\W\d]|[€$£¥%/])\D{0,30})?")
TRAILING_BRACKETS = re.compile(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]")
LOOSE_SUFFIX = re.compile(r"([A-Za-z]+)[\s_:.(\[-]+(.+?)[)\]]?")  # as in "Installed (small)" or "requests_video"
DIGIT = re.compile(r"\d")
PER_TRAFFIC = re.compile(r"(?i)\s*(?:/|\bper )\s*([kmgt]?(?:bps|bits?/s|b/s))")  # as in "Transit (EUR/Mbps)"
MISSPELT = 0.8  # how alike, by difflib's ratio, a heading and a key must be


def split_unit(value: object, quantity: Unit) -> tuple[object, StatedUnit | None]:
    """The number in a cell, and the unit that its format or its text gives it."""
    if isinstance(value, cells.Measured):
        return value.number, stated_unit(value.unit, quantity)
    if isinstance(value, str) and not value.isdigit() and (found := NUMBER_WITH_UNIT.fullmatch(value)):
        multiple, *period = re.split(r"(?=/|\bper )", found[3] or "", maxsplit=1)
        text = "".join([multiple, found[1], *period])  # `$2k/month` is in k$/month
        if text and (unit := plain_unit(text, quantity)):
            return found[2], unit
    return value, None


@dataclass(frozen=True)
class TableColumn:
    key: str  # with its suffix, if it has one
    quantity: Unit
    heading: str
    records: Sequence[Record]  # those that have a value in it
    unit: StatedUnit | None = None  # that the heading states
    unit_heading: str | None = None  # of a column with a unit for each row
    per: StatedUnit | None = None  # the traffic that a price of transit is for

    def amount(self, record: Record) -> tuple[object, StatedUnit | None]:
        """The record's number and its unit: the cell's own, or else the row's, or else the heading's."""
        number, unit = split_unit(record.given[self.heading], self.quantity)
        if unit is None and self.unit_heading in record.given:
            text = str(record.given[self.unit_heading]).strip()
            is_line_speed = self.key == "bandwidth" and text.lower() in MULTIPLES  # a "10 G" link carries 10 Gbps
            unit = stated_unit(f"{text}bps" if is_line_speed else text, self.quantity)
        return number, unit or self.unit

    def amounts(self) -> Iterator[tuple[object, StatedUnit | None]]:
        return (self.amount(record) for record in self.records)


class Columns:
    """The headings of one set of records: the vertices, the links, or the rows of a demand table."""

    def __init__(self, records: Sequence[Record], noun: str, notes: Notes, used: Collection[str] = ()) -> None:
        self.records, self.noun, self.notes = records, noun, notes
        self._holders: dict[str, list[Record]] = {}
        for record in records:
            for heading in record.given:
                self._holders.setdefault(heading, []).append(record)
        self.all = list(self._holders)
        self.used = set(used)

    @property
    def unused(self) -> list[str]:
        return [heading for heading in self.all if heading not in self.used]

    def heading_for(self, key: str, asked: str, may_be_number: bool) -> str:
        if heading := headings.named(asked, self.all):
            return heading
        numeric = [heading for heading in self.all if heading in self.numeric]
        choices = f"these hold numbers: {some(numeric, 12)}" if numeric else "none holds numbers"
        fault = f"--{key}: {shown(asked)} is neither a number nor" if may_be_number else f"{key}: {shown(asked)} is not"
        raise InputError(f"{fault} the name of any {self.noun}; {choices}")

    def find(self, key: str) -> TableColumn | None:
        """The column under the key's bare name, else under its name with a unit, else under another of its headings."""
        meant = {each: found for each in self.unused if (found := headings.meaning_of(each)) and found.key == key}
        if WORDINGS[key].is_everyday_word:
            meant = {heading: meant[heading] for heading in meant if self._can_hold(heading, key)}
        bare = [heading for heading in meant if folded(heading) == key]
        own = bare or [heading for heading in meant if meant[heading].is_own_name]
        choose = f"choose one with {option_for(key)}"
        if copies := [heading for heading in meant if bare and re.fullmatch(rf"{key}\.\d+", folded(heading))]:
            raise InputError(
                f"{shown(copies[0])} is a second {self.noun} {shown(key)}, renamed by pandas or R; {choose}"
            )
        if len(own) > 1:
            raise InputError(f"{key} could be the {self.noun} {' or '.join(map(shown, own[:4]))}; {choose}")
        others = [heading for heading in meant if heading in self.numeric]
        if not own and len(others) == 1:
            self.notes.warn(
                f"read the {self.noun} {shown(others[0])} as {key}; {option_for(key, others[0])} settles it"
            )
            own = others
        return self.take(key, own[0]) if own else None

    def suffixed(self, declared: Mapping[str, Collection[str]]) -> list[TableColumn]:
        """The columns such as `requests.video` and `slots.large`. `declared` has the objects and the types of server.

        Where no object is declared, the columns of `requests` name the objects.
        """
        directories = {namespace: Directory(names) for namespace, names in declared.items()}
        split = {heading: parts for heading in self.unused if (parts := _split_suffix(heading, directories))}
        objects = directories["object"].names or {
            unescaped(name) for heading, (key, name, _) in split.items() if key == "requests" and self._is_new(heading)
        }
        columns: dict[str, TableColumn] = {}
        for heading, (key, name, text) in split.items():
            is_declared = unescaped(name) in (objects if VERTEX_KEYS[key].per_object else directories["server"].names)
            if is_declared or not (headings.meaning_of(heading) or self._is_from_r(heading)):
                self.used.add(heading)
                quantity, records = VERTEX_KEYS[key].unit, self._without_blanks(heading)
                column = TableColumn(f"{key}.{name}", quantity, heading, records, stated_unit(text, quantity))
                if (first := columns.setdefault(column.key, column)) is not column:
                    raise InputError(f"{some([first.heading, heading])} both give {column.key}; keep one")
        return list(columns.values())

    def by_scenario(self, declared: Collection[str]) -> list[TableColumn]:
        """The columns such as `requests@noon`."""
        columns = []
        for heading in self.unused:
            key, mark, name = (part.strip() for part in split_key(heading))
            if folded(key) + mark == IN_SCENARIO and name:
                brackets = None if unescaped(name) in declared else TRAILING_BRACKETS.fullmatch(name)
                unit = plain_unit(brackets[2], Unit.REQUESTS) if brackets else None
                key = IN_SCENARIO + (brackets[1].strip() if brackets and unit else name)
                columns.append(TableColumn(key, Unit.REQUESTS, heading, self._without_blanks(heading), unit))
                self.used.add(heading)
        return columns

    def refuse_misspelt(self, key: str) -> None:
        """A limit that is passed over for a slip of the pen would give a wrong answer."""
        unknown = {headings.words_of(each): each for each in self.unused if not headings.meaning_of(each)}
        for close in get_close_matches(key, unknown, cutoff=MISSPELT):
            if unknown[close] in self.numeric and key not in close.split():
                raise InputError(
                    f'no key is named {shown(unknown[close])}; did you mean "{key}"? If not, rename that {self.noun}'
                )

    def report_unused(self, advice_on: Callable[[str], str | None]) -> None:
        """Warns of whatever is not used and could change the answer, and lists the rest in a note.

        `advice_on` says which key a heading may stand for. It is empty where an option has settled that key.
        """
        harmless, unknown = [], []
        for heading in self.unused:
            holders = [record for record in self._holders[heading] if heading in record.given]
            advice = advice_on(heading)
            if caution := advice or qualifies_rows(heading, holders, len(self.records)):
                self.notes.warn(f"the {self.noun} {shown(heading)} is not used, but {caution}")
            elif heading in self.numeric and advice is None and not headings.describes(heading):
                unknown.append(heading)
            else:
                harmless.append(heading)
        if unknown:
            self.notes.warn(f"{self.noun}s with numbers not used: {some(unknown, 12)}; --column can name one as a key")
        if harmless:
            self.notes.tell(f"{self.noun}s not used: {some(harmless, 12)}")

    def advice(self, heading: str, keys: Collection[str], settled: Collection[str]) -> str | None:
        """For the keys of vertices: `keys` are those that these records take, and `settled` those that options give."""
        suspected = headings.suspected_key(heading)
        has_digits = suspected and any(DIGIT.search(str(each.given.get(heading))) for each in self._holders[heading])
        if not (heading in self.numeric or has_digits or headings.meaning_of(heading) or suspected == "qos"):
            return None
        close = get_close_matches(headings.words_of(heading), VERTEX_KEYS, 1, MISSPELT)
        key = suspected or next(iter(close), None)
        if key == "capacity" and key not in keys and "bandwidth" in keys:  # the capacity of a link
            key = "bandwidth"
        if key is None:
            return "may be a limit; --column can name it" if headings.may_be_a_limit(heading) else None
        if needs_suffix(key):
            return f'may count servers; if so, name it "{key}.TYPE"' if heading in self.numeric else ""
        if key not in keys:
            place = "links" if key in LINK_KEYS else "vertices"
            return f"may be {key}, which is read only from the network's {place}"
        if key in settled:
            return ""
        return f"may be {key}; if so, give {option_for(key, heading)}"

    @cached_property
    def numeric(self) -> set[str]:
        """The headings under which some cell is a number, with or without a unit."""
        return {
            heading
            for heading, records in self._holders.items()
            if any(is_amount(record.given.get(heading)) for record in records)
        }

    def _can_hold(self, heading: str, key: str) -> bool:
        if VERTEX_KEYS[key].numeric:
            return heading in self.numeric
        values = (record.given.get(heading) for record in self._holders[heading])
        return all(cells.stands_for_blank(each) or likeness(str(each).strip()) in cells.TRUTH for each in values)

    def is_uniform(self, heading: str) -> bool:
        """Whether every record has the same value in it."""
        return len({str(record.given.get(heading)) for record in self.records}) == 1

    def _is_new(self, heading: str) -> bool:
        """Whether the suffix in `requests.X` can name an object, being neither a unit nor the number of a copy."""
        meaning = headings.meaning_of(heading)
        is_copy = heading.partition(".")[2].isdigit() and headings.exactly("requests", self.all)
        return not (is_copy or self._is_from_r(heading) or (meaning and meaning.is_own_name))

    @staticmethod
    def _is_from_r(heading: str) -> bool:
        """R writes a dot for each space and bracket."""
        return bool(re.match(r"[^.]*\.(\.|per\.)", heading))

    def take(self, key: str, heading: str, quantity: Unit | None = None) -> TableColumn:
        """`quantity` is for a key that is not a vertex's."""
        self.used.add(heading)
        records = self._without_blanks(heading)
        meaning, quantity = headings.meaning_of(heading), quantity or VERTEX_KEYS[key].unit
        if key == "transit" and (per := PER_TRAFFIC.search(heading)):
            money = headings.unit_in(PER_TRAFFIC.sub("", heading), quantity)
            return TableColumn(key, quantity, heading, records, money, per=plain_unit(per[1], Unit.REQUESTS))
        unit = meaning.unit if meaning and meaning.key == key else headings.unit_in(heading, quantity)
        return TableColumn(key, quantity, heading, records, unit, self._unit_heading(heading, quantity, unit))

    def take_whole(self, key: str, heading: str, quantity: Unit) -> TableColumn:
        """A column in which every record must have a value."""
        column = self.take(key, heading, quantity)
        if lacking := next((record for record in self.records if heading not in record.given), None):
            raise InputError(f"{lacking.place}: the column {shown(heading)} is empty")
        return column

    def _unit_heading(self, heading: str, quantity: Unit, stated: StatedUnit | None) -> str | None:
        """`LinkSpeedUnits` for `LinkSpeed`, or else a column `Unit` that holds units of this quantity."""
        stem = headings.words_of(heading)
        found = headings.first_of([f"{stem} unit", f"{stem} units"], self.all)
        if not found and not stated:
            shared = headings.first_of(["currency"] if quantity is Unit.MONEY else ["unit", "units"], self.all)
            units = (record.given[shared] for record in self.records if shared and shared in record.given)
            found = shared if any(plain_unit(str(unit), quantity) for unit in units) else None
        if found:
            self.used.add(found)
            self._without_blanks(found)
        return found

    def _without_blanks(self, heading: str) -> list[Record]:
        """Empties the cells that say `NA` or the like, and returns the records that still have a value."""
        words, records = set(), self._holders.get(heading, [])
        for record in records:
            if cells.stands_for_blank(record.given.get(heading)):
                words.add(str(record.given.pop(heading)).strip())
        if unusual := sorted(word for word in words if word.lower() not in cells.PROGRAMS_BLANKS):
            self.notes.warn(f"read {some(unusual)} in the {self.noun} {shown(heading)} as empty")
        return [record for record in records if heading in record.given]


def numerals_for(columns: Sequence[TableColumn], separator: str | None, options: ImportOptions) -> Numerals:
    if options.decimal:
        return Numerals(MARKS[options.decimal])
    return Numerals.judging_by(((number for number, _ in column.amounts()) for column in columns), separator)


def option_for(key: str, heading: str | None = None) -> str:
    """The option that names a key's column."""
    if key in OPTION_KEYS:
        return f"--{key} {shown(heading)}" if heading else f"--{key}"
    return f"--column {key}={shown(heading) if heading else 'HEADING'}"


def _split_suffix(heading: str, declared: Mapping[str, Directory]) -> tuple[str, str, str] | None:
    """The key, the suffix and the unit. A declared name may be in another case, and need not follow a dot."""
    unit = TRAILING_BRACKETS.fullmatch(heading[: headings.LONGEST_HEADING])
    key, _, suffix = heading.partition(".")
    namespace = VERTEX_KEYS[folded(key)].suffix if suffix and folded(key) in VERTEX_KEYS else None
    if namespace and unescaped(suffix) in declared[namespace].names:
        return folded(key), suffix.strip(), ""
    for text, stated in (heading, ""), (unit.groups() if unit else ("", "")):
        loose = LOOSE_SUFFIX.fullmatch(text.strip()[: headings.LONGEST_HEADING])
        known = VERTEX_KEYS.get(loose[1].lower()) if loose else None
        if loose and known and known.suffix and (name := declared[known.suffix].find(loose[2])):
            return known.name, escaped(name), stated
    unit = TRAILING_BRACKETS.fullmatch(suffix)
    return (folded(key), (unit[1] if unit else suffix).strip(), unit[2] if unit else "") if namespace else None
