"""Places the objects one at a time with the tree engine, each on what the others leave: block coordinate descent.

The first object would take all of the best capacity. So in the early turns each pays a price for scarce capacity, which
slowly falls, and the capacity goes to whichever object saves most by it. It proves nothing. A turn takes one level of
the engine for each object.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from replica_solvers import fronts
from replica_solvers.control.clock import Clock, Tick
from replica_solvers.methods.auto.residual import ResidualNetwork
from replica_solvers.problem.design import Candidate, use_of_sites
from replica_solvers.problem.evaluation import write_cost
from replica_solvers.problem.lowered import NO_BUDGET
from replica_solvers.problem.plan import Plan, loads, read_cost
from replica_solvers.problem.search import Search
from replica_solvers.problem.tree import NOWHERE, Choices, Tree


def object_by_object(search: Search, clock: Clock, prices: Sequence[float] = ()) -> None:
    """Takes turns for as long as that saves anything. `prices` are those of a unit of each node's capacity."""
    turns = _Turns(search, clock.tick)
    if prices and any(charges := _link_charges(search.problem.parent, prices)):
        for progress in clock.progress(search.parameters.priced_turns):
            markup = (1 - progress) * search.parameters.first_markup + progress * search.parameters.last_markup
            turns.take_turn([markup * charge for charge in charges])
    while turns.take_turn(charges=[]):
        pass


def _link_charges(parents: list[int], prices: Sequence[float]) -> list[float]:
    """The engine charges by the link. So each link costs the rise, across it, of the lowest price up to the root."""
    lowest, charges = [prices[0]], [0.0]
    for parent, price in zip(parents[1:], prices[1:], strict=True):
        lowest.append(min(price, lowest[parent]))
        charges.append(lowest[parent] - lowest[-1])
    return charges


class _Turns:
    def __init__(self, search: Search, tick: Tick) -> None:
        self.search, self.problem, self.tick = search, search.problem, tick
        self.residual = ResidualNetwork(search.problem)
        self.plans = dict(enumerate(search.best.plans() if search.best else ()))
        for object_index, plan in self.plans.items():
            tick()
            self.residual.take(object_index, plan)

    def take_turn(self, charges: list[float]) -> bool:
        """Places each object anew, the most demanded first, and tells whether that made the best placement yet."""
        problem, before = self.problem, self.search.cost
        indices = range(len(problem.trees))
        try:
            for object_index in sorted(indices, key=lambda object_index: -sum(problem.requests[object_index])):
                self._place(object_index, [charge * problem.capacity.weights[object_index] for charge in charges])
        finally:  # a turn that time cuts short counts too
            plans = [self.plans[object_index] for object_index in indices if object_index in self.plans]
            if len(plans) == len(indices):
                self.search.consider(Candidate.of(problem, plans))
            self.search.end_round("object by object")
        return self.search.cost < before

    def _place(self, object_index: int, charges: list[float]) -> None:
        """Keeps the better of the object's plan and the engine's."""
        self.tick()
        problem, old = self.problem, self.plans.get(object_index)
        if old:
            self.residual.release(object_index, old)
        used = dict.fromkeys(problem.sites) | use_of_sites(
            problem, (pair for pair in self.plans.items() if pair[0] != object_index)
        )
        scale = math.ceil(problem.parameters.price_steps / max(charges)) if any(charges) else 1
        tree = _with_charges(self.residual.tree(object_index), charges, scale)
        simple = _without_service_times(_with_updates_priced(tree, old) if old else tree, self.tick)
        scaled = replace(problem, storage_weight=problem.storage_weight * scale)
        budget = problem.budget if len(problem.trees) == 1 else NO_BUDGET
        new = fronts.best_plan(
            simple,
            scaled.choices_given_usage(object_index, simple, used),
            budget,
            self.search.policy,
            self.search.parameters,
            self.tick,
        )
        if candidates := [plan for plan in (old, new) if plan]:
            choices = scaled.choices_given_usage(object_index, tree, used)
            self.plans[object_index] = min(candidates, key=lambda plan: self._cost(tree, choices, plan))
            self.residual.take(object_index, self.plans[object_index])

    def _cost(self, tree: Tree, choices: Choices, plan: Plan) -> int:
        load = loads(tree, plan)
        storage = sum(next(c.cost for c in choices[n] if c.replica and c.capacity >= load[n]) for n in plan.replicas)
        return storage + read_cost(tree, plan) + write_cost(self.problem, tree, plan)


def _with_charges(tree: Tree, charges: list[float], scale: int) -> Tree:
    """Adds the charges to the links, in a unit in which they are about whole."""
    if not any(charges):
        return tree
    return replace(
        tree,
        cost=[cost * scale for cost in tree.cost],
        read_cost=[cost * scale + round(charge * scale) for cost, charge in zip(tree.read_cost, charges, strict=True)],
        write_cost=[cost * scale for cost in tree.write_cost],
    )


def _with_updates_priced(tree: Tree, plan: Plan) -> Tree:
    """Each node also pays for the way up to the next replica of the plan: about what it adds to the write cost."""
    way_up = [0] * len(tree.parent)
    for node, parent in enumerate(tree.parent[1:], start=1):
        way_up[node] = tree.write_cost[node] + (0 if parent in plan.replicas else way_up[parent])
    return replace(tree, cost=[cost + price for cost, price in zip(tree.cost, way_up, strict=True)])


def _without_service_times(tree: Tree, tick: Tick) -> Tree:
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
