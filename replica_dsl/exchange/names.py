"""Names on their way into and out of other formats. They stay text, and come back as they left."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, lru_cache

from replica_dsl.language.spelling import folded, tidy

FORMULA_SIGNS = ("=", "+", "-", "@")
CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
PLAIN = re.compile(r"\w[\w.-]*", re.ASCII)
UNIT = re.compile(r" ?[(\[][^()\[\]]*[)\]]$")


@lru_cache(maxsize=1024, typed=True)
def heading(text: object) -> str:
    """A column's name without case, spaces or unit. The object in `requests.Video` keeps its case."""
    key, dot, suffix = str(text).partition(".")
    return UNIT.sub("", folded(key)) + dot + suffix.strip()


def escaped(name: str) -> str:
    """The name itself where that is safe in XML, a table and a terminal; else as a JSON string, quotes included."""
    return json.dumps(name) if CONTROL.search(name) or unescaped(name) != name or not name else name


def cell(name: str) -> str:
    """The name for a spreadsheet, where a leading apostrophe keeps it from being a formula."""
    if PLAIN.fullmatch(name):
        return name
    text = escaped(name)
    return f"'{text}" if text.startswith(FORMULA_SIGNS) else text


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
    return unescaped(str(int(value) if isinstance(value, float) and value.is_integer() else value))


class Directory:
    """Finds the name that a person meant: the same one, or else the only one that is spelt alike."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = set(names)

    @cached_property
    def _alike(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name in self.names:
            alike.setdefault(folded(name), []).append(name)
        return alike

    def find(self, name: str) -> str | None:
        matches = [name] if name in self.names else self._alike.get(folded(name), [])
        return matches[0] if len(matches) == 1 else None
