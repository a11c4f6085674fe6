"""Fronts in a fifth of their memory, for a round that holds millions of labels.

Each row is written as its differences from the row before, and each part as that from the part before. Most are small.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import ROW_BITS, ROW_MASK, Front, empty_front
from replica_solvers.kernels.arrays import EMPTY, Int, Pool, as_bytes, length, push


@cython.cfunc
def packed(front: Front) -> bytes:
    scratch = Pool()
    numbers = scratch.ints(2 + 5 * length(front.total) + front.count_parts())
    push(numbers, length(front.total))
    push(numbers, front.has_parts)
    total: Int = 0
    cost: Int = 0
    origin: Int = 0
    for row in range(length(front.total)):
        push(numbers, front.total[row] - total)
        push(numbers, front.cost[row] - cost)
        push(numbers, (front.origin[row] >> ROW_BITS) - (origin >> ROW_BITS))
        push(numbers, (front.origin[row] & ROW_MASK) - (origin & ROW_MASK))
        total, cost, origin = front.total[row], front.cost[row], front.origin[row]
        if front.has_parts:
            parts = front.parts[row]
            push(numbers, length(parts))
            for index in range(length(parts)):
                push(numbers, parts[index] - parts[index - 1] if index else parts[0])
    return as_bytes(numbers)


@cython.cfunc
def unpacked(data: bytes) -> Front:
    scratch = Pool()
    numbers = scratch.from_bytes(data)
    front, parts = empty_front(numbers[0]), EMPTY
    total: Int = 0
    cost: Int = 0
    origin: Int = 0
    place: Int = 2
    for _ in range(numbers[0]):
        total += numbers[place]
        cost += numbers[place + 1]
        origin += numbers[place + 2] * (ROW_MASK + 1) + numbers[place + 3]
        place += 4
        if numbers[1]:
            parts = scratch.cut(numbers, place + 1, place + 1 + numbers[place])
            place += 1 + length(parts)
            for index in range(1, length(parts)):
                parts[index] += parts[index - 1]
        front.add(total, cost, origin, parts)
    return front
