"""An instance as the methods see it: in indices and whole numbers.

Nodes are numbered depth first from the root, 0, so going through them in reverse meets children before parents.
Lists are by node, and a node also stands for its link up. Requests count steps, the finest share of a client.
A *price* is a storage cost before its weight, which is what a budget limits. A *cost* is a part of the objective.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

from replica_solvers.model import UNLIMITED, Instance, Limit, Number, Updates
from replica_solvers.problem.racks import Rack, Server, cheapest_rack

NOWHERE = -1

Named = TypeVar("Named", bound=tuple[Any, ...])


def as_named(kind: type[Named], rows: Iterable[tuple[Any, ...]]) -> list[Named]:
    """Named tuples from plain ones, in a third of the time that calling their class takes."""
    return list(map(tuple.__new__, repeat(kind), rows))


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
    """The network as one object sees it, with nothing shared. An unlimited amount is a number too large to matter."""

    object: str | None
    parent: list[int]  # NOWHERE at the root
    children: list[list[int]]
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

    def from_root(self, link_values: list[int]) -> list[int]:
        """For each node, the sum of the values on the links between it and the root."""
        sums = [0] * len(self.parent)
        for node in self.nodes[1:]:
            sums[node] = sums[self.parent[node]] + link_values[node]
        return sums


class Shared(NamedTuple):
    """A resource of each node or link: one step, or one replica, of object k takes `weights[k]` of `limits[node]`."""

    weights: list[int]
    limits: list[int | None]  # None is unlimited; of capacity in slots, the most that they can have
    unit: Number  # of the weights, in the file's own numbers


class ByObject(NamedTuple):
    """A value for each node, or each sender, and the few that differ for some object."""

    plain: list[Any]
    special: dict[int, dict[int, Any]]  # by object, then by node or sender

    def of(self, kind: int) -> list[Any]:
        if kind not in self.special:
            return self.plain
        return [self.special[kind].get(index, value) for index, value in enumerate(self.plain)]

    def values(self) -> set[Any]:
        return set(self.plain).union(*(each.values() for each in self.special.values()))


class Use(NamedTuple):
    """What replicas take of a node's capacity and disk."""

    load: int
    space: int


class Site(NamedTuple):
    """A node with slots, a setup price or a disk: what its replicas have in common."""

    setup: int
    slots: int | None
    servers: tuple[Server, ...]  # of each type
    racks: Sequence[Rack]  # the cheapest first

    def rack_for(self, load: int, space: int) -> Rack | None:
        return cheapest_rack(self.racks, load, space)


class Spending(NamedTuple):
    """What a placement takes of the budget, or the budget itself."""

    storage: int | float
    sites: int | float


NO_BUDGET = Spending(UNLIMITED, UNLIMITED)


@dataclass(frozen=True)
class Problem:
    """The demand, one tree for each object, and what the objects compete for."""

    instance: Instance
    names: list[str]
    parent: list[int]
    distance: list[int]
    read_cost: list[int]
    price: ByObject
    pinned: ByObject
    service: ByObject
    senders: list[str]  # the vertices that may have demand, in file order
    home: list[int]  # of each sender
    slack: ByObject  # of each sender; negative if its requests cannot reach home
    requests: list[list[int]]  # by object, then by sender
    access_cost: int  # of all objects
    trees: Sequence[Tree]  # each is built when it is first asked for
    capacity: Shared
    bandwidth: Shared
    disk: Shared
    sites: dict[int, Site]
    budget: Spending
    cost_unit: Number  # every placement costs a whole number of these
    price_unit: Number
    storage_weight: int  # the cost of one unit of price

    @property
    def tree(self) -> Tree:
        """The tree of a problem with one object."""
        (tree,) = self.trees
        return tree

    @property
    def steiner(self) -> bool:
        return self.instance.objective.updates is Updates.STEINER

    def choices(self, kind: int) -> Choices:
        """Each node's choices for one object alone.

        Several objects share servers and setup, so these then count for nothing, and the sum of the objects' optima is
        a lower bound.
        """
        return self.choices_beside(kind, self.trees[kind], dict.fromkeys(self.sites) if len(self.trees) == 1 else {})

    def choices_beside(self, kind: int, tree: Tree, used: Mapping[int, Use | None]) -> Choices:
        """The choices on these sites, given what other objects use of them; None where no other holds a replica."""
        replicas = as_named(Choice, zip(tree.capacity, tree.cost, tree.price, repeat(True)))
        choices: Choices = [(c,) if pinned else (NOTHING, c) for c, pinned in zip(replicas, tree.pinned, strict=True)]
        for node, use in used.items():
            choices[node] = (*choices[node][:-1], *self._on_each_rack(kind, replicas[node], self.sites[node], use))
        return choices

    def _on_each_rack(self, kind: int, replica: Choice, site: Site, use: Use | None) -> Iterator[Choice]:
        work, (load, space) = self.capacity.weights[kind], use or (0, 0)
        paid = site.setup + rack.price if use and (rack := site.rack_for(load, space)) else 0
        for price, capacity, disk, _ in site.racks:
            if disk >= space + self.disk.weights[kind] and capacity >= load:
                more = site.setup + price - paid
                steps = min(replica.capacity, (capacity - load) // work) if work else replica.capacity
                yield Choice(steps, replica.cost + more * self.storage_weight, replica.price + more)
