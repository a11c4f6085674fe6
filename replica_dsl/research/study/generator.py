"""Seeded random trees. The paper does not say how it drew its own, so every choice here is a setting."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from replica_dsl.research.study.equipment import equip
from replica_dsl.research.study.options import OptionError
from replica_dsl.research.study.recipe import DEMANDS, SHAPES, Recipe, apportion
from replica_solvers.model import Client, Instance, Node, Objective, ObjectType

LARGEST_NUMBER = 10**15
LARGEST_OBJECT = 4


def generate(recipe: Recipe) -> Instance:
    """The tree of a recipe. Each aspect has its own random stream, so adding QoS, say, changes nothing else."""
    draft = _Draft(recipe)
    draft.add_requests()
    draft.add_times()
    if recipe.qos:
        draft.add_qos()
    if recipe.bandwidth:
        draft.add_bandwidth()
    draft.add_pins()
    return equip(draft.instance(), recipe)


class _Draft:
    """The keys of each vertex as they are drawn. Nodes come first, each after its parent."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.nodes = range(min(max(1, round(recipe.size * recipe.node_share)), recipe.size - 1))
        self.clients = range(len(self.nodes), recipe.size)
        self.parent = self.draw_parents()
        self.keys: list[dict[str, Any]] = [{} for _ in range(recipe.size)]
        self.total_requests, self.total_traffic = [0] * recipe.size, [0] * recipe.size
        rng, spread = self.recipe.stream("capacity"), round(recipe.capacity * recipe.heterogeneity)
        self.capacity = [max(1, recipe.capacity + rng.randint(-spread, spread)) for _ in self.nodes]
        rng = self.recipe.stream("objects")
        self.objects = tuple(ObjectType(f"o{k}", rng.randint(1, LARGEST_OBJECT)) for k in range(recipe.objects))

    def draw_parents(self) -> list[int]:
        """Each childless node gets a client, while there are enough; the other clients attach at random."""
        rng, parents = self.recipe.stream("shape"), [0]
        for _ in self.nodes[1:]:
            parents.append(SHAPES[self.recipe.shape](rng, parents))
        childless = sorted(set(self.nodes) - set(parents[1:]))
        hosts = childless if self.recipe.attach == "leaves" else self.nodes
        homes = rng.sample(childless, min(len(childless), len(self.clients)))
        homes += [rng.choice(hosts) for _ in range(len(self.clients) - len(homes))]
        return parents + sorted(homes)

    def add_requests(self) -> None:
        """They add up to λ × the total capacity. The k-th object is asked for about 1/k as often as the first."""
        rng, total = self.recipe.stream("requests"), self.recipe.load * sum(self.capacity)
        if max(total * LARGEST_OBJECT, *self.capacity) > LARGEST_NUMBER:
            raise OptionError("the numbers would be over the limit of 10^15; lower `capacity` or `load`")
        weights = [DEMANDS[self.recipe.demand](rng) for _ in self.clients]
        for client, requests in zip(self.clients, apportion(round(total), weights), strict=True):
            self.total_requests[client] = requests
            if not self.objects:
                self.keys[client]["requests"] = self.total_traffic[client] = requests
                continue
            tastes = [rng.uniform(0.5, 1.5) / rank for rank, _ in enumerate(self.objects, start=1)]
            wanted = dict(zip(self.objects, apportion(requests, tastes), strict=True))
            overrides = {object_type.name: {"requests": amount} for object_type, amount in wanted.items() if amount}
            self.keys[client]["overrides"] = overrides or None
            self.total_traffic[client] = sum(int(object_type.size) * amount for object_type, amount in wanted.items())

    def add_times(self) -> None:
        rng = self.recipe.stream("latency")
        for keys in self.keys[1:]:
            keys["latency"] = rng.randint(1, self.recipe.latency)
        rng = self.recipe.stream("service")
        for node in self.nodes:
            self.keys[node]["service"] = rng.randint(0, self.recipe.service)

    def add_qos(self) -> None:
        """A client always reaches its parent, and loses the share `qos` of the way from there to the root."""
        rng, distance = self.recipe.stream("qos"), [0]
        for node in self.nodes[1:]:
            distance.append(distance[self.parent[node]] + self.keys[node]["latency"])
        for client in self.clients:
            home, keys = self.parent[client], self.keys[client]
            beyond = math.floor((1 - self.recipe.qos) * distance[home] + rng.random())
            keys["qos"] = keys["latency"] + self.keys[home]["service"] + beyond

    def add_bandwidth(self) -> None:
        """The share `bandwidth` of the links between nodes get a limit, that share of the way from most to least.

        The most that a link could carry is all the traffic below it; the least is what has no room below.
        """
        rng, tightness = self.recipe.stream("bandwidth"), self.recipe.bandwidth
        requests, most, overflow = list(self.total_requests), list(self.total_traffic), list(self.total_requests)
        for vertex in reversed(range(1, self.recipe.size)):
            if vertex in self.nodes:
                overflow[vertex] = max(0, overflow[vertex] - self.capacity[vertex])
                least = math.ceil(Fraction(most[vertex] * overflow[vertex], requests[vertex] or 1))
                if rng.random() < tightness:
                    self.keys[vertex]["bandwidth"] = least + round((1 - tightness) * (most[vertex] - least))
            for amounts in requests, most, overflow:
                amounts[self.parent[vertex]] += amounts[vertex]

    def add_pins(self) -> None:
        """The root is the first to be pinned, as an origin would be."""
        if self.recipe.pinned:
            others = max(0, round(self.recipe.pinned * len(self.nodes)) - 1)
            for node in 0, *self.recipe.stream("pinned").sample(self.nodes[1:], others):
                self.keys[node]["pinned"] = True

    def instance(self) -> Instance:
        recipe, parent = self.recipe, [f"n{node}" for node in self.parent]
        root, *nodes = (
            Node(name=f"n{node}", parent=parent[node], capacity=capacity, cost=capacity, **self.keys[node])
            for node, capacity in enumerate(self.capacity)
        )
        root = replace(root, parent=None, writes=1 if recipe.write else 0)
        clients = (Client(name=f"c{i}", parent=parent[v], **self.keys[v]) for i, v in enumerate(self.clients))
        objective = Objective(read=recipe.read, write=recipe.write, updates=recipe.updates)
        return Instance((root, *nodes, *clients), recipe.policy, self.objects, objective)
