"""The cheapest placement when capacity is not limited but rented: a dynamic program for all objects at once.

Arrays are by node and object. They hold floats for speed, or Python's integers for a proof.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from replica_solvers.model import Policy
from replica_solvers.problem import NOWHERE, Problem, Tree

Array = NDArray[Any]


class Level(NamedTuple):
    """The nodes of one depth, in order."""

    nodes: Array
    above: Array  # the position of each one's parent in the level above
    paths: Array  # NOWHERE, then the way from the root down to each one
    too_far: Array  # by node, place on its path and object: whether QoS rules out a server there


class Outcome(NamedTuple):
    cost: Any
    held: Array
    load: Array


class Uncapacitated:
    """Each request goes to the nearest replica, and pays its rent. Bandwidth and write cost are left out.

    That loses nothing under the looser policies: without QoS, a replica that is worth passing by is not worth holding.
    With QoS it may be, so there a replica charges the lowest rent on its way up.
    """

    def __init__(self, problem: Problem, policy: Policy) -> None:
        trees = problem.trees
        highest = np.array([_highest(tree) for tree in trees]).T
        self.levels = _levels(np.array(trees[0].parent), highest)
        self.may_pass = (highest > 0).any(axis=0) & (policy is not Policy.CLOSEST)
        self.objects = np.arange(len(trees))

    def solve(self, requests: Array, cost: Array, rent: Array) -> Outcome:
        """`cost` is that of a replica, and is not negative. `rent` is that of one request at its server."""
        landlord = self._landlords(rent)
        total, holds_under = self._upward(requests, cost, rent[landlord, self.objects])
        held, load = np.zeros(rent.shape, bool), np.zeros_like(requests)
        server = np.zeros((1, len(self.objects)), int)  # as a place on the path
        for depth, (level, holds) in enumerate(zip(self.levels, holds_under, strict=True)):
            rows, server = np.arange(len(level.nodes))[:, None], server[level.above]
            held[level.nodes] = holds[rows, server, self.objects]
            server[held[level.nodes]] = depth + 1
            np.add.at(load, (landlord[level.paths[rows, server], self.objects], self.objects), requests[level.nodes])
        return Outcome(total, held, load)

    def _landlords(self, rent: Array) -> Array:
        """The node whose rent each replica charges."""
        landlord: Array = np.indices(rent.shape)[0]
        for level in self.levels[1:] if self.may_pass.any() else ():
            higher = landlord[level.paths[:, -2]]
            cheaper = self.may_pass & (rent[higher, self.objects] < rent[level.nodes])
            landlord[level.nodes] = np.where(cheaper, higher, level.nodes[:, None])
        return landlord

    def _upward(self, requests: Array, cost: Array, rent: Array) -> tuple[Any, list[Array]]:
        """The least cost, and for each level whether a node then holds a replica, by where the next one up is."""
        holds_under, below = [], None
        for level in reversed(self.levels):
            subtree = requests[level.nodes, None] * rent[level.paths]
            subtree[level.too_far] = math.inf
            if below:
                parents, firsts = np.unique(below[0].above, return_index=True)
                subtree[parents] += np.add.reduceat(below[1], firsts)
            passing, holding = subtree[:, :-1], subtree[:, -1:] + cost[level.nodes, None]
            holds_under.append(holding < passing)
            below = level, np.minimum(holding, passing)
        return np.minimum(holding, passing).sum(), holds_under[::-1]


def _highest(tree: Tree) -> list[int]:
    """For each node, the last on the way up that may serve all its demands, or NOWHERE if it has none."""
    return [max((max(tree.demands[i].highest, 0) for i in local), default=NOWHERE) for local in tree.local]


def _levels(parent: Array, highest: Array) -> list[Level]:
    levels, paths = [], np.array([[NOWHERE]])
    while len(nodes := np.flatnonzero(np.isin(parent, paths[:, -1]))):
        above = np.searchsorted(paths[:, -1], parent[nodes])
        paths = np.column_stack([paths[above], nodes])
        levels.append(Level(nodes, above, paths, paths[:, :, None] < highest[nodes, None]))
    return levels
