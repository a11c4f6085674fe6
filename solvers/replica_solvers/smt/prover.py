"""Runs Z3 so that it stops when told to, and `unknown` is never taken for an answer."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait

import z3

from replica_solvers.control.clock import Stopped
from replica_solvers.smt.linear import Term

POLL_SECONDS = 0.05


class Prover:
    def __init__(self, context: z3.Context, tick: Callable[[], None]) -> None:
        self.tick = tick
        self.solver = z3.SimpleSolver(context)
        self.solver.set(ctrl_c=False)  # or Z3 would take the signal from the process's own handler

    def add(self, facts: Iterable[Term]) -> None:
        for fact in facts:
            self.solver.add(fact)

    def example(self, *assumptions: Term) -> z3.ModelRef | None:
        """Values that meet the facts and the assumptions, or None if there are none. Undecided raises `Stopped`."""
        self.tick()
        # Python handles signals between calls only, so this thread waits while another one runs Z3.
        with ThreadPoolExecutor(1) as pool:
            check = pool.submit(self.solver.check, *assumptions)
            try:
                while not wait([check], POLL_SECONDS).done:
                    self.tick()
            finally:
                while not check.done():  # an interrupt that comes before Z3 has started is lost
                    self.solver.interrupt()
                    wait([check], POLL_SECONDS)
        if check.result() == z3.unknown:
            raise Stopped
        return self.solver.model() if check.result() == z3.sat else None
