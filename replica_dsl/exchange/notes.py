"""What an import did, for whoever asked for it."""

from collections.abc import Sequence
from typing import NamedTuple

from replica_dsl.report.text import listed, printable

LONGEST_EXCERPT = 60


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


def shown(value: object) -> str:
    """Something from a file, in quotes, short, and safe for a terminal."""
    text = str(value)
    return f'"{printable(text[:LONGEST_EXCERPT])}{"…" if len(text) > LONGEST_EXCERPT else ""}"'


def some(names: Sequence[str], most: int = 4) -> str:
    return listed([shown(name) for name in names], most)
