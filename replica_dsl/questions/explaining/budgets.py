"""The least budget that gives a placement. It is the optimum of another objective, so one solve mostly finds it."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.usage import usages
from replica_dsl.common.variants import without_costs, without_suffixed
from replica_dsl.questions.explaining.constraints import Constraint, changed
from replica_dsl.questions.explaining.oracle import Oracle
from replica_solvers.model import UNLIMITED, Basis, Instance, Node, Number, Objective, Status, exact

LATE_PARTS = 10_000  # a budget of late requests is offered in hundredths of a percent


class LeastBudget(NamedTuple):
    value: Number | None  # None if none was found to give a placement
    is_proved: bool  # that no smaller one does, or none at all


def least_budget(oracle: Oracle, budget: Constraint) -> LeastBudget | None:
    """None where no objective counts it.

    Sites are counted by giving each the same cost, which a budget for storage beside it does not allow.
    """
    if budget.key == "late":
        return _least_late(oracle, budget)
    if budget.key == "storage":
        variant = changed(oracle.instance, [budget.dropped()])
    elif budget.key == "sites" and oracle.instance.budget.storage == UNLIMITED:
        variant = _priced_by_site(oracle.with_largest_servers(changed(oracle.instance, [budget.dropped()])))
    else:
        return None
    result = oracle.solved(without_costs(variant, storage=1), oracle.policy, oracle.clock.left)
    return LeastBudget(result.cost, result.status in (Status.OPTIMAL, Status.INFEASIBLE))


def _least_late(oracle: Oracle, budget: Constraint) -> LeastBudget:
    """The budget holds in each scenario, and the objective sums them. So with several, the optimum only brackets it."""
    instance = oracle.instance
    variant = replace(
        instance,
        vertices=instance.columns,
        objective=Objective(storage=0, late=1),
        budget=instance.budget._replace(late=None),
        scenarios=tuple(scenario._replace(weight=1) for scenario in instance.scenarios),
    )
    has_several = len(instance.scenarios) > 1
    options = oracle.clock.share(1 / (1 + has_several)).options()
    result = solve_checked(oracle.with_largest_servers(variant), oracle.policy, "auto", options)
    if result.placement is None:
        return LeastBudget(None, (result.status, result.basis) == (Status.INFEASIBLE, Basis.EXACT))
    amounts = [(each.late_requests(), each.requests()) for each in usages(result.instance, result.assignment).values()]
    high = max(_in_parts(*pair) for pair in amounts)
    proved = result.lower_bound if result.basis is Basis.EXACT else 0
    low = _in_parts(proved or 0, sum(requests for _, requests in amounts))
    while has_several and low < high:
        middle = (low + high) // 2
        if (answer := oracle.serves_all([budget._replace(value=exact(Fraction(middle, LATE_PARTS)))])) is None:
            break
        low, high = (low, middle) if answer else (middle + 1, high)
    return LeastBudget(exact(Fraction(high, LATE_PARTS)), low == high)


def _in_parts(late: Number, requests: Number) -> int:
    return math.ceil(Fraction(late * LATE_PARTS, requests or 1))


def _priced_by_site(instance: Instance) -> Instance:
    setup = int(len(instance.objects) > 1)  # with one object a replica is a site, and the plainer key will do
    vertices = (
        replace(without_suffixed(vertex, "cost"), cost=1 - setup, setup=setup) if isinstance(vertex, Node) else vertex
        for vertex in instance.vertices
    )
    return replace(instance, vertices=tuple(vertices), servers=tuple(s._replace(cost=0) for s in instance.servers))
