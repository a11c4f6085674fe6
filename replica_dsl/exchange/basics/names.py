"""Names on their way into and out of other formats. They stay text, and come back as they left."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import cached_property

from replica_dsl.exchange.basics.cells import calculated
from replica_dsl.language.spelling import folded, tidy

FORMULA_SIGNS = ("=", "+", "-", "@")
CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
WHOLE = re.compile(r"(-?\d+)[.,]0+")
# Where a spreadsheet with another list separator would begin a cell that is a formula or a number.
SPLITS = re.compile(r"""[;|](?=[\s"'\\]*[=+\-@\d])""")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]{0,4}(?:ry|ber)|ch|il|e|y|ust|t)?"
# What a spreadsheet would turn into a number, a date or a truth value. A short whole number comes back as it was.
RETYPED = re.compile(
    rf"(?i)(?![1-9]\d{{0,10}}$|0$)(?:true|false|#[a-z/0]+[!?]?|(?=.*\d)(?:[\d\s.,:/%()$€£¥+-]|(?<=\d)e|[ap]m$|{_MONTH})+)"
)


def escaped(name: str) -> str:
    """The name itself where that is safe in XML, a table and a terminal; else as a JSON string, quotes included."""
    return json.dumps(name) if CONTROL.search(name) or unescaped(name) != name or not name else name


def cell(name: str) -> str:
    """The name for a spreadsheet, which must take it neither for a formula nor for a number."""
    text = unsplit(name)
    if RETYPED.fullmatch(text) and not text.startswith(FORMULA_SIGNS):
        return json.dumps(name)
    return f"'{text}" if text.startswith(FORMULA_SIGNS) else text


def unsplit(name: str) -> str:
    """The escaped name; or, if a spreadsheet could split it, a JSON string with the separators escaped too."""
    if not SPLITS.search(name):
        return escaped(name)
    return json.dumps(name).replace(";", "\\u003b").replace("|", "\\u007c")


def unescaped(text: str) -> str:
    """The name that `escaped`, `cell` or a person wrote as this text."""
    if text.lstrip().startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    text = tidy(text)
    if len(text) > 2 and text[0] in "“„" and text[-1] in "”“":
        return text[1:-1]
    return text[1:] if text.startswith("'") and text.startswith(FORMULA_SIGNS, 1) else text


def name_in(value: object) -> str:
    """The name in a cell or an attribute. A spreadsheet turns the name 7 into the number 7.0."""
    if isinstance(value, float | Decimal) and (whole := WHOLE.fullmatch(str(value))):
        return whole[1]
    return unescaped(str(calculated(value)))


def likeness(name: str) -> str:
    """What two spellings of a name share. pandas writes 7.0 for 7 in a column with gaps."""
    return whole[1] if (whole := WHOLE.fullmatch(name)) else folded(name)


def made_unique(wanted: str, taken: Counter[str]) -> str:
    """The name that is wanted, with a number after it if it is taken. It is taken from then on."""
    while wanted in taken:
        taken[wanted] += 1
        wanted += f".{taken[wanted]}"
    taken[wanted] = 1
    return wanted


class Directory:
    """Finds the name that a person meant: the same one, or else the only one that is spelt alike."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = set(names)

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name in self.names:
            alike.setdefault(likeness(name), []).append(name)
        return alike

    def find(self, name: str) -> str | None:
        matches = [name] if name in self.names else self._alike.get(likeness(name), [])
        return matches[0] if len(matches) == 1 else None
