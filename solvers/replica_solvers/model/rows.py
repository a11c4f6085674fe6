"""Named tuples as columns, so that a million of them need not be a million objects."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import repeat
from operator import attrgetter
from typing import Any, TypeVar

Row = TypeVar("Row", bound=tuple[Any, ...])


class Rows(Sequence[Row]):
    """Behaves as a tuple of named tuples, which are made when they are asked for.

    There is a column for each field, in their order. A later field that is left out has its default.
    """

    def __init__(self, kind: type[Row], **columns: Sequence[Any]) -> None:
        self.kind: Any = kind
        self.columns = columns
        (self._count,) = set(map(len, columns.values()))

    @cached_property
    def made(self) -> tuple[Row, ...]:
        columns = self.columns.values()
        if len(columns) == len(self.kind._fields):  # in a third of the time that calling the class takes
            return tuple(map(tuple.__new__, repeat(self.kind), zip(*columns, strict=True)))
        return tuple(map(self.kind, *columns))

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self.made[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.made)

    def __eq__(self, other: object) -> bool:
        return self.made == other

    def __hash__(self) -> int:
        return hash(self.made)

    def __add__(self, other: Sequence[Row]) -> tuple[Row, ...]:
        return (*self, *other)

    def __radd__(self, other: Sequence[Row]) -> tuple[Row, ...]:
        return (*other, *self)

    def __repr__(self) -> str:
        return repr(self.made)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self.made,)


def as_tuple(rows: Sequence[Row]) -> tuple[Row, ...]:
    return rows.made if isinstance(rows, Rows) else tuple(rows)


def column(rows: Iterable[Any], field: str) -> Sequence[Any]:
    """One field of each row, however the rows are kept."""
    if not isinstance(rows, Rows):
        return list(map(attrgetter(field), rows))
    return rows.columns[field] if field in rows.columns else [getattr(rows.kind, field)] * len(rows)
