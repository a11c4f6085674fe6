"""A first placement of all objects, without a solver."""

from collections.abc import Callable
from dataclasses import replace

from replica_solvers import fronts
from replica_solvers.extended.room import Room
from replica_solvers.model import Policy
from replica_solvers.plan import Plan, cost_of
from replica_solvers.problem import NOWHERE, Problem, Tree
from replica_solvers.search import Search

EFFORT = 1  # the engine's first round is nearly as good as its last, and far quicker


def object_by_object(search: Search, tick: Callable[[], None]) -> None:
    """Lets the engine place each object in turn on what the others leave, and goes round while that saves anything."""
    problem, room = search.problem, Room(search.problem)
    plans: list[Plan | None] = [*search.plans] if search.plans else [None] * len(problem.trees)
    for kind, plan in enumerate(search.plans or ()):
        room.take(kind, plan)
    most_demanded = sorted(range(len(plans)), key=lambda k: -sum(d.requests for d in problem.trees[k].demands))
    while True:
        before = search.cost
        for kind in most_demanded:
            if old := plans[kind]:
                room.release(kind, old)
            if not (new := _replanned(problem, search.policy, room.tree(kind), old, tick)):
                return
            plans[kind] = new
            room.take(kind, new)
            if new is not old and all(plans):
                search.offer(*filter(None, plans))
        if search.cost == before:
            return


def _replanned(problem: Problem, policy: Policy, tree: Tree, old: Plan | None, tick: Callable[[], None]) -> Plan | None:
    """The better of the old plan and the engine's."""
    alone = replace(problem, trees=[tree])
    priced = _with_updates_priced(tree, old) if old else tree
    new, _ = fronts.best_plan(_without_service_times(priced, tick), policy, tick, EFFORT)
    return min(filter(None, (old, new)), key=lambda plan: cost_of(alone, [plan]), default=None)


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
