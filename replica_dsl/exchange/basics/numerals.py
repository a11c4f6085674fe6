"""Numbers as people and programs write them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from typing import Self

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.cells import Measured, Uncalculated
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_solvers.model import MOST_DECIMALS

MARKS = {"point": ".", "comma": ","}
WORDS_FOR_UNLIMITED = {"unlimited", "inf", "+inf", "infinity", "∞", "no limit"}
LONGEST_NUMERAL = 100
WIDE = Context(prec=1300)  # holds any numeral in full
ROUND_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0")  # whoever writes 800 does not write 2.000 for 2
FINEST = Decimal(10) ** -MOST_DECIMALS


def _numeral(mark: str, other: str) -> re.Pattern[str]:
    by_thousands = rf"[1-9]\d{{0,2}}(?P<gap>[{other} '’_])\d{{3}}(?:(?P=gap)\d{{3}})*"
    by_lakhs = rf"[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    whole = rf"{by_thousands}|{by_lakhs}|\d*"
    return re.compile(rf"[+-]?(?=[{mark}]?\d)(?:{whole})(?:[{mark}]\d*)?(?:e[+-]?\d{{1,3}})?")


NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}


def readings(text: str) -> dict[str, Decimal]:
    """What the text means under each decimal mark that it could be written with."""
    text = unicodedata.normalize("NFKC", text[: LONGEST_NUMERAL + 1]).strip().lower()
    return {
        mark: Decimal(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))
        for mark, numeral in NUMERALS.items()
        if len(text) <= LONGEST_NUMERAL and numeral.fullmatch(text)
    }


def is_numeral(value: object) -> bool:
    return isinstance(value, Fraction) or is_unlimited(value) or bool(readings(str(value)))


def is_amount(value: object) -> bool:
    """Whether it is a number, perhaps with a unit or a few words after it."""
    if isinstance(value, str):
        return bool(re.match(r"\s*[<>≤=~€$£¥]*\s*[.,]?\d[\d.,'’\s]*(\D{0,12}$|[eE][+-]?\d)", value[:100]))
    with suppress(ValueError):  # a whole number with too many digits to print
        return isinstance(value, Measured | Uncalculated) or is_numeral(value)
    return True


def is_unlimited(value: object) -> bool:
    return str(value).strip().lower() in WORDS_FOR_UNLIMITED


@dataclass
class Numerals:
    """Reads the numbers of one file. Where `1,250` or `1.250` could be either, `mark` decides, or nothing does."""

    mark: str | None = "."
    is_guess: bool = False
    guessed: list[str] = field(default_factory=list)
    rounded: list[str] = field(default_factory=list)

    @classmethod
    def judging_by(cls, columns: Iterable[Iterable[object]], separator: str | None) -> Self:
        """Takes the decimal mark from the values that can be read in only one way, else from the column separator."""
        texts = [{value.strip() for value in column if isinstance(value, str)} for column in columns]
        marked = {value for column in texts for value in column if "." in value or "," in value}
        marks = {mark for found in map(readings, marked) if len(found) == 1 for mark in found}
        among_whole = (column for column in texts if any(map(str.isdigit, column)))
        has_odd_zeros = any(ROUND_THOUSANDS.fullmatch(value) for column in among_whole for value in column)
        if len(marks) == 1:
            return cls(mark := marks.pop(), is_guess=has_odd_zeros and mark == ".")
        if marks or separator == ";" or has_odd_zeros:
            return cls(None)
        has_commas = any("," in value and readings(value) for value in marked)
        return cls(None if has_commas and separator != "," else ".", is_guess=True)

    def text(self, value: object, factor: Fraction | int = 1) -> str:
        """The value times the factor, as the language writes it. The language judges its range."""
        if factor == 1 and (type(value) is int or (isinstance(value, str) and value.isascii() and value.isdigit())):
            return str(value)
        if is_unlimited(value):
            return "unlimited"
        number = WIDE.divide(WIDE.multiply(self.decimal(value), factor.numerator), factor.denominator)
        nearest = number.quantize(FINEST, context=WIDE)
        if nearest != number:
            self.rounded.append(str(value))
        return f"{WIDE.plus(nearest).normalize(WIDE):f}"

    def decimal(self, value: object) -> Decimal:
        if isinstance(value, Fraction):
            return WIDE.divide(value.numerator, value.denominator)
        found = readings(str(value))
        if not found:
            raise InputError(
                f"{shown(value)} is not a number; write digits, with at most a plain unit such as ms or Gbps"
            )
        if not isinstance(value, str):
            return found["."]
        if len(set(found.values())) == 1:
            return found.popitem()[1]
        if self.mark is None:
            smaller, larger = (f"{number.normalize():f}" for number in sorted(found.values()))
            raise InputError(f"{shown(value)} could be {smaller} or {larger}; give --decimal point or --decimal comma")
        if self.is_guess:
            self.guessed.append(value)
        return found[self.mark]

    def report(self, notes: Notes) -> None:
        if guessed := list(dict.fromkeys(self.guessed)):
            notes.warn(f"read {some(guessed)} with . as the decimal mark; --decimal comma reads the other way")
        if self.rounded:
            notes.warn(f"rounded to {MOST_DECIMALS} decimals: {some(self.rounded)}")
