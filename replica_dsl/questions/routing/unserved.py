"""The fewest requests that a network must leave unserved, whatever its replicas and servers are.

With every node as large as it can be and holding everything, the routes bound what any plan serves. Under Upwards and
Multiple that plan is also the best, unless disks or a budget forbid it. Otherwise a greedy plan is tried, and then an
integer program chooses one.
"""

from typing import NamedTuple

from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.questions.routing.disks import Disks
from replica_dsl.questions.routing.plan_program import PlanProgram
from replica_dsl.questions.routing.router import Router
from replica_dsl.questions.routing.routes import ONLY_PRICED, ROUTED, RouteTable
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.model import Feature, Instance, Number, Policy, Unsupported, exact, features_of

SERVERS = {Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.SETUP}
ALLOW_EVERYTHING = ROUTED | ONLY_PRICED | SERVERS | {Feature.PINNED}
CHOSEN = ALLOW_EVERYTHING | {Feature.DISK, Feature.BUDGET}  # what `PlanProgram` models
MOST_CHOICES = 20_000  # of replicas, and of routes that a replica may block; HiGHS needs minutes for more
Z3_ROWS = 5_000  # with more, Z3 proves nothing within its time
NO_PLAN = -1  # in place of the steps that are served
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
    """For an instance that is known to have no placement.

    None if not even turning every request away would give one, if there was no time, or if the tree is too deep.
    """
    features = features_of(instance)
    is_best = policy is not Policy.CLOSEST and features <= ALLOW_EVERYTHING
    try:
        disks = Disks(routes := RouteTable.to_every_node(instance, policy if is_best else Policy.MULTIPLE, clock.tick))
        if not disks.pins_fit():
            return None
        routed = Router(routes).most_served(clock)
        bound = min(routed.bound, routes.steps - max(1, disks.least_lost()))
        served = routed.gain if is_best else _served_by(disks.greedy_plan(), instance, policy, clock)
        if not is_best and served != bound and features <= CHOSEN and _choices(routes, policy) <= MOST_CHOICES:
            apart = RouteTable.to_every_node(instance, Policy.MULTIPLE, clock.tick, by_home=True)
            served, bound = _with_best_plan(PlanProgram(apart, policy), served, bound, clock)
    except (Stopped, Unsupported):
        return None
    if bound < 0:
        return None
    at_most = None if served == NO_PLAN else exact((routes.steps - served) * instance.step)
    return Unserved(exact((routes.steps - bound) * instance.step), at_most, exact(routes.steps * instance.step))


def _served_by(plan: FixedPlan, instance: Instance, policy: Policy, clock: Clock) -> int:
    if plan.broken_rules(instance):
        return NO_PLAN
    return (
        Router(RouteTable(instance, policy, plan.held, plan.capacities(instance), clock.tick)).most_served(clock).gain
    )


def _choices(routes: RouteTable, policy: Policy) -> int:
    blocked = sum(len(group.routes) ** 2 // 2 for group in routes.groups) if policy is Policy.CLOSEST else 0
    return (len(routes.instance.nodes) + len(routes.routes) + blocked) * len(routes.instance.object_types)


def _with_best_plan(program: PlanProgram, served: int, bound: int, clock: Clock) -> tuple[int, int]:
    """Improves on the steps that some plan serves, and on the bound for any."""
    if (values := program.proposed(min(clock.left / 2, SEARCH_SECONDS))) is not None:
        served = max(served, _served_by(program.plan(values), program.routes.instance, program.policy, clock))
    if program.policy is Policy.UPWARDS:
        program.forbid_splitting()
    if served != bound and len(program.rows) <= Z3_ROWS:
        better, bound = program.improve(served + 1, bound, clock.lasting(min(clock.left, SEARCH_SECONDS)))
        served = served if better is None else sum(better[: len(program.routes.routes)])
    return served, bound
