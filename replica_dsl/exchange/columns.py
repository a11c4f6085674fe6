"""Finds the column or attribute that holds each key, and accounts for the others."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from replica_dsl.errors import InputError
from replica_dsl.exchange import cells, headings
from replica_dsl.exchange.names import unescaped
from replica_dsl.exchange.notes import Notes, shown, some
from replica_dsl.exchange.numerals import is_numeral
from replica_dsl.exchange.records import PER_OBJECT_KEYS, Record
from replica_dsl.exchange.units import MULTIPLES, Unit, plain_unit, stated_unit
from replica_dsl.exchange.vocabulary import KNOWN, Quantity
from replica_dsl.language.spelling import folded

NUMBER_WITH_UNIT = re.compile(r"\s*([€$£¥]?)\s*([+-]?[.,]?\d[\d.,'’\s]{0,40}?)\s*((?:[^\W\d]|[€$£¥%])\D{0,30})?")
TRAILING_BRACKETS = re.compile(r"([^(\[]+)[(\[]([^()\[\]]*)[)\]]")
MISSPELT = 0.8  # how alike, by difflib's ratio, a heading and a key must be


def split_unit(value: object, quantity: Quantity | None) -> tuple[object, Unit | None]:
    """The number in a cell, and the unit that its format or its text gives it."""
    if isinstance(value, cells.Measured):
        return value.number, stated_unit(value.unit, quantity)
    if isinstance(value, str) and not value.isdigit() and (found := NUMBER_WITH_UNIT.fullmatch(value)):
        text = (found[3] or "") + found[1]
        if text and (unit := plain_unit(text, quantity)):
            return found[2], unit
    return value, None


@dataclass(frozen=True)
class Column:
    key: str  # with its object, if it has one
    heading: str
    records: Sequence[Record]  # those that have a value in it
    unit: Unit | None = None  # that the heading states
    unit_heading: str | None = None  # of a column with a unit for each row

    @cached_property
    def quantity(self) -> Quantity | None:
        return KNOWN[self.key.partition(".")[0]].quantity

    def amount(self, record: Record) -> tuple[object, Unit | None]:
        """The record's number and its unit: the cell's own, or else the row's, or else the heading's."""
        number, unit = split_unit(record.given[self.heading], self.quantity)
        if unit is None and self.unit_heading in record.given:
            text = str(record.given[self.unit_heading]).strip()
            is_line_speed = self.key == "bandwidth" and text.lower() in MULTIPLES  # a "10 G" link carries 10 Gbps
            unit = stated_unit(f"{text}bps" if is_line_speed else text, self.quantity)
        return number, unit or self.unit

    def amounts(self) -> Iterator[tuple[object, Unit | None]]:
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

    def named(self, key: str, asked: str) -> Column:
        if heading := headings.named(asked, self.all):
            return self.take(key, heading)
        numeric = [heading for heading in self.all if heading in self._numeric]
        choices = f"these hold numbers: {some(numeric, 12)}" if numeric else "none holds numbers"
        raise InputError(f"--{key}: {shown(asked)} is neither a number nor the name of any {self.noun}; {choices}")

    def find(self, key: str) -> Column | None:
        """The column under the key's bare name, else under its name with a unit, else under another of its headings."""
        meant = {each: found for each in self.unused if (found := headings.meaning_of(each)) and found.key == key}
        bare = [heading for heading in meant if folded(heading) == key]
        own = bare or [heading for heading in meant if meant[heading].is_own_name]
        choose = f"choose one with --{key}" if KNOWN[key].has_option else "keep one"
        if copies := [heading for heading in meant if bare and re.fullmatch(rf"{key}\.\d+", folded(heading))]:
            raise InputError(
                f"{shown(copies[0])} is a second {self.noun} {shown(key)}, renamed by pandas or R; {choose}"
            )
        if len(own) > 1:
            raise InputError(f"{key} could be the {self.noun} {' or '.join(map(shown, own[:4]))}; {choose}")
        others = [heading for heading in meant if heading in self._numeric]
        if not own and len(others) == 1:
            self.notes.warn(f"read the {self.noun} {shown(others[0])} as {key}; if it is something else, rename it")
            own = others
        return self.take(key, own[0]) if own else None

    def per_object(self, declared: Collection[str]) -> list[Column]:
        """The columns such as `requests.video`. Where no object is declared, those of `requests` name the objects."""
        split = {}
        for heading in self.unused:
            key, _, suffix = heading.partition(".")
            if suffix and folded(key) in PER_OBJECT_KEYS:
                unit = None if unescaped(suffix) in declared else TRAILING_BRACKETS.fullmatch(suffix)
                split[heading] = folded(key), (unit[1] if unit else suffix).strip(), unit[2] if unit else ""
        objects = set(declared) or {
            unescaped(name) for heading, (key, name, _) in split.items() if key == "requests" and self._is_new(heading)
        }
        columns = []
        for heading, (key, name, text) in split.items():
            if unescaped(name) in objects or not (headings.meaning_of(heading) or self._is_from_r(heading)):
                self.used.add(heading)
                stated = stated_unit(text, KNOWN[key].quantity)
                columns.append(Column(f"{key}.{name}", heading, self._without_blanks(heading), stated))
        return columns

    def refuse_misspelt(self, key: str) -> None:
        """A limit that is passed over for a slip of the pen would give a wrong answer."""
        unknown = {headings.words_of(each): each for each in self.unused if not headings.meaning_of(each)}
        for close in get_close_matches(key, unknown, cutoff=MISSPELT):
            if unknown[close] in self._numeric:
                raise InputError(
                    f'no key is named {shown(unknown[close])}; did you mean "{key}"? If not, rename that {self.noun}'
                )

    def report_unused(self, keys: Collection[str], settled: Collection[str]) -> None:
        """Warns of numbers that may be one of the `keys` that these records take, unless an option `settled` it."""
        harmless = []
        for heading in self.unused:
            is_suspect = (
                heading in self._numeric or headings.meaning_of(heading) or headings.suspected_key(heading) == "qos"
            )
            advice = self._advice(heading, keys, settled) if is_suspect else None
            if advice:
                self.notes.warn(f"the {self.noun} {shown(heading)} is not used, but {advice}")
            else:
                harmless.append(heading)
        if harmless:
            self.notes.tell(f"{self.noun}s not used: {some(harmless, 12)}")

    def _advice(self, heading: str, keys: Collection[str], settled: Collection[str]) -> str | None:
        close = get_close_matches(headings.words_of(heading), KNOWN, 1, MISSPELT)
        key = headings.suspected_key(heading) or next(iter(close), None)
        if key == "capacity" and key not in keys and "bandwidth" in keys:  # the capacity of a link
            key = "bandwidth"
        if key is None:
            return "may be a limit; an option can name it" if headings.may_be_a_limit(heading) else None
        if key not in keys:
            place = "links" if KNOWN[key].is_on_link else "vertices"
            return f"may be {key}, which is read only from the network's {place}"
        if key in settled:
            return None
        return f"may be {key}; if so, " + (f"give --{key} {shown(heading)}" if KNOWN[key].has_option else "rename it")

    @cached_property
    def _numeric(self) -> set[str]:
        """The headings under which some cell is a number, with or without a unit."""
        return {
            heading
            for heading, records in self._holders.items()
            if any(_is_amount(record.given.get(heading)) for record in records)
        }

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

    def take(self, key: str, heading: str) -> Column:
        self.used.add(heading)
        records = self._without_blanks(heading)
        meaning, quantity = headings.meaning_of(heading), KNOWN[key].quantity
        unit = meaning.unit if meaning and meaning.key == key else headings.unit_in(heading, quantity)
        return Column(key, heading, records, unit, self._unit_heading(heading, quantity, unit))

    def _unit_heading(self, heading: str, quantity: Quantity | None, stated: Unit | None) -> str | None:
        """`LinkSpeedUnits` for `LinkSpeed`, or else a column `Unit` that holds units of this quantity."""
        stem = headings.words_of(heading)
        found = headings.first_of([f"{stem} unit", f"{stem} units"], self.all)
        if not found and not stated:
            shared = headings.first_of(["currency"] if quantity is Quantity.MONEY else ["unit", "units"], self.all)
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


def _is_amount(value: object) -> bool:
    if isinstance(value, str):
        return bool(re.match(r"\s*[<>≤=~€$£¥]*\s*[.,]?\d[\d.,'’\s]*(\D{0,12}$|[eE][+-]?\d)", value[:100]))
    with suppress(ValueError):  # a whole number with too many digits to print
        return isinstance(value, cells.Measured | cells.Uncalculated) or is_numeral(value)
    return True
