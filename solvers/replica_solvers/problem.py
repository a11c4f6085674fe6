"""An instance as the methods see it: in indices and integers."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from replica_solvers.model import Instance, Limit, Number, Updates

NOWHERE = -1


class Demand(NamedTuple):
    """The requests of one vertex for one object; never none."""

    client: str
    home: int  # the first node that the requests meet
    requests: int
    slack: Limit  # the QoS that is left on reaching home
    highest: int  # the last node on the way up that could serve them in time, or NOWHERE


@dataclass(frozen=True)
class Tree:
    """The network as one object sees it, with nothing shared. Lists are by node; a node also stands for its link up.

    Nodes are numbered depth first from the root, 0, so `reversed(tree.nodes)` meets children before parents.
    Amounts count steps; an unlimited one is a number too large to matter. Prices count cost units, weights included.
    """

    object: str | None
    parent: list[int]  # NOWHERE at the root
    children: list[list[int]]
    distance: list[int]  # from the root, in the unit of `service` and `slack`
    service: list[int]
    capacity: list[int]
    bandwidth: list[int]
    pinned: list[bool]
    cost: list[int]
    read_price: list[int]  # of one step of requests over the link
    write_price: list[int]  # of carrying all updates over the link once
    access_cost: int  # of reads over the clients' own links, which every placement pays
    demands: list[Demand]  # in file order

    @property
    def nodes(self) -> range:
        return range(len(self.parent))

    @cached_property
    def local(self) -> list[list[int]]:
        """For each node, the indices of the demands whose home it is."""
        local: list[list[int]] = [[] for _ in self.nodes]
        for index, demand in enumerate(self.demands):
            local[demand.home].append(index)
        return local

    def path(self, node: int) -> Iterator[int]:
        """The node, then its ancestors."""
        while node != NOWHERE:
            yield node
            node = self.parent[node]

    def may_serve(self, node: int, demand: Demand) -> bool:
        """Whether a node on the demand's way up has any capacity and meets its QoS."""
        delay = self.distance[demand.home] - self.distance[node] + self.service[node]
        return demand.highest != NOWHERE and self.capacity[node] > 0 and delay <= demand.slack

    def servers(self, demand: Demand) -> Iterator[int]:
        """The nodes that may serve a demand, nearest first."""
        for node in self.path(demand.home) if demand.highest != NOWHERE else ():
            if self.may_serve(node, demand):
                yield node
            if node == demand.highest:
                return

    def from_root(self, link_values: list[int]) -> list[int]:
        """For each node, the sum of the values on the links between it and the root."""
        sums = [0] * len(self.parent)
        for node in self.nodes[1:]:
            sums[node] = sums[self.parent[node]] + link_values[node]
        return sums


class Shared(NamedTuple):
    """A resource of each node or link: one step of object k takes `weights[k]` of `limits[node]`."""

    weights: list[int]
    limits: list[int | None]  # None is unlimited


@dataclass(frozen=True)
class Problem:
    """One tree for each object, and what they compete for."""

    instance: Instance
    names: list[str]
    trees: list[Tree]
    capacity: Shared
    bandwidth: Shared
    cost_unit: Number  # every placement costs a whole number of these

    @property
    def tree(self) -> Tree:
        """The tree of a problem with one object."""
        (tree,) = self.trees
        return tree

    @property
    def steiner(self) -> bool:
        return self.instance.objective.updates is Updates.STEINER
