"""What every round needs to know of a tree: each node's own demand, its choices and its upstream capacity."""

from __future__ import annotations

import cython

from replica_solvers.fronts.kernel.choices import ChoiceTable, add_nothing
from replica_solvers.fronts.kernel.pareto import lower_hull, pareto_front
from replica_solvers.fronts.kernel.parts import PartCode
from replica_solvers.fronts.kernel.upstream import Upstream, upstream_of
from replica_solvers.fronts.settings import TreeSettings
from replica_solvers.kernels.arrays import Flag, Int, Ints, Pool, as_list, length, push, shorten, sort_descending
from replica_solvers.kernels.meter import Meter
from replica_solvers.model import Policy


@cython.final
@cython.cclass
class TreeArrays(Pool):
    """One object's tree under a policy. Costs here leave out its `access_cost`, which no choice changes.

    Each node has a *step* for its start, one for each child that it joins, and one to place. Steps are numbered
    through the whole tree. Demands are numbered by their *place* in the order of urgency, and then of size.
    """

    ceiling = cython.declare(Int, visibility="readonly")
    has_deadlines = cython.declare(Flag, visibility="readonly")
    has_parts = cython.declare(Flag, visibility="readonly")
    has_racks = cython.declare(Flag, visibility="readonly")  # some node has more than one replica to choose from
    is_stranded = cython.declare(Flag, visibility="readonly")  # some demand can reach no node at all
    is_impossible = cython.declare(Flag, visibility="readonly")  # that, or some node has no choice
    code = cython.declare(PartCode, visibility="readonly")
    meter: Meter
    is_closest: Flag
    is_upwards: Flag
    choices: ChoiceTable

    parent: Ints
    size: Ints  # the nodes in the subtree
    own: Ints  # the requests that start at the node
    below: Ints  # and those in its subtree
    read_cost: Ints
    first_child: Ints  # in `children`, with one more entry for the end
    children: Ints  # the largest subtree last, so that wide fronts are joined last
    inside: list[Upstream]  # before the node serves
    leaving: list[Upstream]  # after, on its link

    demand: Ints  # by place: its index in the tree's demands
    home: Ints
    highest: Ints
    requests: Ints
    rank: Ints  # of its deadline
    first_waiting: Ints  # in `waiting`, by node, with one more entry for the end
    waiting: Ints  # the places of each node's own demands, in order

    def __init__(
        self, settings: TreeSettings, homes: list[int], sizes: list[int], highest: list[int], grain: Int
    ) -> None:
        tree = settings.tree
        self.meter = Meter(settings.tick)
        self.is_closest = settings.policy is Policy.CLOSEST
        self.is_upwards = settings.policy is Policy.UPWARDS and not settings.may_split
        self.read_shape(tree.parent)
        scratch = Pool()
        home, requests = scratch.of(homes), scratch.of(sizes)
        self.own = self.filled(length(self.parent), 0)
        for index in range(length(home)):
            self.own[home[index]] += requests[index]
        self.below = self.subtree_sums(self.own)

        self.choices = ChoiceTable()
        self.choices.read(settings.choices, self.below, grain, settings.by_price)
        self.read_cost = self.of(tree.read_cost)
        self.charge(settings.charges.scale, settings.charges.per_price, settings.charges.per_site)
        capacity = self.usable(tree.capacity, grain, scratch)
        for node, held in settings.held:
            self.decide(node, held, capacity)
        bandwidth = self.usable(tree.bandwidth, grain, scratch)
        self.look_upstream(capacity, bandwidth, settings.parameters.state_aggregation)
        self.place_demands(home, requests, scratch.of(highest), scratch)

        self.has_parts = self.has_deadlines or self.is_upwards
        self.is_impossible, self.has_racks = self.is_stranded, False
        for index in range(length(self.parent)):
            replicas = self.choices.end[index] - self.choices.first[index]
            self.is_impossible |= not (replicas or self.choices.may_pass[index])
            self.has_racks |= replicas > 1

    def children_of(self, node: Int) -> list[int]:
        return self.listed_children(node, self.children)

    def flows_at(self, node: Int) -> tuple[int, int, int, int]:
        """Its own demand, the most that it and those above can serve, the most that can leave, and its read cost."""
        inside: Upstream = self.inside[node]
        leaving: Upstream = self.leaving[node]
        return self.own[node], inside.total, min(leaving.total, self.below[node]), self.read_cost[node]

    def choices_at(self, node: Int) -> list[tuple[int, int]]:
        """The number and the price of each of the node's choices. The number of no replica is 0."""
        replicas = []
        for row in range(self.choices.first[node], self.choices.end[node]):
            replicas.append((row + 1, self.choices.price[row]))
        return [(0, 0), *replicas] if self.choices.may_pass[node] else replicas

    def viable_hull(self, node: Int) -> tuple[bool, list[tuple[int, int]]]:
        """Whether the node can do with no replica, and the lower hull of its choices as labels of a negative total."""
        leaving: Upstream = self.leaving[node]
        supply = self.choices.as_supply(self.choices.first[node], self.choices.end[node])
        may_pass: Flag = self.choices.may_pass[node] > 0 and self.own[node] <= leaving.total
        if may_pass:
            add_nothing(supply)
        return may_pass, lower_hull(pareto_front(supply))

    @cython.cfunc
    def listed_children(self, node: Int, children: Ints) -> list[int]:
        scratch = Pool()
        return as_list(scratch.cut(children, self.first_child[node], self.first_child[node + 1]))

    @cython.cfunc
    def first_step(self, node: Int) -> Int:
        return self.first_child[node] + 2 * node

    @cython.cfunc
    def last_step(self, node: Int) -> Int:
        return self.first_child[node + 1] + 2 * node + 1

    @cython.cfunc
    def own_parts(self, node: Int, pool: Pool) -> Ints:
        parts = pool.ints(self.first_waiting[node + 1] - self.first_waiting[node])
        for place in self.waiting[self.first_waiting[node] : self.first_waiting[node + 1]]:
            if self.is_upwards:
                push(parts, self.code.unsplittable(self.requests[place], self.rank[place]))
            elif self.rank[place]:
                push(parts, self.code.splittable(self.requests[place], self.rank[place]))
        sort_descending(parts)
        return parts

    @cython.cfunc
    def simplify(self, parts: Ints, total: Int, most_unsplittable: Int, upstream: Upstream) -> Flag:
        """Changes parts to those that a label is to record, and says whether they can still be served."""
        if not length(parts):
            return True
        if self.is_closest:  # everything goes to one node, and so shares the tightest deadline
            parts[0] += total - (parts[0] & self.code.amount_mask)
            shorten(parts, 1)
        else:
            self.code.relax(parts, most_unsplittable)
        admitted = self.admits(parts, upstream)
        if upstream.last_node:
            shorten(parts, 0)
        return admitted

    @cython.cfunc
    def admits(self, parts: Ints, upstream: Upstream) -> Flag:
        if length(parts) and parts[0] >> self.code.rank_bits > upstream.largest:
            return False
        return not (self.has_deadlines and self.code.overdue(parts, upstream.capacity))

    @cython.cfunc
    def read_shape(self, parents: list[int]) -> None:
        self.parent = self.of(parents)
        count, scratch = length(self.parent), Pool()
        self.size = self.subtree_sums(scratch.filled(count, 1))
        self.children = self.cut(scratch.order(self.parent, self.size), 1, count)
        self.first_child = self.first_of_each(scratch.cut(self.parent, 1, count))

    @cython.cfunc
    def first_of_each(self, nodes: Ints) -> Ints:
        """Where each node would begin if these were sorted."""
        first = self.filled(length(self.parent) + 1, 0)
        for node in nodes[: length(nodes)]:
            first[node + 1] += 1
        for node in range(length(self.parent)):
            first[node + 1] += first[node]
        return first

    @cython.cfunc
    def subtree_sums(self, values: Ints) -> Ints:
        sums = self.cut(values, 0, length(values))
        for node in range(length(sums) - 1, 0, -1):
            sums[self.parent[node]] += sums[node]
        return sums

    @cython.cfunc
    def usable(self, limits: list[int], grain: Int, pool: Pool) -> Ints:
        usable, most = pool.ints(length(self.parent)), self.below[0]
        for limit in limits:
            within: Int = limit if limit < most else most
            push(usable, within - within % grain)
        return usable

    @cython.cfunc
    def charge(self, scale: Int, per_price: Int, per_site: Int) -> None:
        """Applies the charges, and then finds a cost that no placement reaches."""
        if scale != 1 or per_price or per_site:
            self.choices.charge(scale, per_price, per_site)
        self.ceiling = 1
        for node in range(length(self.parent)):
            self.read_cost[node] *= scale
            self.ceiling += self.read_cost[node] * self.below[node]
            if self.choices.end[node] > self.choices.first[node]:
                self.ceiling += self.choices.cost[self.choices.end[node] - 1]

    @cython.cfunc
    def decide(self, node: Int, held: Flag, capacity: Ints) -> None:
        if held:
            self.choices.may_pass[node] = False
        else:
            self.choices.end[node], capacity[node] = self.choices.first[node], 0

    @cython.cfunc
    def look_upstream(self, capacity: Ints, bandwidth: Ints, aggregates: Flag) -> None:
        self.inside, self.leaving = [], []
        for node in range(length(self.parent)):
            above: Upstream = self.inside[self.parent[node]] if node else upstream_of(0, 0, 0, True, 1)
            leaving = above.through_link(
                bandwidth[node], bandwidth[node] < self.below[node] or self.read_cost[node] > 0
            )
            takes_all: Flag = self.choices.largest(node) == self.below[node]
            has_racks: Flag = self.choices.end[node] - self.choices.first[node] > 1  # every total may then need another
            self.leaving.append(leaving)
            self.inside.append(
                leaving.with_node(capacity[node], self.is_closest, takes_all, aggregates and not has_racks)
            )

    @cython.cfunc
    def place_demands(self, home: Ints, requests: Ints, highest: Ints, scratch: Pool) -> None:
        count = length(home)
        deadline = scratch.filled(count, 0)
        self.is_stranded = False
        for index in range(count):
            if highest[index] > 0:
                leaving: Upstream = self.leaving[highest[index]]
                deadline[index] = leaving.capacity
            elif highest[index] < 0:
                self.is_stranded = True
        self.demand = self.order(deadline, requests)
        self.home, self.highest, self.requests = self.ints(count), self.ints(count), self.ints(count)
        self.rank, self.first_waiting, self.waiting = self.ints(count), self.first_of_each(home), self.filled(count, 0)
        deadlines, filled = (
            scratch.grown(scratch.filled(1, 0), count),
            scratch.cut(self.first_waiting, 0, length(self.own)),
        )
        for place in range(count):
            index = self.demand[place]
            if deadline[index] > deadlines[length(deadlines) - 1]:
                push(deadlines, deadline[index])
            push(self.rank, length(deadlines) - 1)
            push(self.home, home[index])
            push(self.highest, highest[index])
            push(self.requests, requests[index])
            self.waiting[filled[home[index]]] = place
            filled[home[index]] += 1
        self.code = PartCode(as_list(deadlines), self.below[0], count)
        self.has_deadlines = length(deadlines) > 1
