"""The paper's three lower bounds. Each holds under every policy."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from replica_solvers.control.clock import Clock, Options, Stopped
from replica_solvers.methods import table as methods
from replica_solvers.mip.compact import Compact
from replica_solvers.mip.confirmation import confirm
from replica_solvers.mip.driver import trusted_magnitude
from replica_solvers.mip.paper import Paper
from replica_solvers.mip.process import solver_process
from replica_solvers.mip.relaxation import RationalOptimum, relax
from replica_solvers.model import Basis, Instance, Limit, Policy, Status, exact, refuse_unless_supported
from replica_solvers.problem.constructs import CATALOGUE, LIMITS, Construct
from replica_solvers.problem.lowering import CONSTRUCT_OF, lower
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search
from replica_solvers.problem.tree import Choices, Tree

DECIMALS = 6  # of the rational bound, beyond those of the costs
WIDEST_RATIONAL = 10**9  # HiGHS takes a coefficient for 0 if it is this much smaller than another
STOPPED = "stopped before the end"
WIDE = "the numbers are too wide for floating point"


class Bound(NamedTuple):
    """No placement costs less than `value`. Infinity says that there is none; None, that nothing was shown."""

    value: Limit | None
    basis: Basis = Basis.EXACT
    unfinished: str | None = None  # why `value` is missing, or less than the paper's bound


class BoundRow(NamedTuple):
    name: str
    section: str
    bound: Bound
    seconds: float


def lower_bounds(instance: Instance, options: Options) -> Iterator[BoundRow]:
    """All three, within one time limit."""
    supported = CATALOGUE | {Construct.MESH}
    refuse_unless_supported(instance, "the bounds", [key for key, each in CONSTRUCT_OF.items() if each in supported])
    clock = Clock.of(options)
    table: list[tuple[str, str, Callable[[Instance, Options], Bound], float]] = [
        ("volume", "3.4", volume_bound, 1),
        ("rational", "5.3", rational_bound, 1 / 2),
        ("mixed", "7.1", mixed_bound, 1),
    ]
    for name, section, function, share in table:
        step = clock.share(share)
        if function is not volume_bound and clock.spent:
            bound = Bound(None, unfinished=STOPPED)
        else:
            bound = function(instance, replace(options, time_limit=step.seconds))
        yield BoundRow(name, section, bound, step.elapsed)


def volume_bound(instance: Instance, _: Options) -> Bound:
    """§3.4, requests over capacity, for each object. With equal servers it is ⌈Σ r / W⌉ replicas."""
    problem = lower(instance)
    units = sum(tree.access_cost + _cost_of_capacity(problem.choices(k), tree) for k, tree in enumerate(problem.trees))
    return Bound(math.inf if isinstance(units, float) else exact(units * problem.cost_unit))


def _cost_of_capacity(choices: Choices, tree: Tree) -> int | float:
    """The pinned replicas, and enough others for the requests: so many of the cheapest, or the best value in parts.

    A node with several choices counts with its largest capacity, at its least cost.
    """
    if not all(choices):
        return math.inf
    replicas = [[choice for choice in each if choice.replica] for each in choices]
    best = {n: (each[0].cost, max(choice.capacity for choice in each)) for n, each in enumerate(replicas) if each}
    pinned = [best.pop(node) for node in tree.nodes if tree.pinned[node]]
    paid = sum(cost for cost, _ in pinned)
    missing = sum(demand.requests for demand in tree.demands) - sum(capacity for _, capacity in pinned)
    servers = [(cost, min(capacity, missing)) for cost, capacity in best.values() if capacity]
    if missing <= 0:
        return paid
    if sum(capacity for _, capacity in servers) < missing:
        return math.inf
    largest_first = sorted((capacity for _, capacity in servers), reverse=True)
    fewest = 1 + sum(reached < missing for reached in accumulate(largest_first))
    by_count = sum(sorted(cost for cost, _ in servers)[:fewest])
    by_value = 0
    for cost, capacity in sorted(servers, key=lambda server: Fraction(*server)):
        by_value += math.ceil(Fraction(cost * min(capacity, missing), capacity))
        if (missing := missing - capacity) <= 0:
            break
    return paid + max(by_count, by_value)


def rational_bound(instance: Instance, options: Options) -> Bound:
    """§5.3, the program of Multiple over the rationals: the paper's, or with extensions the compact one."""
    try:
        search = Search(instance, Policy.MULTIPLE, options)
        formulate = Paper if search.problem.constructs <= LIMITS else Compact
        program = formulate(search.problem, search.policy, search.tick).program
        with solver_process() as process:
            found = relax(program, process, search.clock.deadline, search.tick)
    except TooLarge as error:
        return Bound(None, unfinished=str(error))
    except Stopped:
        return Bound(None, unfinished=STOPPED)
    if program.plainly_infeasible:
        return Bound(math.inf)
    if isinstance(found, RationalOptimum):
        # Costs are whole in units, so no rounding that stays within the unit can make the bound false.
        units = round(max(found.bound, Fraction(0)), DECIMALS)
        return Bound(
            exact(units * search.problem.cost_unit), unfinished=WIDE if program.magnitude > WIDEST_RATIONAL else None
        )
    if found == math.inf and program.magnitude <= trusted_magnitude(None, search.parameters):
        search.raise_bound(math.inf, Basis.FLOATING_POINT)
        confirm(search)
        if search.bound == math.inf:
            return Bound(math.inf, search.basis)
    return Bound(None, unfinished=WIDE if found == math.inf else STOPPED)


def mixed_bound(instance: Instance, options: Options) -> Bound:
    """§7.1, with only x whole. With x fixed Multiple is a flow problem, so this is its optimum, which `auto` finds.

    Several objects make no flow problem; their optimum under Multiple is then a bound at least as high.
    """
    result = methods.run(instance, Policy.MULTIPLE, "auto", options)
    if result.status is Status.INFEASIBLE:
        return Bound(math.inf, result.basis)
    return Bound(result.lower_bound, result.basis, None if result.status is Status.OPTIMAL else STOPPED)
