"""A first placement of all objects, without a solver."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from replica_solvers import fronts
from replica_solvers.extended.room import Room
from replica_solvers.plan import Plan, cost_of
from replica_solvers.problem import NOWHERE, Tree
from replica_solvers.search import Search

EFFORT = 1  # the engine's first round is nearly as good as its last, and far quicker


def object_by_object(search: Search, tick: Callable[[], None]) -> None:
    """Lets the engine place each object in turn on what the others leave, and goes round while that saves anything."""
    turns = _Turns(search, tick)
    for toll in _falling_tolls(search):
        turns.go_round(toll)
    while turns.go_round(toll=Fraction(0)):
        pass


def _falling_tolls(search: Search) -> list[Fraction]:
    """Prices for work that crosses a link, from about the mean cost of work down to little.

    Without them the first object would fill the top of the tree. With them it goes to whichever saves most by it.
    """
    trees, weights = search.problem.trees, search.problem.capacity.weights
    work = sum(weight * demand.requests for tree, weight in zip(trees, weights, strict=True) for demand in tree.demands)
    if len(trees) == 1 or not work or not search.plans:
        return []
    return [Fraction(3 * int(search.cost), work << halvings) for halvings in range(1, 7)]


class _Turns:
    def __init__(self, search: Search, tick: Callable[[], None]) -> None:
        self.search, self.tick = search, tick
        self.room = Room(search.problem)
        self.plans = dict(enumerate(search.plans or ()))
        for kind, plan in self.plans.items():
            self.room.take(kind, plan)

    def go_round(self, toll: Fraction) -> bool:
        """Gives each object a turn, the most demanded first, and tells whether that made the best placement yet."""
        trees, before = self.search.problem.trees, self.search.cost
        try:
            for kind in sorted(range(len(trees)), key=lambda k: -sum(demand.requests for demand in trees[k].demands)):
                self._replan(kind, toll)
        finally:  # a round that time cuts short counts too
            if len(self.plans) == len(trees):
                self.search.offer(*(self.plans[kind] for kind in range(len(trees))))
        return self.search.cost < before

    def _replan(self, kind: int, toll: Fraction) -> None:
        """Keeps the better of the object's plan and the engine's."""
        problem, old = self.search.problem, self.plans.get(kind)
        if old:
            self.room.release(kind, old)
        tree = _with_toll(self.room.tree(kind), toll * problem.capacity.weights[kind])
        simple = _without_service_times(_with_updates_priced(tree, old) if old else tree, self.tick)
        new, _ = fronts.best_plan(simple, self.search.policy, self.tick, EFFORT)
        if candidates := [plan for plan in (old, new) if plan]:
            self.plans[kind] = min(candidates, key=lambda plan: cost_of(replace(problem, trees=[tree]), [plan]))
            self.room.take(kind, self.plans[kind])


def _with_toll(tree: Tree, toll: Fraction) -> Tree:
    """Adds the toll to each link, in a unit in which it is about whole."""
    scale = math.ceil(4 / toll) if toll else 1
    return replace(
        tree,
        cost=[cost * scale for cost in tree.cost],
        read_price=[0, *(price * scale + round(toll * scale) for price in tree.read_price[1:])],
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
