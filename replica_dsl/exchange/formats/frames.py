"""A pandas DataFrame as a sheet. pandas itself is not imported, since the caller has done so."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.cells import Measured
from replica_dsl.exchange.tables.sheets import INDEX, Sheet, SheetRow, row_of


def read(frame: Any) -> Sheet:
    """The index is read as pandas would save it, unless it only counts the rows."""
    limits.within(limits.MOST_ROWS, len(frame), "rows")
    limits.within(limits.MOST_CELLS, frame.size, "cells")
    columns = [(_heading(label), column) for label, column in frame.items()]
    has_header = list(frame.columns) != list(range(len(columns)))
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        levels = enumerate(frame.index.names)
        columns[:0] = [(_heading(name or INDEX), frame.index.get_level_values(level)) for level, name in levels]
    values = [
        [None if is_missing else _plain(value) for value, is_missing in zip(column.array, column.isna(), strict=True)]
        for _, column in columns
    ]

    def rows() -> Iterator[SheetRow]:
        if has_header:
            yield row_of(-1, [heading for heading, _ in columns])
        yield from (
            row for number, cells in enumerate(zip(*values, strict=True)) if (row := row_of(number, cells)).cells
        )

    return Sheet(rows, row_name="iloc[{}]", length=len(frame))


def _heading(label: object) -> str:
    """A heading of two levels, such as a key and its unit, has the second in brackets."""
    first, *rest = map(str, label) if isinstance(label, tuple) else [str(label)]
    return first + "".join(f" ({part})" for part in rest if part and not part.startswith("Unnamed:"))


def _plain(value: object) -> object:
    """A float of any width means its shortest decimal."""
    if isinstance(value, float | np.floating):
        return Decimal(str(value))
    if isinstance(value, timedelta):
        return Measured(Decimal(str(value / timedelta(milliseconds=1))), "ms")
    return value.item() if isinstance(value, np.generic) else value
