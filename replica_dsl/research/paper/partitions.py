"""2-PARTITION and 3-PARTITION by exact search. Each gives the part of every number, or None if there is no partition.

Both call `tick` all along, which raises when time is up.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

MOST_TABULATED = 19  # numbers whose subset sums are all listed
MOST_REMEMBERED = 1_000_000  # dead ends

Triple = tuple[int, int, int]


def halves(numbers: Sequence[int], tick: Callable[[], None]) -> list[int] | None:
    """Searches depth first among the large numbers, and looks up what is still missing among the small ones."""
    if sum(numbers) // math.gcd(*numbers) % 2:
        return None
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    ascending = [numbers[i] for i in order]
    sum_of_first = [0, *accumulate(ascending)]
    small = min(MOST_TABULATED, len(numbers) // 2)
    subsets = {0: 0}  # for each sum of small numbers, a subset that has it, as bits
    for place, number in enumerate(ascending[:small]):
        tick()
        subsets |= {total + number: subset | 1 << place for total, subset in subsets.items()}

    seen: set[tuple[int, int]] = set()
    stack = [(len(numbers), sum(numbers) // 2, 0)]  # how many numbers are undecided, what is missing, the subset
    while stack:
        tick()
        left, missing, subset = stack.pop()
        if missing in subsets:
            chosen = subset | subsets[missing]
            part = {i: chosen >> place & 1 for place, i in enumerate(order)}
            return [part[i] for i in range(len(numbers))]
        if left > small and 0 < missing <= sum_of_first[left] and (left, missing) not in seen:
            if len(seen) < MOST_REMEMBERED:
                seen.add((left, missing))
            without = left - 1, missing, subset
            taken = left - 1, missing - ascending[left - 1], subset | 1 << (left - 1)
            stack += (without, taken) if 2 * missing >= sum_of_first[left] else (taken, without)
    return None


def triples(numbers: Sequence[int], tick: Callable[[], None]) -> list[int] | None:
    """Backtracks, always on the value that the fewest triples could still hold."""
    target = 3 * sum(numbers) // len(numbers)
    left = Counter(numbers)
    chosen: list[Triple] = []
    untried: list[list[Triple]] = []  # the alternatives to each chosen triple
    while left:
        untried.append(min((list(_triples_with(value, left, target, tick)) for value in left), key=len))
        while not untried[-1]:
            untried.pop()
            if not chosen:
                return None
            left += Counter(chosen.pop())
        chosen.append(untried[-1].pop())
        left -= Counter(chosen[-1])

    parts = defaultdict(list)
    for part, triple in enumerate(chosen):
        for value in triple:
            parts[value].append(part)
    return [parts[value].pop() for value in numbers]


def _triples_with(first: int, left: Counter[int], target: int, tick: Callable[[], None]) -> Iterator[Triple]:
    tick()
    for second in left:
        third = target - first - second
        if second <= third and third in left:
            triple = first, second, third
            if all(triple.count(value) <= left[value] for value in triple):
                yield triple
