"""Fills one replica with whole clients."""

from collections.abc import Iterator

RESOLUTION = 4096  # a larger capacity is measured more coarsely, so that the bitsets stay short


def fullest_subsets(sizes: list[int], capacity: int) -> Iterator[set[int]]:
    """Sets of indices whose sizes fit in the capacity, the fullest first, and among those the earliest indices.

    >>> next(fullest_subsets([6, 5, 4, 3], 12))
    {1, 2, 3}
    """
    unit = capacity // RESOLUTION + 1
    weights, limit = [-(-size // unit) for size in sizes], capacity // unit
    mask = (2 << limit) - 1
    reachable = [1]  # bit s of reachable[i] says that some of sizes[i:] add up to s
    for weight in reversed(weights):
        reachable.append(reachable[-1] | (reachable[-1] << weight) & mask if weight <= limit else reachable[-1])
    reachable.reverse()
    sums = reachable[0]
    while sums:
        target = sums.bit_length() - 1
        sums ^= 1 << target
        for taken in _adding_up(weights, reachable, target):
            yield _topped_up(taken, sizes, capacity)


def _adding_up(weights: list[int], reachable: list[int], target: int) -> Iterator[tuple[int, ...]]:
    stack: list[tuple[int, int, tuple[int, ...]]] = [(0, target, ())]
    while stack:
        index, wanted, taken = stack.pop()
        if not wanted:
            yield taken
            continue
        weight, different = weights[index], index + 1
        while different < len(weights) and weights[different] == weight:
            different += 1
        if reachable[different] >> wanted & 1:
            stack.append((different, wanted, taken))
        if weight <= wanted and reachable[index + 1] >> (wanted - weight) & 1:
            stack.append((index + 1, wanted - weight, (*taken, index)))


def _topped_up(taken: tuple[int, ...], sizes: list[int], capacity: int) -> set[int]:
    chosen = set(taken)
    spare = capacity - sum(sizes[index] for index in taken)
    for index, size in enumerate(sizes) if spare else ():
        if size <= spare and index not in chosen:
            chosen.add(index)
            spare -= size
    return chosen
