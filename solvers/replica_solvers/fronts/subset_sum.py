"""Subset sum: fills one replica with unsplittable clients.

A small capacity takes the dynamic program over bitsets, in time sizes × capacity. A large one takes Horowitz and
Sahni's meet in the middle if the sizes are few, and else the bitsets at a coarser resolution.
"""

from bisect import bisect_right
from collections.abc import Iterator
from heapq import nlargest
from itertools import islice

BITSET_LENGTH = 4096
EXACT_FILL_PARTS = 14


Subset = tuple[int, int]  # the sum of its sizes, and a bit for each index in it


def full_subsets(
    sizes: list[int], capacity: int, sums: int = 1, each: int = 1, exact_up_to: int | None = None
) -> list[Subset]:
    """For each of the largest few `sums` that fit in the capacity, up to `each` subsets, by preference of early sizes.

    With a large capacity and more than `exact_up_to` sizes, the sums are only nearly the largest.

    >>> full_subsets([6, 5, 4, 3], 12, sums=2)
    [(12, 14), (11, 3)]
    """
    if capacity < BITSET_LENGTH:
        return _by_bitsets(sizes, capacity, sums, each)
    if len(sizes) <= (EXACT_FILL_PARTS if exact_up_to is None else exact_up_to):
        return _by_halves(sizes, capacity, sums * each)
    unit = capacity // BITSET_LENGTH + 1
    rough = _by_bitsets([-(-size // unit) for size in sizes], capacity // unit, sums, each)
    return [_topped_up(taken, sizes, capacity) for _, taken in rough]


def _by_bitsets(sizes: list[int], capacity: int, sums: int, each: int) -> list[Subset]:
    mask = (2 << capacity) - 1
    reachable = [reached := 1]  # bit s of reachable[i] says that some of sizes[i:] add up to s
    for size in reversed(sizes):
        if size <= capacity:
            reached |= reached << size & mask
        reachable.append(reached)
    reachable.reverse()
    subsets: list[Subset] = []
    for _ in range(min(sums, reached.bit_count())):
        target = reached.bit_length() - 1
        reached ^= 1 << target
        subsets += [(target, taken) for taken in islice(_adding_up(sizes, reachable, target), each)]
    return subsets


def _adding_up(sizes: list[int], reachable: list[int], target: int) -> Iterator[int]:
    """Subsets with this sum. Those that follow the first differ from it early on, which gives more variety."""
    forks = [(0, target, 0)]
    for index, wanted, taken in forks:
        while wanted:
            size, following = sizes[index], index + 1
            if size <= wanted and reachable[following] >> (wanted - size) & 1:
                while following < len(sizes) and sizes[following] == size:  # of equal sizes, the first are taken
                    following += 1
                if reachable[following] >> wanted & 1:
                    forks.append((following, wanted, taken))
                wanted -= size
                taken |= 1 << index
            index += 1
        yield taken


def _by_halves(sizes: list[int], capacity: int, count: int) -> list[Subset]:
    """Meets in the middle: each subset of one half takes the largest sum of the other half that still fits."""
    half = len(sizes) // 2
    late = {total: taken << half for taken, total in enumerate(_all_sums(sizes[half:]))}
    totals = sorted(late)
    fills = [
        (total + (more := totals[bisect_right(totals, capacity - total) - 1]), taken | late[more])
        for taken, total in enumerate(_all_sums(sizes[:half]))
        if total <= capacity
    ]
    return nlargest(count, fills)


def _all_sums(sizes: list[int]) -> list[int]:
    """The sum of each subset, at the index that its bits spell."""
    sums = [0]
    for size in sizes:
        sums += [total + size for total in sums]
    return sums


def _topped_up(taken: int, sizes: list[int], capacity: int) -> Subset:
    total = sum([size for index, size in enumerate(sizes) if taken >> index & 1])
    for index, size in enumerate(sizes):
        if total + size <= capacity and not taken >> index & 1:
            total, taken = total + size, taken | 1 << index
    return total, taken
