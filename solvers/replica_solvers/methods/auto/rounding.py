"""Narrows a problem to the replicas that its rational relaxation leaves in doubt, so that a solver is quick on it.

This is RENS (Berthold, 2014) or, given a placement, RINS (Danna, Rothberg and Le Pape, 2005). It proves nothing.
"""

import math
from typing import NamedTuple, Self

from replica_solvers.mip.compact import Compact
from replica_solvers.mip.driver import Driver
from replica_solvers.mip.relaxation import RationalOptimum, relax
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.restrictions import requiring
from replica_solvers.problem.routes import TooLarge

TOLERANCE = 1e-3


class Rounding(NamedTuple):
    """The replicas, each an object and a node, that the relaxation places whole, and those of which it places none."""

    bound: int
    certain: set[tuple[int, int]]
    absent: set[tuple[int, int]]

    @classmethod
    def of(cls, problem: Problem, driver: Driver, deadline: float) -> Self | None:
        try:
            model = Compact(problem, driver.policy, driver.tick)
        except TooLarge:
            return None
        found = relax(model.program, driver.process, deadline, driver.tick)
        if not isinstance(found, RationalOptimum):
            return None
        certain = {replica for replica, x in model.x.items() if found.values[x] > 1 - TOLERANCE}
        return cls(
            math.ceil(found.bound), certain, {each for each, x in model.x.items() if found.values[x] <= TOLERANCE}
        )

    def narrowed(self, problem: Problem, candidate: Candidate | None = None) -> Problem:
        """Requires the certain replicas and forbids the absent ones, where the candidate agrees."""
        if candidate is None:
            return requiring(problem, self.certain, self.absent)
        held = {(index, node) for index, nodes in enumerate(candidate.design.replicas) for node in nodes}
        return requiring(problem, self.certain & held, self.absent - held)
