"""What a label records. Leaving a component out is a relaxation, so a round tracks only those that have mattered."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from replica_solvers.vectors.network import Array, Network


class Component(NamedTuple):
    """The steps that are pending in one row, of the requests with at least this deadline.

    If `failing`, they are those after the worst failure in the subtree.
    """

    row: int
    deadline: int = 0
    failing: bool = False

    @property
    def usual(self) -> "Component":
        return self._replace(failing=False)


Tracking = Mapping[int, frozenset[Component]]  # by node, what is tracked in its whole subtree


def everything(network: Network) -> Tracking:
    def at(node: int) -> Iterable[Component]:
        for deadline in [0] if not node else network.deadlines[node] & {network.depth[node]}:
            for row in range(len(network.scenarios)):
                yield Component(row, deadline)
                if network.fails and (network.keeps_qos or not deadline):
                    yield Component(row, deadline, failing=True)
        if not node and network.mean_row is not None:
            yield Component(network.mean_row)

    return {node: frozenset(at(node)) for node in network.nodes}


class Layout:
    """The components at a node, in the order of their columns."""

    def __init__(self, components: frozenset[Component]) -> None:
        self.components = sorted(components)
        self.place = {component: place for place, component in enumerate(self.components)}
        self.rows, self.deadlines, failing = np.array(self.components, int).reshape(-1, 3).T
        self.failing = np.flatnonzero(failing)
        self.usual = np.array(
            [self.place[self.components[each].usual] for each in self.failing], int
        )  # of each failing
        self.totals = np.flatnonzero((self.deadlines == 0) & (failing == 0))


layout_of = lru_cache(maxsize=4096)(Layout)


def layouts(network: Network, tracking: Tracking) -> tuple[list[Layout], list[Array]]:
    """Each node's layout; and for each component of its parent, the place of the same steps in it, or -1 for none.

    Where no request of a subtree has a component's deadline, the next one that some request has stands for it.
    """
    found: list[Layout] = []
    sources: list[Array] = []
    for node in network.nodes:
        deadlines, inherited = sorted(network.deadlines[node]), list[Component | None]()
        for component in found[network.parent[node]].components if node else ():
            if not component.deadline:
                inherited.append(component)
            elif (place := bisect_left(deadlines, component.deadline)) < len(deadlines):
                inherited.append(component._replace(deadline=deadlines[place]))
            else:
                inherited.append(None)
        found.append(layout := layout_of(frozenset(filter(None, inherited)).union(tracking.get(node, ()))))
        sources.append(np.array([-1 if each is None else layout.place[each] for each in inherited], int))
    return found, sources
