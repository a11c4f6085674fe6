"""What kernels are made of: arrays of integers, and the few operations on them that Python has built in.

Here an array is a list. In `arrays.pyx`, which a compiled kernel has in place of this file, it is a pointer to 64-bit
integers in a `Pool`. So code that is to run in both forms keeps to these rules:

- An array has the room that it was made with, and lasts until its pool is cleared or dropped.
- An index is not negative, and `for value in array[: length(array)]` goes through an array.
- Only a `cython.cfunc` takes or returns an array. `as_list` and `Pool.of` convert.
"""

import marshal
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from typing import TypeAlias

__all__ = ["bisect_left", "bisect_right"]  # always with both ends of the range

Int: TypeAlias = int
Flag: TypeAlias = bool
Ints: TypeAlias = list[int]
Rows: TypeAlias = list[Ints]  # an array of arrays

COMPILED = False
EMPTY: Ints = []  # never changed

length = len
push = push_row = list.append
extend = list.extend
insert = list.insert
pop = list.pop  # always with an index
sort = list.sort
as_list = list
truncated = int  # of a float
are_equal = list.__eq__


def sort_descending(array: Ints) -> None:
    array.sort(reverse=True)


def sort_from(array: Ints, first: int) -> None:
    """Sorts an array that is in order before this index."""
    if len(array) - first > 16:
        array.sort()
    else:
        for value in [array.pop() for _ in range(len(array) - first)]:
            insort(array, value)


def shorten(array: Ints | Rows, count: int) -> None:
    del array[count:]


def spare_room(array: Ints) -> int:
    """A list has room for any number more, and wastes little."""
    return 1


def power_of_two(exponent: int) -> int:
    """In C, `1 << exponent` has only 32 bits."""
    return 1 << exponent


def product_is_less(a: int, b: int, c: int, d: int) -> bool:
    """Whether a × b < c × d, even where the products exceed 64 bits."""
    return a * b < c * d


def as_bytes(array: Ints) -> bytes:
    """The array in little memory, if its numbers are near 0."""
    return marshal.dumps(array)


class Pool:
    """Makes arrays, and owns their memory."""

    def reserve(self, numbers: int, arrays: int) -> None:
        """Makes room for so many numbers, in so many arrays, in one block."""

    def clear(self) -> None:
        """Ends the life of every array."""

    def ints(self, room: int) -> Ints:
        return []

    def rows(self, room: int) -> Rows:
        return []

    def filled(self, count: int, value: int) -> Ints:
        return [value] * count

    def empty_rows(self, count: int, room: int) -> Rows:
        return [EMPTY] * count

    def of(self, values: Iterable[int]) -> Ints:
        return list(values)

    def from_bytes(self, data: bytes) -> Ints:
        array: Ints = marshal.loads(data)
        return array

    def kept(self, array: Ints) -> Ints:
        """The array, or a copy that lasts as long as this pool. Neither may be changed afterwards."""
        return array

    def cut(self, array: Ints, begin: int, end: int) -> Ints:
        return array[begin:end]

    def grown(self, array: Ints, more: int) -> Ints:
        """The array, or a copy to use in its place, with room for so many more."""
        return array

    def grown_rows(self, rows: Rows, more: int) -> Rows:
        return rows

    def merged(self, first: Ints, second: Ints) -> Ints:
        """Two descending arrays as one."""
        return sorted(first + second, reverse=True)

    def order(self, first: Ints, second: Ints) -> Ints:
        """The indices, by the first key and then by the second. Equal ones keep their order."""
        return sorted(sorted(range(len(first)), key=second.__getitem__), key=first.__getitem__)

    def order_of_rows(self, rows: Rows) -> Ints:
        """The same, with arrays compared as words are."""
        return sorted(range(len(rows)), key=rows.__getitem__)


class PairNumbers:
    """Numbers distinct pairs from 0, as they come."""

    def __init__(self) -> None:
        self.numbers: dict[tuple[int, int], int] = {}

    def number_of(self, first: int, second: int) -> int:
        return self.numbers.setdefault((first, second), len(self.numbers))


class SubsetSums:
    """The sums, up to a capacity, that the sizes from each index on can make: one set of bits for each index."""

    def compute(self, sizes: Ints, capacity: int) -> None:
        mask = (2 << capacity) - 1
        self.sets = [reached := 1]
        for size in reversed(sizes):
            if size <= capacity:
                reached |= reached << size & mask
            self.sets.append(reached)
        self.sets.reverse()

    def reaches(self, index: int, total: int) -> int:
        return self.sets[index] >> total & 1

    def largest_below(self, total: int) -> int:
        """Of the sums of any sizes; -1 if there is none."""
        return (self.sets[0] & (1 << total) - 1).bit_length() - 1
