"""Narrows a problem to the replicas that its rational relaxation leaves in doubt, so that a solver is quick on it.

This is RENS (Berthold, 2014) or, given a placement, RINS (Danna, Rothberg and Le Pape, 2005). It proves nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

from replica_solvers.mip.compact import Compact
from replica_solvers.mip.driver import Driver
from replica_solvers.mip.program import TooLarge
from replica_solvers.mip.relaxation import RationalOptimum, relax
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.plan import Plan

TOLERANCE = 1e-3


class Rounding(NamedTuple):
    """For each object, the nodes where the relaxation puts a whole replica, and those where it puts any part of one."""

    bound: int
    certain: list[set[int]]
    possible: list[set[int]]

    @classmethod
    def of(cls, problem: Problem, driver: Driver, deadline: float) -> Self | None:
        try:
            model = Compact(problem, driver.policy, driver.tick)
        except TooLarge:
            return None
        found = relax(model.program, driver.process, deadline, driver.tick)
        if not isinstance(found, RationalOptimum):
            return None

        def above(least: float) -> list[set[int]]:
            return [{node for node, x in enumerate(block.x) if found.values[x] > least} for block in model.blocks]

        return cls(math.ceil(found.bound), above(1 - TOLERANCE), above(TOLERANCE))

    def narrowed(self, problem: Problem, plans: Sequence[Plan] | None = None) -> Problem:
        """Pins the certain replicas and shuts out the impossible ones, where the plans agree."""
        trees = []
        for kind, tree in enumerate(problem.trees):
            certain, possible = self.certain[kind], self.possible[kind]
            if plans:
                certain, possible = certain & plans[kind].replicas, possible | plans[kind].replicas
            pinned = [held or node in certain for node, held in enumerate(tree.pinned)]
            capacity = [steps if node in possible else 0 for node, steps in enumerate(tree.capacity)]
            trees.append(replace(tree, pinned=pinned, capacity=capacity))
        return replace(problem, trees=trees)
