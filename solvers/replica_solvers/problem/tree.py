"""The problem as one object sees it on a tree, with nothing shared. The tree engine and the heuristics read this."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from replica_solvers.model import UNLIMITED, Limit

NOWHERE = -1


class Demand(NamedTuple):
    """The requests of one vertex for one object; never none."""

    client: str
    home: int  # the first node that the requests meet
    requests: int
    slack: Limit  # the QoS that is left on reaching home
    highest: int  # the last node on the way up that could serve them in time, or NOWHERE


class Choice(NamedTuple):
    """What a node may do for one object: hold nothing, or hold a replica on one of its racks."""

    capacity: int
    cost: int
    price: int
    replica: bool = True


NOTHING = Choice(capacity=0, cost=0, price=0, replica=False)
Choices = list[tuple[Choice, ...]]  # of each node, the cheapest first


@dataclass(frozen=True)
class Tree:
    """An unlimited amount is a number too large to matter."""

    object: str | None
    parent: list[int]  # NOWHERE at the root
    distance: list[int]  # from the root, in the unit of `service` and `slack`
    service: list[int]
    capacity: list[int]  # the most that the node can have
    bandwidth: list[int]
    pinned: list[bool]
    price: list[int]  # of the replica itself, without servers or setup
    cost: list[int]  # the same
    read_cost: list[int]  # of one step of requests over the link
    write_cost: list[int]  # of carrying all updates over the link once
    access_cost: int  # of reads over the clients' own links, which every placement pays
    demands: Sequence[Demand]  # in file order

    @property
    def nodes(self) -> range:
        return range(len(self.parent))

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.nodes]
        for node in self.nodes[1:]:
            children[self.parent[node]].append(node)
        return children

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

    def from_root(self, link_values: list[int]) -> list[int]:
        """For each node, the sum of the values on the links between it and the root."""
        sums = [0] * len(self.parent)
        for node in self.nodes[1:]:
            sums[node] = sums[self.parent[node]] + link_values[node]
        return sums


def highest_nodes(parent: list[int], distance: list[int], homes: list[int], reaches: list[Limit]) -> list[int]:
    """For each demand, the last node on its way up that is within its reach of home; NOWHERE if that is negative."""
    highest = [0] * len(homes)
    limited: dict[int, list[int]] = {}
    for index, reach in enumerate(reaches) if min(reaches, default=UNLIMITED) < UNLIMITED else ():
        if reach < 0:
            highest[index] = NOWHERE
        elif not isinstance(reach, float):
            limited.setdefault(homes[index], []).append(index)
    path: list[int] = []
    for node, above in enumerate(parent) if limited else ():
        while path and path[-1] != above:
            path.pop()
        path.append(node)
        for index in limited.get(node, ()):
            highest[index] = path[bisect_left(path, distance[node] - reaches[index], key=distance.__getitem__)]
    return highest
