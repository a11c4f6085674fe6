"""Rows of words in columns, and indented sentences."""

from collections.abc import Collection, Iterator, Sequence

from rich.cells import cell_len
from rich.text import Text

from replica_dsl.common.text import counted, printable

WIDEST_COLUMN = 40  # a longer cell pushes only its own row out of line


def grid(rows: Sequence[Sequence[str]], right: Collection[int] = (), styles: Sequence[str] = ()) -> list[Text]:
    """The columns that `right` numbers are aligned to the right. `styles` has one for each of the first columns."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [min(max(map(cell_len, column)), WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        line = Text()
        for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
            if width:
                padding = " " * (width - cell_len(cell))
                line.append("  ")
                line.append(padding + cell if column in right else cell + padding, "".join(styles[column : column + 1]))
        line.rstrip()
        lines.append(line)
    return lines


def indented(sentence: str, style: str = "") -> Text:
    return Text(f"  {printable(sentence)}", style)


def not_shown(count: int, noun: str = "row", where: str = "--json") -> Iterator[Text]:
    if count > 0:
        yield indented(f"Not shown: {counted(count, noun)}, which {where} lists.", "dim")
