"""Units as headings and cells state them, and the one unit for numbers that are compared.

A quantity is what a key counts, such as time or money: the `Unit` of the model's table.
"""

import re
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import listed
from replica_dsl.exchange.basics.notes import shown
from replica_solvers.model import Unit

COUNT = "count"  # the dimension of a bare multiple, such as "thousands"
LONGEST_UNIT = 60

REMARKS = re.compile(  # what stands beside a unit, or in its place, and is none
    r"(?i)\b(?:max|maximum|limit|peak|avg|average|mean|median|total|installed|planned|forecast|current|est|estimated"
    r"|approx|optional|required|in|one way|int|integer|float|number"
    r"|p\d\d|q[1-4]|fy\d+|1(?= per)|(?:19|20)\d\d(?: per \d+)?)\b"
)
CHANGES_A_UNIT = re.compile(r"(?i)\b(?:per|x|of|each|[kmg]|thousands?|millions?)\b|[\d%]")
MULTIPLES = {"k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
MULTIPLES |= {"ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}
MULTIPLES |= dict.fromkeys(("thousand", "thousands", "000", "000s", "1000", "1000s", "x1000", "x 1000"), 10**3)
MULTIPLES |= {"kilo": 10**3, "mega": 10**6, "giga": 10**9, "tera": 10**12}
MULTIPLES |= dict.fromkeys(("million", "millions"), 10**6)
SECONDS = {
    r"ns|nanoseconds?": Fraction(1, 10**9),
    r"[uμ]s|[uμ]secs?|microseconds?": Fraction(1, 10**6),
    r"ms|msecs?|millis|milliseconds?": Fraction(1, 10**3),
    r"s|secs?|seconds?": Fraction(1),
    r"mins|minutes?": Fraction(60),  # "min" alone may be a minimum
    r"h|hr|hours?": Fraction(3600),
    r"d|days?": Fraction(86_400),
}
METRES = {
    r"m|met(?:re|er)s?": Fraction(1),
    r"cm|centimet(?:re|er)s?": Fraction(1, 100),
    r"ft|feet|foot": Fraction("0.3048"),
    r"km|kilomet(?:re|er)s?": Fraction(1000),
    r"mi|miles?": Fraction("1609.344"),
}
CURRENCIES = {"€": "eur", "$": "usd", "£": "gbp", "¥": "jpy", "euro": "eur", "euros": "eur"}
PERIODS = {period: period for period in ("hour", "day", "week", "month", "quarter", "year", "replica")}  # of a price
PERIODS |= {"h": "hour", "hr": "hour", "mo": "month", "mth": "month", "yr": "year", "annum": "year"}

_MULTIPLE = rf"(?P<multiple>{'|'.join(MULTIPLES)})?? ?"
_REQUESTS = r"(?:r|reqs?|requests?|queries|hits|ops)"
DATA_RATE = re.compile(rf"(?i){_MULTIPLE}(?P<data>b|bits?|bytes?)(?:ps| (?:per )?(?:s|sec|second)|(?<=bit)|(?<=bits))")
REQUEST_RATE = re.compile(rf"{_MULTIPLE}(?:[rq]p(?P<letter>[smh])|(?:{_REQUESTS} (?:per )?|per )(?P<period>\w+))")
AMOUNT_OF_DATA = re.compile(rf"(?i){_MULTIPLE}(?P<data>b|bytes?)")
MONEY = re.compile(
    rf"{_MULTIPLE}(?P<currency>[€$£¥]|euros?|usd|eur|gbp|jpy|chf|cad|aud|cny|inr)?(?: ?per (?P<period>\w+))?"
)


class StatedUnit(NamedTuple):
    """Units of one dimension convert by their sizes. One that is not known is a dimension of its own."""

    dimension: str
    size: Fraction
    text: str


@lru_cache(maxsize=1024)
def plain_unit(text: str, quantity: Unit) -> StatedUnit | None:
    """The unit that the text is, if that is beyond doubt for this quantity.

    >>> plain_unit("Gbit/s", Unit.REQUESTS).size
    Fraction(1000000000, 1)
    """
    words = without_remarks(text)
    if not words or len(words) > LONGEST_UNIT or quantity not in _READERS:
        return None
    found = _READERS[quantity](words)
    return StatedUnit(*found, words.replace(" per ", "/")) if found else None


@lru_cache(maxsize=1024)
def stated_unit(text: str, quantity: Unit) -> StatedUnit | None:
    """The unit in a place that is meant for one, known or not. A year or a word such as "peak" is none.

    >>> [stated_unit(text, Unit.TIME).text for text in ("ms to the parent", "ms per km")]
    ['ms', 'ms per km']
    """
    if not (words := without_remarks(text[:LONGEST_UNIT]).split()):
        return None
    for length in range(len(words), 0, -1):
        for start in range(len(words) - length + 1):
            unit = plain_unit(" ".join(words[start : start + length]), quantity)
            rest = " ".join(words[:start] + words[start + length :])
            if unit and not (rest and (len(unit.text) == 1 or CHANGES_A_UNIT.search(rest))):
                return unit
    return StatedUnit(" ".join(words).casefold(), Fraction(1), " ".join(words))


def without_remarks(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).replace("/", " per ").replace("×", "x")
    return " ".join(REMARKS.sub(" ", re.sub(r"[^\w%€$£¥]|_", " ", text)).split())


def _traffic(words: str) -> tuple[str, Fraction] | None:
    if words.lower() in MULTIPLES:
        return COUNT, Fraction(MULTIPLES[words.lower()])
    for dimension, pattern in ("bits per second", DATA_RATE), ("bits", AMOUNT_OF_DATA):
        if data := pattern.fullmatch(words):
            is_bytes = data["data"].lower().startswith("byte") or (data["data"] == "B" and not words.endswith("PS"))
            return dimension, _multiple(data) * (8 if is_bytes else 1)
    if rate := REQUEST_RATE.fullmatch(words.lower()):
        period = rate["letter"] or rate["period"]
        if seconds := _size_among(SECONDS, "minute" if period in ("m", "min") else period):
            return "requests per second", _multiple(rate) / seconds
    return None


def _distance(words: str) -> tuple[str, Fraction] | None:
    for dimension, sizes in ("seconds", SECONDS), ("metres", METRES), ("hops", {"hops?": Fraction(1)}):
        if size := _size_among(sizes, words.lower()):
            return dimension, size
    return None


def _money(words: str) -> tuple[str, Fraction] | None:
    money = MONEY.fullmatch(words.lower())
    if not money or (money["period"] and money["period"] not in PERIODS):
        return None
    period = f" per {PERIODS[money['period']]}" if money["period"] else ""
    return CURRENCIES.get(money["currency"], money["currency"] or "") + period or COUNT, _multiple(money)


def _space(words: str) -> tuple[str, Fraction] | None:
    """Disks and files are measured in bytes, however the letters are typed."""
    data = AMOUNT_OF_DATA.fullmatch(words)
    if not data and words.lower() in MULTIPLES and words[0].isalpha() and len(words) <= 2:  # "500G", as `df -h` has it
        return "bytes", Fraction(MULTIPLES[words.lower()])
    return ("bytes", _multiple(data)) if data else None


def _factor(words: str) -> tuple[str, Fraction] | None:
    size = Fraction(1, 100) if words.lower() in ("%", "percent", "per cent", "pct") else MULTIPLES.get(words.lower())
    return (COUNT, Fraction(size)) if size else None


MEASURED = {Unit.REQUESTS: _traffic, Unit.TIME: _distance, Unit.MONEY: _money, Unit.SPACE: _space}
_READERS = MEASURED | {Unit.FACTOR: _factor}  # factors are compared with nothing, so each becomes a plain number


def _multiple(found: re.Match[str]) -> Fraction:
    return Fraction(MULTIPLES.get((found["multiple"] or "").lower(), 1))


def _size_among(sizes: Mapping[str, Fraction], word: str) -> Fraction | None:
    return next((size for pattern, size in sizes.items() if re.fullmatch(pattern, word)), None)


def common_unit(stated: Mapping[StatedUnit, str], has_bare_numbers: bool) -> StatedUnit:
    """The smallest of the units, so that whole numbers stay whole. `stated` tells where each one was found."""
    places = {unit.dimension: f"{place} in {shown(unit.text)}" for unit, place in stated.items()}
    if len(places) > 1:
        raise InputError(
            f"numbers that are compared have units that cannot be converted: {listed(list(places.values()))}; "
            "give them in one unit, or take out of the headings what is no unit"
        )
    if COUNT in places and has_bare_numbers:
        return StatedUnit(COUNT, Fraction(1), "ones")
    return min(stated, key=lambda unit: unit.size)
