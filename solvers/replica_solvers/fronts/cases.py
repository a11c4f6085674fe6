"""Splits the problem on a replica that is too dear to be bought in part.

Prices let a large origin be paid for by the request, so their bound can be out by its whole cost.
With the origin pinned in one case and closed in the other, they are tight again.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from replica_solvers.fronts.engine import Engine
from replica_solvers.model import Policy
from replica_solvers.plan import Plan
from replica_solvers.problem import Tree

MOST_SPLITS = 6  # on the way to any one case


class Split(NamedTuple):
    node: int
    held: "Case"
    closed: "Case"


class Case:
    """A tree and its engine. The top case also holds the best plan of all the cases below it."""

    def __init__(
        self, tree: Tree, policy: Policy, tick: Callable[[], None], effort: int | None, depth: int = 0
    ) -> None:
        self.engine = Engine(tree, policy, tick, effort)
        self.effort, self.depth = effort, depth
        self.rounds = self.engine.rounds()
        self.split: Split | None = None

    @property
    def plan(self) -> Plan | None:
        return self.engine.plan

    @property
    def bound(self) -> int:
        if self.split is None:
            return self.engine.bound
        return max(self.engine.bound, min(self.split.held.bound, self.split.closed.bound))

    def improvements(self) -> Iterator[str]:
        """Pauses after each round with its name, and ends when the bound meets the cost or the effort is spent."""
        while self.bound < self.engine.cost and (name := self._advance()):
            yield name

    def _advance(self) -> str | None:
        engine = self.engine
        if self.split is None and self.depth < MOST_SPLITS and (node := engine.doubtful(self.depth > 0)) is not None:
            self.split = Split(node, self._with(node, pinned=True), self._with(node, pinned=False))
        if self.split is None:
            return next(self.rounds, None)
        weaker = min(self.split.held, self.split.closed, key=lambda case: case.bound)
        weaker.engine.offer(engine.plan)
        name = weaker._advance()
        engine.offer(weaker.plan)
        return name

    def _with(self, node: int, pinned: bool) -> "Case":
        site = self.engine.site
        tree = replace(site.tree, pinned=list(site.tree.pinned), capacity=list(site.tree.capacity))
        if pinned:
            tree.pinned[node] = True
        else:
            tree.capacity[node] = 0
        return Case(tree, site.policy, self.engine.tick, self.effort, self.depth + 1)
