"""Fits a report to a terminal, which by itself would break lines within a word and across the tree's branches."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
from typing import NamedTuple

from rich.console import Console
from rich.text import Text

NARROWEST_COLUMN = 20
BRANCHES = re.compile(r"[…│├└─┄ ]*")
CARRIED_UP = str.maketrans("├└─┄", "││  ")


class Screen(NamedTuple):
    """The room that a report has. The default stands in where the output is no terminal."""

    width: int = 80
    height: int = 50

    def rows_for(self, lines: Iterable[Text]) -> Iterator[Text]:
        return wrapped(lines, Console(width=self.width))

    def after(self, lines: Iterable[Text]) -> "Screen":
        """The room that these lines leave."""
        return self._replace(height=self.height - len(list(self.rows_for(lines))))

    def holds(self, lines: Iterable[Text]) -> bool:
        return next(islice(self.rows_for(lines), max(self.height, 0), None), None) is None


def wrapped(lines: Iterable[Text], console: Console) -> Iterator[Text]:
    """Wraps the last column of each long line, which follows its last two spaces, or else moves it to the next line."""
    for line, following in pairwise(chain(lines, [Text()])):
        if line.no_wrap or line.cell_len <= console.width or console.width < NARROWEST_COLUMN:
            yield line
            continue
        start = len(line) - len(line.plain.rpartition("  ")[2])
        head, column, trunk = line[:start], line[start:], trunk_above(following.plain)
        if console.width - head.cell_len < NARROWEST_COLUMN:
            head.rstrip()
            if not BRANCHES.fullmatch(head.plain):
                yield head
            head = Text(f"{trunk}    "[: console.width - NARROWEST_COLUMN], "dim")
        margin = Text(trunk[: head.cell_len].ljust(head.cell_len), "dim")
        for number, part in enumerate(column.wrap(console, console.width - head.cell_len)):
            part.rstrip()
            yield Text.assemble(margin if number else head, part)


def trunk_above(row: str) -> str:
    """The branches that a line must carry down to this row of a tree.

    >>> trunk_above("│  └─ ○ lyon")
    '│  │'
    """
    branches = BRANCHES.match(row)
    return branches[0].translate(CARRIED_UP).rstrip() if branches else ""
