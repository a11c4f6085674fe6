"""The rows and columns of the relaxation: who must be served, and by which nodes it could be.

Senders with one home and the same QoS form a *group*. A *route* is a group and a node on its way up. After the real
groups come *probes*: groups with no demand, one for each node with children and each QoS that may pass through it. They
leave the bound as it is, and their multipliers say what one more request would cost there.
"""

from bisect import bisect_right

import numpy as np

from replica_solvers.lagrangian.catalogue.arrays import Array, Catalogue


class Routes:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        numbers: dict[tuple[int, bytes], int] = {}
        alike = zip(catalogue.problem.home, map(np.ndarray.tobytes, catalogue.highest), strict=True)
        self.group_of = np.array([numbers.setdefault(key, len(numbers)) for key in alike], int)  # by sender
        self.real = len(numbers)
        first = np.unique(self.group_of, return_index=True)[1]

        self.urgent_at: list[int] = np.union1d(catalogue.highest, [0]).tolist()  # the depths at which demand falls due
        self.probes: dict[int, slice] = {}  # of each node with children, the least urgent first
        homes, depths = catalogue.home[first].tolist(), []
        for node in filter(catalogue.children.__getitem__, catalogue.nodes):
            passing = self._passing(node)
            self.probes[node] = slice(len(homes), len(homes) + len(passing))
            homes += [node] * len(passing)
            depths += passing
        self.home = np.array(homes, int)
        self.highest = np.vstack([catalogue.highest[first], np.outer(depths, np.ones(catalogue.highest.shape[1]))])
        self.demand = np.zeros((len(homes), catalogue.objects), catalogue.demand.dtype)
        np.add.at(self.demand, self.group_of, catalogue.demand)

    def listed(self, groups: Array) -> tuple[Array, Array]:
        """The group and the node of every route of these groups."""
        catalogue, least, nodes = self.catalogue, self.highest.min(axis=1), self.home[groups]
        found = [np.zeros((2, 0), int)]
        while len(groups):
            within = (nodes >= 0) & (catalogue.depth[nodes] >= least[groups])
            groups, nodes = groups[within], nodes[within]
            found.append(np.array([groups, nodes])[:, catalogue.can_serve[nodes]])
            nodes = catalogue.parent[nodes]
        groups, nodes = np.concatenate(found, axis=1)
        return groups, nodes

    def own_demand(self, node: int) -> Array:
        """For each urgency that may pass through the node, its own requests that are at least so urgent."""
        senders = self.catalogue.local[node]
        demand, highest = self.catalogue.demand[senders], self.catalogue.highest[senders]
        return np.array([(demand * (highest >= depth)).sum(axis=0) for depth in self._passing(node)], float)

    def _passing(self, node: int) -> list[int]:
        return self.urgent_at[: bisect_right(self.urgent_at, self.catalogue.depth[node])]


def planes_of(catalogue: Catalogue) -> Array:
    """How many pairs of multipliers for capacity and disk each node has."""
    return np.array([min(max(len(site.racks), 1), catalogue.parameters.planes) for site in catalogue.sites])


def size_of(catalogue: Catalogue) -> int:
    """About routes × planes × objects, without listing them. A deep tree has quadratically many."""
    above = catalogue.from_root(planes_of(catalogue))
    urgencies, has_children = len(np.unique(catalogue.highest)), list(map(bool, catalogue.children))
    groups = np.minimum(list(map(len, catalogue.local)), urgencies * catalogue.highest.shape[1])
    return int(above @ (groups + urgencies * np.array(has_children))) * catalogue.objects
