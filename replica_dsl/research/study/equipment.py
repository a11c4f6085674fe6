"""Adds servers, a catalogue, disks, setup costs and budgets to a random tree. Its shape and demand stay as they are."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from replica_dsl.research.study.recipe import Recipe, apportion
from replica_dsl.research.study.reference import Need, reference_placement
from replica_solvers.model import (
    MOST_DECIMALS,
    UNLIMITED,
    Budget,
    Instance,
    Limit,
    Node,
    Number,
    ObjectType,
    ServerType,
    exact,
)
from replica_solvers.model.keys import MOST_SLOTS

LARGEST_TITLE = 8
CHASSIS = Fraction(1, 5)  # of the largest server's price is paid for any server, so larger ones are better value
SHARE_DIGITS = 3  # beyond those of the number of titles, so that the least popular still differ


def equip(tree: Instance, recipe: Recipe) -> Instance:
    """With servers, titles, disks or a budget, nodes grow until the reference placement fits, so that one exists."""
    if recipe.setup:
        rng = recipe.stream("setup")
        tree = _with_nodes(tree, lambda node: replace(node, setup=rng.randint(0, recipe.setup)))
    if not (recipe.servers or recipe.titles or recipe.disk or recipe.budget_sites or recipe.budget_storage):
        return tree
    equipment = _Equipment(recipe, _objects(tree, recipe))
    tree = replace(tree, objects=equipment.objects, servers=equipment.servers)
    tree = _with_nodes(tree, equipment.equipped)
    needs = reference_placement(tree, min(equipment.most_disk(node) for node in tree.nodes))
    tree = _with_nodes(tree, lambda node: equipment.enlarged(node, needs.get(node.name)))
    if recipe.titles or recipe.servers:
        tree = _with_nodes(tree, _paid_once)
    spent = sum(equipment.price(node, needs[node.name]) for node in tree.nodes if node.name in needs)
    most = sum(equipment.highest_price(node) for node in tree.nodes)
    sites = _limit(len(needs), len(tree.nodes), recipe.budget_sites)
    return replace(tree, budget=Budget(_limit(spent, most, recipe.budget_storage), sites))


def _with_nodes(tree: Instance, changed: Callable[[Node], Node]) -> Instance:
    return replace(tree, vertices=(*map(changed, tree.nodes), *tree.clients))


def _paid_once(node: Node) -> Node:
    """The price of a node's capacity, which the paper charges for each replica, as part of its setup."""
    return replace(node, cost=0, setup=node.setup + node.cost)


def _objects(tree: Instance, recipe: Recipe) -> tuple[ObjectType, ...]:
    """The tree's own, or titles in order of popularity, whose shares follow Zipf's law and sum to exactly 1."""
    if not recipe.titles:
        return tree.objects
    rng, whole = recipe.stream("titles"), 10 ** min(MOST_DECIMALS, len(str(recipe.titles)) + SHARE_DIGITS)
    parts = sorted(apportion(whole, [rank**-recipe.zipf for rank in range(1, recipe.titles + 1)]), reverse=True)
    return tuple(
        ObjectType(f"t{rank}", space=rng.randint(1, LARGEST_TITLE), share=exact(Fraction(part, whole)))
        for rank, part in enumerate(parts, start=1)
    )


def _limit(least: Number, most: Number, tightness: float) -> Limit:
    return least + math.floor((1 - Fraction(str(tightness))) * (most - least)) if tightness else UNLIMITED


class _Equipment:
    """The types of server, and what a node is given and pays."""

    def __init__(self, recipe: Recipe, objects: tuple[ObjectType, ...]) -> None:
        self.recipe, self.objects = recipe, objects
        self._disk = Fraction(str(recipe.disk)) * sum(each.space for each in objects)  # of a node of mean capacity
        self._largest = math.ceil(Fraction(recipe.capacity, recipe.slots))
        self._rng = recipe.stream("installed")
        self.servers = tuple(self._server(rank) for rank in range(1, recipe.servers + 1))

    def _server(self, rank: int) -> ServerType:
        part = Fraction(rank, self.recipe.servers)
        cost = math.ceil(self._largest * (CHASSIS + (1 - CHASSIS) * part))
        disk = math.ceil(self._disk * part / self.recipe.slots) or UNLIMITED
        return ServerType(f"s{rank}", math.ceil(self._largest * part), cost, disk)

    def equipped(self, node: Node) -> Node:
        if node.parent is None and self.recipe.disk:
            return node  # an origin, with room for every object
        if not self.servers:
            return replace(node, disk=math.ceil(self._disk) or UNLIMITED)
        server, luck = self._rng.choice(self.servers), self._rng.random()
        installed = {server.name: 1} if luck < self.recipe.installed else None
        slots = min(MOST_SLOTS, _how_many(int(node.capacity), self._largest))
        return replace(node, capacity=0, cost=0, slots=slots, installed=installed)

    def enlarged(self, node: Node, need: Need | None) -> Node:
        """A node that would need too many slots gets a capacity instead."""
        if need is None:
            return node
        if node.slots is None:
            capacity = max(int(node.capacity), math.ceil(need.load))
            return replace(node, capacity=capacity, cost=capacity, disk=max(node.disk, need.space))
        slots = max(node.slots, _servers_for(need, self.servers[-1]))
        if slots <= MOST_SLOTS:
            return replace(node, slots=slots)
        return replace(node, slots=None, installed=None, capacity=slots * self._largest, cost=slots * self._largest)

    def most_disk(self, node: Node) -> Limit:
        return node.disk if node.slots is None else node.slots * self.servers[-1].disk

    def price(self, node: Node, need: Need) -> Number:
        """With servers of the one type that suits it best, all of them bought."""
        counts = [(_servers_for(need, server), server.cost) for server in self.servers if node.slots]
        servers = min((count * cost for count, cost in counts if count <= (node.slots or 0)), default=0)
        return node.setup + node.cost * need.objects + servers

    def highest_price(self, node: Node) -> Number:
        servers = node.slots * self.servers[-1].cost if node.slots else 0
        return node.setup + node.cost * (len(self.objects) or 1) + servers


def _servers_for(need: Need, server: ServerType) -> int:
    return max(1, _how_many(need.load, server.capacity), _how_many(need.space, server.disk))


def _how_many(amount: Number, each: Limit) -> int:
    return 1 if isinstance(each, float) else math.ceil(Fraction(amount, each))
