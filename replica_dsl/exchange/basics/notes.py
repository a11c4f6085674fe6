"""What an import did, for whoever asked for it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import listed, printable

LONGEST_EXCERPT = 60
QUOTE_OR_OPTION = re.compile(
    r"""\A[^\n"]*: error: |"[^"]*"|--column (?P<key>[\w.]+)=(?:(?P<heading>"[^"]*")|HEADING)"""
    r"""|--(?P<option>[a-z][a-z-]*)(?: (?P<value>"[^"]*"|point\b|comma\b)| NAME)?"""
)


class Note(NamedTuple):
    text: str
    is_warning: bool


class Notes(list[Note]):
    def tell(self, text: str) -> None:
        """Records a choice that follows from the file, the options or the documented defaults."""
        self.append(Note(printable(text), is_warning=False))

    def warn(self, text: str) -> None:
        """Records that something was dropped, made up or guessed."""
        self.append(Note(printable(text), is_warning=True))

    @property
    def warnings(self) -> list[str]:
        return [note.text for note in self if note.is_warning]


def in_python(message: str) -> str:
    """The message with arguments in the place of the options of `rpl import`. What it quotes is kept.

    >>> in_python('"--x" may be qos; give --qos "SLA", or set --drop-unreachable')
    '"--x" may be qos; give qos="SLA", or set drop_unreachable=…'
    >>> in_python('give --column servers.cost="Price"')
    'give columns={"servers.cost": "Price"}'
    """

    def argument(found: re.Match[str]) -> str:
        if found[0] == "--column":
            return "columns=…"
        if found["key"]:
            return f'columns={{"{found["key"]}": {found["heading"] or "…"}}}'
        value = '"{}"'.format(found["value"].strip('"')) if found["value"] else "…"
        return f"{found['option'].replace('-', '_')}={value}" if found["option"] else found[0]

    return QUOTE_OR_OPTION.sub(argument, message)


@contextmanager
def errors_in_python() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(map(in_python, str(error).split("\n")))) from None


def shown(value: object) -> str:
    """Something from a file, in quotes, short, and safe for a terminal."""
    text = str(value)
    return f'"{printable(text[:LONGEST_EXCERPT])}{"…" if len(text) > LONGEST_EXCERPT else ""}"'


def some(names: Sequence[str], most: int = 4) -> str:
    return listed([shown(name) for name in names], most)
