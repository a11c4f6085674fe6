"""The rows of a placement as columns, so that a million of them need not be a million objects."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeVar

Row = TypeVar("Row", bound=tuple[Any, ...])


class Rows(Sequence[Row]):
    """Behaves as a tuple of named tuples, which are made when they are asked for.

    There is a column for each argument of their class, in its order.
    """

    def __init__(self, kind: Callable[..., Row], **columns: Sequence[Any]) -> None:
        self.kind, self.columns = kind, columns
        (self._count,) = set(map(len, columns.values()))

    @cached_property
    def made(self) -> tuple[Row, ...]:
        return tuple(map(self.kind, *self.columns.values()))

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

    def __add__(self, other: "Rows[Row] | tuple[Row, ...]") -> tuple[Row, ...]:
        return (*self, *other)

    def __radd__(self, other: tuple[Row, ...]) -> tuple[Row, ...]:
        return (*other, *self)

    def __repr__(self) -> str:
        return repr(self.made)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self.made,)


def as_tuple(rows: Sequence[Row]) -> tuple[Row, ...]:
    return rows.made if isinstance(rows, Rows) else tuple(rows)


def column(rows: Iterable[Any], field: str) -> Sequence[Any]:
    """One field of each row, however the rows are kept."""
    return rows.columns[field] if isinstance(rows, Rows) else list(map(attrgetter(field), rows))
