"""Rounds the multipliers to whole numbers, works out their bound exactly, and writes them as a proof.

docs/certificates.md specifies the format.
"""

import math
from typing import Any

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.catalogue.dual import Dual, Multipliers
from replica_solvers.lagrangian.catalogue.routes import Routes


class ExactBound:
    def __init__(self, routes: Routes, floats: Multipliers, typical: float, tick: Tick) -> None:
        """`typical` is the least that a multiplier of any kind is about."""
        self.routes, catalogue = routes, routes.catalogue
        self.scale = 10 ** max(0, catalogue.parameters.multiplier_digits - math.floor(math.log10(typical)) - 1)
        rounded = np.frompyfunc(round, 1, 1)
        self.at = Multipliers(*(rounded(each.astype(float) * float(self.scale)) for each in floats))
        self.dual = Dual(routes, object, self.scale)
        block = max(1, catalogue.parameters.titles_at_once // (1 + len(self.dual.group)))
        titles = np.zeros(len(self.dual.node), object)
        for first in range(0, catalogue.objects, block):
            tick()
            titles += self.dual.titles(self.at, slice(first, first + block)).value
        units = max(0, -(-self.dual.bounds(self.at, titles).total // self.scale))
        self.bound: int | float = math.inf if units >= catalogue.ceiling else units + catalogue.problem.access_cost

    def proof(self) -> dict[str, Any]:
        at, problem = self.at, self.routes.catalogue.problem
        members: list[list[str]] = [[] for _ in range(self.routes.real)]
        for sender, group in zip(problem.senders, self.routes.group_of.tolist(), strict=True):
            members[group].append(sender)
        planes = np.split(np.column_stack([at.capacity, at.disk]), self.dual.first_plane[1:])
        nodes = [{"node": name, "planes": each.tolist()} for name, each in zip(problem.names, planes, strict=True)]
        for node, entry in enumerate(nodes):
            if at.bandwidth[node]:
                entry["bandwidth"] = at.bandwidth[node]
            if at.replica.size and any(at.replica[node]):
                entry["replicas"] = at.replica[node].tolist()
        units = {"cost": problem.cost_unit, "price": problem.price_unit, "work": problem.capacity.unit}
        units |= {"size": problem.bandwidth.unit, "space": problem.disk.unit}
        return {
            "kind": "multipliers",
            "version": 1,
            **{f"{name}_unit": list(unit.as_integer_ratio()) for name, unit in units.items()},
            "scale": self.scale,
            "storage": at.budget[0],
            "sites": at.budget[1],
            "demands": [
                {"senders": each, "multipliers": row} for each, row in zip(members, at.demand.tolist(), strict=False)
            ],
            "nodes": nodes,
        }
