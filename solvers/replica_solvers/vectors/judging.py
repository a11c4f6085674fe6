"""Holds one design to every component, and says which of them a round should track next."""

from typing import NamedTuple

import numpy as np

from replica_solvers.vectors.components import Component, Layout, everything
from replica_solvers.vectors.network import Array, Network
from replica_solvers.vectors.steps import Charges, Steps


class Verdict(NamedTuple):
    cost: int
    spent: list[int]  # of each budget
    broken: dict[int, list[Component]]  # by node: over a limit there, by the most first
    costly: dict[int, list[Component]]  # by node: those that pay for late requests or transit there


class Judge:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.steps = Steps(network, everything(network), Charges((0,) * len(network.budgets)), spending=True)

    def verdict(self, chosen: list[int]) -> Verdict:
        network, steps = self.network, self.steps
        leaving: dict[int, Array] = {}
        broken, costly = {}, {}
        for node in reversed(network.nodes):
            label, layout = steps.start(node), steps.layouts[node]
            for child in network.children[node]:
                label = steps.join(node, label, leaving.pop(child))
            leaving[node], (excess,), (pending,) = steps.place(node, label, np.array([chosen[node]]))
            if excess.any():
                broken[node] = self._largest_first(layout, excess)
            if node in network.transit_cost:
                costly[node] = self._largest_first(layout, pending * np.isin(range(len(pending)), layout.totals))[:1]
            if network.allows_late and node and (late := pending * (layout.deadlines == network.depth[node])).any():
                costly[node] = costly.get(node, []) + self._largest_first(layout, late)
        cost, *spent = leaving[0][0].tolist()
        return Verdict(cost, spent, broken, costly)

    def _largest_first(self, layout: Layout, amounts: Array) -> list[Component]:
        found = (layout.components[place] for place in (-amounts).argsort(kind="stable") if amounts[place])
        return [component for component in found if component.row != self.network.mean_row]
