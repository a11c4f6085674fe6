"""A long sequence of few distinct values, which is worked on one distinct value at a time."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import compress, count, repeat
from operator import attrgetter, is_
from typing import Any, TypeVar

Value = TypeVar("Value", covariant=True)
Other = TypeVar("Other")


class Column(Sequence[Value]):
    """Each entry is the code of a value. Every value has an entry, and two values may be equal.

    >>> words = Column([0, 1, 0], {0: "node", 1: "client"})
    >>> list(words.map(len)), list(words.take([2, 0]).distinct), list(words.where(lambda word: word == "node"))
    ([4, 6, 4], ['node'], [0, 2])
    """

    def __init__(self, codes: Sequence[int], values: Mapping[int, Value]) -> None:
        self._codes, self._values = codes, values

    def __len__(self) -> int:
        return len(self._codes)

    def __getitem__(self, index: int) -> Value:  # type: ignore[override]
        return self._values[self._codes[index]]

    def __iter__(self) -> Iterator[Value]:
        if self._codes and all(map(is_, self.distinct, repeat(self[0]))):  # as for a key that is never given
            return repeat(self[0], len(self))
        return map(self._values.__getitem__, self._codes)

    @property
    def distinct(self) -> Collection[Value]:
        """The values, in the order of their first entries."""
        return self._values.values()

    def map(self, function: Callable[[Value], Other]) -> "Column[Other]":
        return self.spread(map(function, self.distinct))

    def spread(self, values: Iterable[Other]) -> "Column[Other]":
        """The column that has these in place of its distinct values."""
        return Column(self._codes, dict(zip(self._values, values, strict=True)))

    def of(self, attribute: str) -> "Column[Any]":
        return self.map(attrgetter(attribute))

    def at(self, indices: Iterable[int]) -> Iterator[Value]:
        return map(self._values.__getitem__, map(self._codes.__getitem__, indices))

    def take(self, indices: Iterable[int]) -> "Column[Value]":
        codes = list(map(self._codes.__getitem__, indices))
        return Column(codes, {code: self._values[code] for code in dict.fromkeys(codes)})

    def replaced(self, entries: Mapping[int, Other]) -> "Column[Value | Other]":
        """With these values at these indices."""
        codes, values = list(self._codes), dict[int, Value | Other](self._values)
        for code, (index, value) in enumerate(entries.items(), start=max(values, default=0) + 1):
            codes[index], values[code] = code, value
        return Column(codes, {code: values[code] for code in dict.fromkeys(codes)})

    def where(self, test: Callable[[Value], object]) -> Iterator[int]:
        """The indices of the entries that pass. Where none does, the entries are never gone through."""
        passed = self.map(test)
        return compress(count(), passed if any(passed.distinct) else ())
