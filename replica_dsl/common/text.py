"""Names, numbers and lists in sentences."""

import csv
import io
import json
import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from replica_solvers.model import Limit, Number
from replica_solvers.model.decimals import decimal_text

JOINERS = "\u200c\u200d"  # invisible, but Persian, Indic scripts and emoji are spelt with them


def printable(name: str) -> str:
    r"""The name with JSON's escapes for whatever could steer a terminal or reorder its text.

    >>> print(printable("Orléans\x1b[2J"))
    Orléans\u001b[2J
    """
    if name.isprintable():
        return name
    return "".join(char if _is_harmless(char) else json.dumps(char)[1:-1] for char in name)


def _is_harmless(char: str) -> bool:
    return char.isprintable() or char in JOINERS or unicodedata.category(char) == "Zs"


def counted(count: int, noun: str) -> str:
    """As in "1 replica" and "1,200 replicas"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str], most: int = 4, last: str = "and") -> str:
    """As in "a, b and c", or "a, b, c and 12 more"."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def percent(share: Fraction) -> str:
    """Rounded up, so that a gap never reads as smaller than it is."""
    return f"{math.ceil(share * 10_000) / 100:g}%"


def percent_down(share: Fraction) -> str:
    """Rounded down, so that a promise never reads as more than it is."""
    return f"{math.floor(share * 10_000) / 100:g}%"


def rounded(number: Limit, to_whole: Callable[[Number], int] = math.floor) -> str:
    """For a summary: rounded to two decimals, or to three digits if it is below 1. By default, down.

    >>> rounded(Fraction("119.9999")), rounded(Fraction("0.0012345")), rounded(40)
    ('119.99', '0.00123', '40')
    """
    if isinstance(number, float) or number.denominator == 1:
        return decimal_text(number)
    scale = 100
    while number * scale < 100:
        scale *= 10
    return decimal_text(Fraction(to_whole(number * scale), scale))


def figure(number: Limit, to_whole: Callable[[Number], int] = math.floor) -> str:
    """For a person: `rounded`, with its thousands grouped.

    >>> figure(1062000), figure(Fraction("2944.125249113"), round)
    ('1,062,000', '2,944.13')
    """
    return _grouped(rounded(number, to_whole))


def _grouped(digits: str) -> str:
    whole, point, decimals = digits.partition(".")
    return f"{int(whole):,}{point}{decimals}" if whole.isdigit() else digits


def out_of(used: Number, limit: Limit) -> str:
    """As in "80/100". The two read the same only if they are."""
    if isinstance(limit, float):
        return f"{figure(used)}/∞"
    whole = _grouped(decimal_text(limit))
    return f"{whole if used == limit else figure(used)}/{whole}"


def whole_percent(part: Fraction | None) -> str:
    """To the nearest, but only none is 0% and only all is 100%.

    >>> [whole_percent(Fraction(thousandths, 1000)) for thousandths in (0, 1, 666, 999, 1000, 1500)]
    ['0%', '<1%', '67%', '>99%', '100%', '150%']
    """
    if part is None:
        return ""
    nearest = round(part * 100)
    return f"{nearest}%" if not 0 < part < 1 or 0 < nearest < 100 else ">99%" if nearest else "<1%"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
