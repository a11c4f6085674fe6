"""Fits a report to a terminal, which by itself would break lines within a word and across the tree's branches."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

NARROWEST_COLUMN = 20
BRANCHES = re.compile(r"[…│├└─┄ ]*")
CARRIED_UP = str.maketrans("├└─┄", "││  ")


def wrapped(lines: Iterable[Text], console: Console) -> Iterator[Text]:
    """Wraps the last column of each long line, which follows its last two spaces, if there is room for that column."""
    for line, following in pairwise(chain(lines, [Text()])):
        before, gap, last = line.plain.rpartition("  ")
        indent = cell_len(before + gap)
        room = console.width - indent
        if line.no_wrap or cell_len(last) <= room or room < NARROWEST_COLUMN:
            yield line
            continue
        head, column = line[: -len(last)], line[-len(last) :]
        margin = Text.assemble((trunk_above(following.plain).ljust(indent), "dim"))
        for number, part in enumerate(column.wrap(console, room)):
            part.rstrip()
            yield Text.assemble(margin if number else head, part)


def trunk_above(row: str) -> str:
    """The branches that a line must carry down to this row of a tree.

    >>> trunk_above("│  └─ ○ lyon")
    '│  │'
    """
    branches = BRANCHES.match(row)
    return branches[0].translate(CARRIED_UP).rstrip() if branches else ""
