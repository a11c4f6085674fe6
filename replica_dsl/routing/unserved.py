"""The fewest requests that a network must leave unserved, whatever its replicas and servers are.

With every node as large as it can be and holding everything, the routes bound what any plan serves. Under Upwards and
Multiple that plan is also the best, unless disks or a budget forbid it. Otherwise an integer program chooses the plan.
"""

from typing import NamedTuple

from replica_dsl.routing.fixed_plan import pins_of
from replica_dsl.routing.plan_program import PlanProgram
from replica_dsl.routing.router import Router
from replica_dsl.routing.routes import ONLY_PRICED, ROUTED, Routes
from replica_solvers.clock import Clock, Stopped
from replica_solvers.model import Feature, Instance, Number, Policy, Unsupported, exact, features_of

SERVERS = {Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.SETUP}
ALLOW_EVERYTHING = ROUTED | ONLY_PRICED | SERVERS | {Feature.PINNED}
CHOSEN = ALLOW_EVERYTHING | {Feature.DISK, Feature.BUDGET}  # what `PlanProgram` models
MOST_CHOICES = 20_000  # of replicas, and of routes that a replica may block; HiGHS needs minutes for more
Z3_ROWS = 5_000
SEARCH_SECONDS = 3  # for HiGHS, and again for Z3: the figure is an aside, and neither can be interrupted


class Unserved(NamedTuple):
    """In requests, out of `demand`. It is known exactly where `at_least` equals `at_most`."""

    at_least: Number
    at_most: Number | None  # with so many turned away the rest has a placement; None if no such number was found
    demand: Number

    @property
    def exact(self) -> bool:
        return self.at_least == self.at_most


def fewest_unserved(instance: Instance, policy: Policy, clock: Clock) -> Unserved | None:
    """For an instance that is known to have no placement. None if there was no time, or the tree is too deep."""
    features, kinds = features_of(instance), frozenset(kind.name for kind in instance.object_types)
    capacity = {node.name: instance.most_capacity(node) for node in instance.nodes}
    held = dict.fromkeys(capacity, kinds)
    no_server = any(n.slots is not None and not capacity[n.name] and pins_of(instance, n) for n in instance.nodes)
    is_best = policy is not Policy.CLOSEST and features <= ALLOW_EVERYTHING and not no_server
    try:
        routes = Routes(instance, policy if is_best else Policy.MULTIPLE, held, capacity, clock.tick)
        routed = Router(routes).most_served(clock)
        served, bound = routed.gain if is_best else None, min(routed.bound, routes.steps - 1)
        if not is_best and features <= CHOSEN and _choices(routes, policy) <= MOST_CHOICES:
            apart = Routes(instance, Policy.MULTIPLE, held, capacity, clock.tick, by_home=True)
            served, bound = _with_best_plan(PlanProgram(apart, policy), bound, clock)
    except (Stopped, Unsupported):
        return None
    if bound < 0:  # not even turning every request away would do
        return None
    at_most = None if served is None else exact((routes.steps - served) * instance.step)
    return Unserved(exact((routes.steps - bound) * instance.step), at_most, exact(routes.steps * instance.step))


def _choices(routes: Routes, policy: Policy) -> int:
    blocked = sum(len(group.routes) ** 2 // 2 for group in routes.groups) if policy is Policy.CLOSEST else 0
    return (len(routes.instance.nodes) + len(routes.routes) + blocked) * len(routes.instance.object_types)


def _with_best_plan(program: PlanProgram, bound: int, clock: Clock) -> tuple[int | None, int]:
    """The steps that the best plan found serves, and a bound on those of any plan."""
    instance, policy, served = program.routes.instance, program.policy, None
    values = program.proposed(min(clock.left / 2, SEARCH_SECONDS))
    if values is not None and not (plan := program.plan(values)).broken_rules(instance):
        routes = Routes(instance, policy, plan.held, plan.capacities(instance), clock.tick)
        served = Router(routes).most_served(clock).gain
    if policy is Policy.UPWARDS:
        program.forbid_splitting()
    if served != bound and len(program.rows) <= Z3_ROWS:
        lowest = 0 if served is None else served + 1
        better, bound = program.improve(lowest, bound, clock.lasting(min(clock.left, SEARCH_SECONDS)))
        served = served if better is None else sum(better[: len(program.routes.routes)])
    return served, bound
