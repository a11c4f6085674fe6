"""Hands a tree to the kernel: to its compiled form, if no number can outgrow that."""

from __future__ import annotations

import math
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from replica_solvers import kernels
from replica_solvers.fronts.settings import TreeSettings
from replica_solvers.model import Policy
from replica_solvers.model.rows import column

if TYPE_CHECKING:
    from replica_solvers.fronts.kernel import TreeArrays


class PreparedTree:
    """One object's tree under a policy. Costs here leave out its `access_cost`, which no choice changes."""

    def __init__(self, settings: TreeSettings) -> None:
        self.settings, self.tree = settings, settings.tree
        self.parameters, self.tick = settings.parameters, settings.tick
        self.is_upwards = settings.policy is Policy.UPWARDS and not settings.may_split
        homes, requests, highest = (list(column(self.tree.demands, key)) for key in ("home", "requests", "highest"))
        self.nodes, self.requests = len(self.tree.parent), sum(requests)
        self.largest = _largest_number(settings, self.requests, len(requests))
        self.kernel: Any = kernels.load("replica_solvers.fronts.kernel", self.largest)

        # Unsplittable clients use capacity and bandwidth only in multiples of their common divisor.
        grain = 1 if settings.policy is Policy.MULTIPLE else math.gcd(*requests) or 1
        self.arrays: TreeArrays = self.kernel.TreeArrays(settings, homes, requests, highest, grain)
        self.ceiling: int = self.arrays.ceiling

    def but(self, **changes: Any) -> PreparedTree:
        """The tree with other settings."""
        return PreparedTree(self.settings._replace(**changes))


def _largest_number(settings: TreeSettings, requests: int, demands: int) -> int:
    """Above any cost or price, any sum of capacities, and any part as a number."""
    tree, (scale, per_price, per_site) = settings.tree, settings.charges
    dearest = [choices[-1] for choices in settings.choices if choices]
    cost, price = sum(map(attrgetter("cost"), dearest)), sum(map(attrgetter("price"), dearest))
    cost += sum(tree.read_cost) * (requests + 1)
    charged = (cost + 1) * scale + (price + 1) * (per_price + 1) + len(tree.parent) * per_site
    return max(charged, 4 * requests * (len(tree.parent) + demands))
