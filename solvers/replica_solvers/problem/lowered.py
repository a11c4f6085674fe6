"""The one problem that every method reads: an instance in indices and whole numbers, and what is asked of it.

Nodes are numbered depth first from the root, 0, so going through them in reverse meets children before parents.
Lists are by node, and a node also stands for its link up. Requests count steps, the finest share of a client.
A *price* is a storage cost before its weight, which is what a budget limits. A *cost* is a part of the objective.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import compress
from operator import mul
from typing import Any, NamedTuple

from replica_solvers.control.parameters import Parameters
from replica_solvers.model import UNLIMITED, Limit, Number, Survive
from replica_solvers.model.columns import Names
from replica_solvers.model.rows import Rows
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.mesh import Mesh
from replica_solvers.problem.racks import Rack, Server, cheapest_rack
from replica_solvers.problem.tree import NOTHING as NOTHING
from replica_solvers.problem.tree import NOWHERE as NOWHERE
from replica_solvers.problem.tree import Choice as Choice
from replica_solvers.problem.tree import Choices as Choices
from replica_solvers.problem.tree import Demand as Demand
from replica_solvers.problem.tree import Tree as Tree
from replica_solvers.problem.tree import highest_nodes


class Shared(NamedTuple):
    """A resource of each node or link: one step, or one replica, of object k takes `weights[k]` of `limits[node]`."""

    weights: list[int]
    limits: list[int | None]  # None is unlimited; of capacity in slots, the most that they can have
    unit: Number  # of the weights, in the file's own numbers


class ByObject(NamedTuple):
    """A value for each node, or each sender, and the few that differ for some object."""

    plain: list[Any]
    special: dict[int, dict[int, Any]]  # by object, then by node or sender

    def at(self, object_index: int, index: int) -> Any:
        return self.special.get(object_index, {}).get(index, self.plain[index])

    def of(self, object_index: int) -> list[Any]:
        if object_index not in self.special:
            return self.plain
        return [self.special[object_index].get(index, value) for index, value in enumerate(self.plain)]

    def values(self) -> set[Any]:
        return set(self.plain).union(*(each.values() for each in self.special.values()))

    def only(self, indices: Sequence[int]) -> "ByObject":
        number = {index: place for place, index in enumerate(indices)}
        special = {
            k: {number[i]: value for i, value in each.items() if i in number} for k, each in self.special.items()
        }
        return ByObject([self.plain[index] for index in indices], {k: each for k, each in special.items() if each})

    def overwritten(self, values: Mapping[int, Any]) -> "ByObject":
        """With these values for every object."""
        special = {k: {i: value for i, value in each.items() if i not in values} for k, each in self.special.items()}
        plain = [values.get(index, value) for index, value in enumerate(self.plain)]
        return ByObject(plain, {k: each for k, each in special.items() if each})


class Use(NamedTuple):
    """What replicas take of a node's capacity and disk."""

    load: int
    space: int


class Site(NamedTuple):
    """A node with slots, a setup price or a disk: what its replicas have in common."""

    setup: int
    racks: Sequence[Rack]  # the cheapest first; just one, unless there are servers to choose
    slots: int | None = None  # None where there are none to choose
    servers: tuple[Server, ...] = ()  # of each type
    room: tuple[int, ...] = ()  # the other limits on its servers, of which each takes a part
    taken: int = 0  # of its capacity, by demands that are not in this problem
    left: int | None = None  # what `capacity_left` gives where there are no servers to choose

    def rack_for(self, load: int, space: int) -> Rack | None:
        return cheapest_rack(self.racks, self.taken + load, space)

    def rack_of(self, servers: tuple[int, ...]) -> Rack:
        """What these servers, given by type, cost and supply together."""
        if self.slots is None:
            return self.racks[0]
        price = sum(max(0, servers.count(t) - self.servers[t].free) * self.servers[t].price for t in set(servers))
        types = [self.servers[t] for t in servers]
        return Rack(price, sum(each.capacity for each in types), sum(each.disk for each in types), servers)

    def capacity_left(self, servers: tuple[int, ...]) -> int | None:
        """After the largest of these servers fails. None if the site is then lost."""
        if self.slots is None:
            return self.left
        return sum(sorted(self.servers[t].capacity for t in servers)[:-1]) if len(servers) > 1 else None


class Spending(NamedTuple):
    """What a placement takes of the budget, or the budget itself."""

    storage: int | float
    sites: int | float


NO_BUDGET = Spending(UNLIMITED, UNLIMITED)
_ACROSS_CASES = {Construct.SCENARIOS, Construct.FAILURES}


class Scenario(NamedTuple):
    """A demand that must be served."""

    name: str | None
    requests: list[list[int]]  # by object, then by sender
    access_cost: list[int]  # by object: of the clients' own links, which every placement pays
    weight: int = 1  # on its read and late costs
    most_late: int | None = None  # steps


class Case(NamedTuple):
    """A state in which a design must work: a scenario, with one site failing or none, and its demand multiplied."""

    scenario: int = 0
    lost: int = NOWHERE
    growth: Number = 1
    left: int | float | None = None  # of the failing site's capacity: None if it is lost, infinite if not yet known


@dataclass(frozen=True, kw_only=True)
class Problem:
    constructs: frozenset[Construct]
    parameters: Parameters

    # For naming an answer
    names: Names
    senders: Names  # the vertices that may have demand, in file order
    objects: list[str | None]
    server_names: list[str]
    step: Number
    cost_unit: Number  # every placement costs a whole number of these
    price_unit: Number

    # The network, from which the routes follow
    parent: list[int]
    distance: list[int]
    service: ByObject
    bandwidth: Shared  # on a mesh, by hop
    mesh: Mesh | None = (
        None  # on which any node may serve; `slack` is then the whole QoS, and no link is a sender's own
    )

    # The demand
    scenarios: list[Scenario]
    home: list[int]  # of each sender: the first node that its requests meet
    slack: ByObject  # of each sender: the QoS that is left on reaching home
    own_bandwidth: dict[int, int]  # of the senders whose link to home has a limit

    # What may fail
    survive: Survive | None  # its `qos` says whether deadlines then hold
    protected: list[bool]
    cases: tuple[Case, ...] | None = None  # a relaxation: the integer program has these cases alone

    # The options of each site
    can_serve: list[bool]  # a node that can have no capacity does not even serve what takes none
    pinned: ByObject
    forbidden: ByObject
    price: ByObject
    capacity: Shared
    disk: Shared
    sites: dict[int, Site]
    server_types: list[Rack]  # one server of each, of which an unlimited amount is infinite
    budget: Spending

    # The goal
    storage_weight: int  # the cost of one unit of price
    read_cost: list[int]  # of one step of requests over the link; on a mesh, over a unit of length
    late_cost: int  # of one step
    transit_cost: dict[int, int]  # by link, of a unit of its peak traffic
    write_rates: list[Number]  # by object: the cost of carrying its updates over one unit of distance
    steiner: bool

    @property
    def nodes(self) -> range:
        return range(len(self.parent))

    @property
    def counts_unserved(self) -> bool:
        """Whether the goal is the most demand served. A step that is not served then costs 1, and nothing else does."""
        return Construct.UNSERVED in self.constructs

    @property
    def cost_per_length(self) -> int:
        return self.read_cost[0]

    @property
    def needs_hops(self) -> bool:
        """Whether it matters which links of a mesh a route crosses."""
        return bool(self.transit_cost) or Construct.LINK_LIMITS in self.constructs

    def hops_of(self, link: int) -> tuple[int, ...]:
        return (2 * link, 2 * link + 1) if self.mesh else (link,)

    @property
    def counts_own_links(self) -> bool:
        """Whether a client's own link is a resource. Otherwise one that is overloaded makes its slack negative."""
        return self.counts_unserved or Construct.LATE in self.constructs

    @property
    def requests(self) -> list[list[int]]:
        """Those of a problem with one scenario."""
        (scenario,) = self.scenarios
        return scenario.requests

    @property
    def access_cost(self) -> int:
        return sum(sum(scenario.access_cost) for scenario in self.scenarios)

    @cached_property
    def in_scenario(self) -> Sequence["Problem"]:
        """For each scenario, the problem of its normal working alone."""
        return _OnDemand(len(self.scenarios), self._in_scenario) if self.constructs & _ACROSS_CASES else [self]

    def _in_scenario(self, index: int) -> "Problem":
        scenario = self.scenarios[index]
        return replace(
            self,
            constructs=self.constructs - _ACROSS_CASES,
            scenarios=[scenario._replace(weight=1)],
            read_cost=[cost * scenario.weight for cost in self.read_cost],
            late_cost=self.late_cost * scenario.weight,
        )

    @cached_property
    def with_hard_limits(self) -> "Problem":
        """Without the deadlines, if requests may be late."""
        return self._without_deadlines() if Construct.LATE in self.constructs else self

    @cached_property
    def in_failure(self) -> "Problem":
        """The limits that hold during a failure, which costs nothing."""
        problem = self if self.survive is None or self.survive.qos else self._without_deadlines()
        return replace(problem.with_hard_limits, read_cost=[0] * len(self.parent), transit_cost={})

    def _without_deadlines(self) -> "Problem":
        return replace(
            self,
            constructs=self.constructs - {Construct.DEADLINES, Construct.LATE, Construct.SERVICE_TIMES},
            scenarios=[scenario._replace(most_late=None) for scenario in self.scenarios],
            slack=ByObject([UNLIMITED] * len(self.home), {}),
            late_cost=0,
        )

    @cached_property
    def overloaded(self) -> list[int]:
        """The senders whose own link cannot carry all their requests."""
        sizes = self.bandwidth.weights
        return [
            sender
            for sender, limit in self.own_bandwidth.items()
            if any(sum(map(mul, sizes, (row[sender] for row in each.requests))) > limit for each in self.scenarios)
        ]

    @cached_property
    def usable_slack(self) -> ByObject:
        if self.counts_own_links or not self.overloaded:
            return self.slack
        return self.slack.overwritten(dict.fromkeys(self.overloaded, -1))

    @cached_property
    def trees(self) -> Sequence[Tree]:
        """One for each object, which is built when it is first asked for."""
        return _OnDemand(len(self.objects), self._tree)

    @property
    def tree(self) -> Tree:
        """That of a problem with one object."""
        (tree,) = self.trees
        return tree

    def choices(self, object_index: int) -> Choices:
        """Each node's choices for one object alone.

        Several objects share servers and setup, so these then count for nothing, and the sum of the objects' optima is
        a lower bound.
        """
        usage = dict.fromkeys(self.sites) if len(self.objects) == 1 else {}
        return self.choices_given_usage(object_index, self.trees[object_index], usage)

    def choices_given_usage(self, object_index: int, tree: Tree, usage: Mapping[int, Use | None]) -> Choices:
        """The choices on these sites, given what other objects use of them; None where no other holds a replica."""
        choices: Choices = list(map(cache(_plain_choices), tree.capacity, tree.cost, tree.price, tree.pinned))
        forbidden = self.forbidden.of(object_index)
        for node in compress(self.nodes, forbidden):
            choices[node] = choices[node][:-1]
        for node, use in usage.items():
            if not forbidden[node]:
                racks = self._on_each_rack(object_index, choices[node][-1], self.sites[node], use)
                choices[node] = (*choices[node][:-1], *racks)
        return choices

    def _on_each_rack(self, object_index: int, replica: Choice, site: Site, use: Use | None) -> Iterator[Choice]:
        work, (load, space) = self.capacity.weights[object_index], use or (0, 0)
        paid = site.setup + rack.price if use and (rack := site.rack_for(load, space)) else 0
        for price, capacity, disk, _ in site.racks:
            if disk >= space + self.disk.weights[object_index] and capacity >= load:
                more = site.setup + price - paid
                steps = min(replica.capacity, (capacity - load) // work) if work else replica.capacity
                yield Choice(steps, replica.cost + more * self.storage_weight, replica.price + more)

    def _tree(self, object_index: int) -> Tree:
        requests, service, price = (
            self.requests[object_index],
            self.service.of(object_index),
            self.price.of(object_index),
        )
        total, quickest, rate = sum(requests), min(service), self.write_rates[object_index]
        by_sender: list[list[Any]] = [self.home, requests, self.usable_slack.of(object_index)]
        homes, amounts, slacks = by_sender if all(requests) else [list(compress(each, requests)) for each in by_sender]
        reaches: list[Limit] = [slack - quickest for slack in slacks] if quickest else slacks
        highest = highest_nodes(self.parent, self.distance, homes, reaches)
        clients = self.senders.only(requests)
        lengths = (self.distance[node] - self.distance[self.parent[node]] for node in self.nodes[1:])
        return Tree(
            object=self.objects[object_index],
            parent=self.parent,
            distance=self.distance,
            service=service,
            capacity=list(map(mul, _steps_within(self.capacity, object_index, total), self.can_serve)),
            bandwidth=[0, *_steps_within(self.bandwidth, object_index, total)[1:]],
            pinned=self.pinned.of(object_index),
            price=price,
            cost=[each * self.storage_weight for each in price],
            read_cost=self.read_cost,
            write_cost=[0, *(int(rate * length) for length in lengths)] if rate else [0] * len(self.parent),
            access_cost=self.scenarios[0].access_cost[object_index],
            demands=Rows(Demand, client=clients, home=homes, requests=amounts, slack=slacks, highest=highest),
        )


def _plain_choices(capacity: int, cost: int, price: int, pinned: bool) -> tuple[Choice, ...]:
    replica = Choice(capacity, cost, price)
    return (replica,) if pinned else (NOTHING, replica)


def _steps_within(resource: Shared, object_index: int, total: int) -> list[int]:
    weight = resource.weights[object_index]
    steps = [None if limit is None or not weight else limit // weight for limit in resource.limits]
    plenty = total + max(filter(None, steps), default=0) + 1
    return [plenty if limit is None else limit for limit in steps]


class _OnDemand(Sequence[Any]):
    def __init__(self, count: int, build: Callable[[int], Any]) -> None:
        self.indices, self.build = range(count), cache(build)

    def __len__(self) -> int:
        return len(self.indices)

    def __getitem__(self, index: Any) -> Any:
        return self.build(self.indices[index])
