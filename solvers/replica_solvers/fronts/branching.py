"""Branch and bound on a replica that the Lagrangian bound opens only in part.

Multipliers let a large origin be paid for by the request, so their bound can be out by its whole cost. Then the problem
is solved twice, with that replica and without it, and the lesser of the two bounds holds. The weaker branch goes next.
"""

from collections.abc import Iterator
from typing import NamedTuple

from replica_solvers.fronts.engine import Engine, Finished
from replica_solvers.fronts.incumbent import Incumbent
from replica_solvers.fronts.preprocessing import PreparedTree


class Split(NamedTuple):
    node: int
    held: "Branch"
    closed: "Branch"


class Branch:
    """A tree and its engine. All branches share one incumbent."""

    def __init__(self, tree: PreparedTree, best: Incumbent, levels: int, depth: int = 0) -> None:
        self.best, self.levels, self.depth = best, levels, depth
        self.engine = Engine(tree, best)
        self._rounds = self.engine.rounds(levels)
        self.split: Split | None = None

    @property
    def bound(self) -> int:
        if self.split is None:
            return self.engine.bound
        return max(self.engine.bound, min(self.split.held.bound, self.split.closed.bound))

    def rounds(self) -> Iterator[Finished]:
        """Pauses after each round, and ends when the bound meets the cost or the levels are spent."""
        while self.bound < self.best.cost and (finished := self._advance()):
            yield finished

    def _advance(self) -> Finished | None:
        may_split = self.split is None and self.depth < self.engine.tree.parameters.branching_depth
        if may_split and (node := self.engine.fractional_node(at_once=self.depth > 0)) is not None:
            self.split = Split(node, self._narrowed(node, held=True), self._narrowed(node, held=False))
        if self.split is None:
            return next(self._rounds, None)
        return min(self.split.held, self.split.closed, key=lambda branch: branch.bound)._advance()

    def _narrowed(self, node: int, held: bool) -> "Branch":
        tree = self.engine.tree.but(held=(*self.engine.tree.settings.held, (node, held)))
        return Branch(tree, self.best, self.levels, self.depth + 1)
