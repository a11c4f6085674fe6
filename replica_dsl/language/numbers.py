"""Numbers as people write them: exact decimals, within the limits."""

import re
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from replica_dsl.common.python_numbers import plain_number
from replica_dsl.language.diagnostics import Fault, shown
from replica_dsl.language.limits import LARGEST_EXPONENT, LONGEST_NAME
from replica_solvers.model import MOST_DECIMALS, UNLIMITED, Number, exact
from replica_solvers.model.decimals import decimal_text

DIGITS = r"[0-9]++(?>_[0-9]++)*+"
NUMBER = re.compile(rf"[+\-−]?(?:{DIGITS}(?:\.(?:{DIGITS})?)?|\.{DIGITS})(?:[eE][+-]?[0-9]++)?")
GROUPED = re.compile(r"[1-9][0-9]{0,2}([,.'’\s])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
EXPONENTS = {"k": "e3", "K": "e3", "M": "e6", "G": "e9"}
MULTIPLE = re.compile(r"([0-9]{1,15}(?:\.[0-9]{1,3})?)\s?([kKMG])")
PLAIN_DECIMAL = re.compile(rf"([0-9]{{1,{LARGEST_EXPONENT}}})\.([0-9]{{1,{MOST_DECIMALS}}})")  # within the limits
LARGEST = 10**LARGEST_EXPONENT


def parse_number(text: str) -> Number:
    """The exact value of `12`, `0.25`, `1e6` or `1_000`. Anything else raises a `ValueError` that says what to do.

    >>> parse_number("2.5e-1")
    Fraction(1, 4)
    """
    if len(text) <= LARGEST_EXPONENT and text.isascii() and text.isdigit():
        return int(text)
    if plain := PLAIN_DECIMAL.fullmatch(text):
        return exact(Fraction(int(plain[1] + plain[2]), 10 ** len(plain[2])))
    text = text.strip()
    if len(text) > LONGEST_NAME:
        raise Fault(f"{shown(text)} is over the limit of {LONGEST_NAME:,} characters")
    if not NUMBER.fullmatch(text):
        raise _not_a_number(text)
    try:
        number = Decimal(text.replace("−", "-"))
    except InvalidOperation:
        raise Fault(f"the exponent of {shown(text)} is over the limit") from None
    if number < 0:
        raise Fault(f"{shown(text)} is negative", "a number is 0 or more")
    if number > LARGEST:
        raise Fault(f"{shown(text)} is over the limit of 10^{LARGEST_EXPONENT}", "use a larger unit throughout")
    if number and (number.adjusted() < -MOST_DECIMALS or 10**MOST_DECIMALS % Fraction(number).denominator):
        raise Fault(f"{shown(text)} is over the limit of {MOST_DECIMALS} decimals", "round it, or use a smaller unit")
    return exact(Fraction(number)) if number else 0


def number_text(value: object) -> str:
    """A program's number as a file would have it, for `parse_number` to judge. A float is its shortest decimal.

    >>> number_text(0.1), number_text(Fraction(5, 2)), number_text(float("inf"))
    ('0.1', '2.5', 'unlimited')
    """
    if (number := plain_number(value)) is None:
        raise Fault(f"{value!r} is not a number")
    if isinstance(number, Decimal):
        return "unlimited" if number == UNLIMITED else str(number)
    if abs(number) > LARGEST**2:  # Python refuses to write the longest numbers
        return f"{Decimal(int(number)):.3e}"
    return decimal_text(number)


def _not_a_number(text: str) -> Fault:
    if re.fullmatch(r"[0-9]+,[0-9]+", text):
        decimal = text.replace(",", ".")
        if GROUPED.fullmatch(text):
            hint = f"write {text.replace(',', '_')} for thousands, or {decimal} for a decimal"
            return Fault(f"the comma in {shown(text)} is ambiguous", hint)
        return Fault(f"{shown(text)} has a decimal comma", f"write {decimal}", decimal)
    if grouped := GROUPED.fullmatch(text):
        plain = text.replace(grouped[1], "_").replace(",", ".")
        separator = {",": "a comma", ".": "a dot"}.get(
            grouped[1], "a space" if grouped[1].isspace() else "an apostrophe"
        )
        return Fault(f"{shown(text)} has {separator} as a thousands separator", f"write {plain}", plain)
    if multiple := MULTIPLE.fullmatch(text):  # to drop the letter, as for a unit, would change the number
        plain = f"{Decimal(multiple[1] + EXPONENTS[multiple[2]]):,f}".replace(",", "_")
        return Fault(f"{shown(text)} has a letter for its zeros", f"write {plain}, in one unit throughout", plain)
    if (number := NUMBER.search(text)) and re.fullmatch(r"[$€£¥]?\s*(?:[^\W\d_]|[%/$€£¥])*", _without(number)):
        return Fault(f"{shown(text)} has a unit", "numbers carry no unit: use the same one throughout", number[0])
    return Fault(f"{shown(text)} is not a number", "numbers look like 12, 0.25, 1e6 or 1_000")


def _without(number: re.Match[str]) -> str:
    before, after = number.string[: number.start()], number.string[number.end() :]
    return before + after if before in "$€£¥" else number.string
