"""Plain fronts in a fifth of their memory, for a round that holds millions of labels.

Each row is written as its differences from the row before, which are mostly small.
"""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.front import ROW_BITS, ROW_MASK, Front, empty_front
from replica_solvers.kernels.arrays import Int, Pool, as_bytes, length, push


@cython.cfunc
def packed(front: Front) -> bytes:
    scratch = Pool()
    numbers = scratch.filled(4 * length(front.total), 0)
    total: Int = 0
    cost: Int = 0
    origin: Int = 0
    for row in range(length(front.total)):
        numbers[4 * row], numbers[4 * row + 1] = front.total[row] - total, front.cost[row] - cost
        numbers[4 * row + 2] = (front.origin[row] >> ROW_BITS) - (origin >> ROW_BITS)
        numbers[4 * row + 3] = (front.origin[row] & ROW_MASK) - (origin & ROW_MASK)
        total, cost, origin = front.total[row], front.cost[row], front.origin[row]
    return as_bytes(numbers)


@cython.cfunc
def unpacked(data: bytes) -> Front:
    scratch = Pool()
    numbers = scratch.from_bytes(data)
    front = empty_front(length(numbers) // 4)
    total: Int = 0
    cost: Int = 0
    origin: Int = 0
    for index in range(0, length(numbers), 4):
        total += numbers[index]
        cost += numbers[index + 1]
        origin += numbers[index + 2] * (ROW_MASK + 1) + numbers[index + 3]
        push(front.total, total)
        push(front.cost, cost)
        push(front.origin, origin)
    return front
