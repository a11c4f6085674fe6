"""A first placement of all objects, without a solver."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from replica_solvers import fronts
from replica_solvers.extended.room import Room
from replica_solvers.extended.stage import Stage
from replica_solvers.plan import Plan, cost_of
from replica_solvers.problem import NOWHERE, Tree
from replica_solvers.search import Search

EFFORT = 1  # the engine's first round is nearly as good as its last, and far quicker
ROUNDS = 5  # with tolls
FIRST_MARKUP, LAST_MARKUP = 1.15, 0.5  # of the tolls over the rents
TOLL_STEPS = 256  # in the highest toll


def object_by_object(stage: Stage, rents: Sequence[float] = ()) -> None:
    """Lets the engine place each object in turn on what the others leave, and goes round while that saves anything.

    The first object would fill the top of the tree. So the early rounds charge the rents, as tolls that slowly fall,
    and the room goes to whichever object saves most by it.
    """
    turns = _Turns(stage.search, stage.tick)
    if rents and any(tolls := _tolls(stage.search.problem.trees[0], rents)):
        for progress in stage.progress(ROUNDS):
            markup = FIRST_MARKUP + progress * (LAST_MARKUP - FIRST_MARKUP)
            turns.go_round([markup * toll for toll in tolls])
    while turns.go_round(tolls=[]):
        pass


def _tolls(tree: Tree, rents: Sequence[float]) -> list[float]:
    """For each link, by how much the lowest rent from there to the root rises across it."""
    lowest, tolls = [rents[0]], [0.0]
    for parent, rent in zip(tree.parent[1:], rents[1:], strict=True):
        lowest.append(min(rent, lowest[parent]))
        tolls.append(lowest[parent] - lowest[-1])
    return tolls


class _Turns:
    def __init__(self, search: Search, tick: Callable[[], None]) -> None:
        self.search, self.tick = search, tick
        self.room = Room(search.problem)
        self.plans = dict(enumerate(search.plans or ()))
        for kind, plan in self.plans.items():
            self.room.take(kind, plan)

    def go_round(self, tolls: list[float]) -> bool:
        """Gives each object a turn, the most demanded first, and tells whether that made the best placement yet."""
        trees, before = self.search.problem.trees, self.search.cost
        try:
            for kind in sorted(range(len(trees)), key=lambda k: -sum(demand.requests for demand in trees[k].demands)):
                self._replan(kind, tolls)
        finally:  # a round that time cuts short counts too
            if len(self.plans) == len(trees):
                self.search.offer(*(self.plans[kind] for kind in range(len(trees))))
        return self.search.cost < before

    def _replan(self, kind: int, tolls: list[float]) -> None:
        """Keeps the better of the object's plan and the engine's."""
        self.tick()
        problem, old = self.search.problem, self.plans.get(kind)
        if old:
            self.room.release(kind, old)
        tree = _with_tolls(self.room.tree(kind), [toll * problem.capacity.weights[kind] for toll in tolls])
        simple = _without_service_times(_with_updates_priced(tree, old) if old else tree, self.tick)
        new = fronts.best_plan(simple, self.search.policy, self.tick, EFFORT)
        if candidates := [plan for plan in (old, new) if plan]:
            self.plans[kind] = min(candidates, key=lambda plan: cost_of(replace(problem, trees=[tree]), [plan]))
            self.room.take(kind, self.plans[kind])


def _with_tolls(tree: Tree, tolls: list[float]) -> Tree:
    """Adds the tolls to the links, in a unit in which they are about whole."""
    if not any(tolls):
        return tree
    scale = math.ceil(TOLL_STEPS / max(tolls))
    return replace(
        tree,
        cost=[cost * scale for cost in tree.cost],
        read_price=[price * scale + round(toll * scale) for price, toll in zip(tree.read_price, tolls, strict=True)],
        write_price=[price * scale for price in tree.write_price],
    )


def _with_updates_priced(tree: Tree, plan: Plan) -> Tree:
    """Each node also pays for the way up to the next replica of the plan: about what it adds to the write cost."""
    way_up = [0] * len(tree.parent)
    for node, parent in enumerate(tree.parent[1:], start=1):
        way_up[node] = tree.write_price[node] + (0 if parent in plan.replicas else way_up[parent])
    return replace(tree, cost=[cost + price for cost, price in zip(tree.cost, way_up, strict=True)])


def _without_service_times(tree: Tree, tick: Callable[[], None]) -> Tree:
    """A stricter tree in which every node up to a demand's `highest` is quick enough for it, as the engine assumes."""
    if len(set(tree.service)) == 1:
        return tree
    capacity = list(tree.capacity)
    for demand in tree.demands:
        tick()
        for node in tree.path(demand.home):
            if tree.may_serve(node, demand):
                break
            capacity[node] = 0
    demands = []
    for demand in tree.demands:
        tick()
        highest = NOWHERE
        for node in tree.path(demand.home):
            if capacity[node] and not tree.may_serve(node, demand):
                break
            highest = node
        demands.append(demand._replace(highest=highest))
    return replace(tree, capacity=capacity, demands=demands, service=[0] * len(capacity))
