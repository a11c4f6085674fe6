"""Lets time limits and Ctrl-C into a kernel."""

import cython

from replica_solvers.control.clock import Tick
from replica_solvers.kernels.arrays import COMPILED, Int


@cython.final
@cython.cclass
class Meter:
    """Counts work, in turns of an inner loop, and calls `tick` after every few milliseconds of it."""

    tick: Tick
    work: Int
    next_tick: Int

    def __init__(self, tick: Tick) -> None:
        self.tick, self.work, self.next_tick = tick, 0, 0

    @cython.cfunc
    def spend(self, work: Int) -> None:
        self.work += work
        if self.work >= self.next_tick:
            self.next_tick = self.work + (500_000 if COMPILED else 10_000)
            self.tick()
