"""`--then read`: of the placements that cost no more than a result, one with the least distance."""

from dataclasses import replace

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.checker.cost import cost_terms
from replica_solvers.control.clock import Clock
from replica_solvers.model import Objective, Status
from replica_solvers.problem.lowering import lower

THEN = ("read",)
FIRST_SHARE = 0.5  # of the time, for the cheapest


def nearest(result: CheckedResult, clock: Clock) -> CheckedResult:
    """Distance is added to the objective, whose other weights grow until one unit of cost outweighs all of it."""
    instance, weights = result.instance, result.instance.objective
    if result.placement is None or result.cost is None:
        return result
    by_distance = replace(instance, vertices=instance.columns, objective=Objective(0, 1, late=weights.late and 0))
    distance = cost_terms(by_distance, result.placement).read
    factor = distance // lower(instance).cost_unit + 1
    heavier = {key: getattr(weights, key) for key in ("storage", "read", "write", "late", "transit")}
    heavier = {key: weight and weight * factor for key, weight in heavier.items()} | {"read": weights.read * factor + 1}
    both = replace(instance, vertices=instance.columns, objective=weights._replace(**heavier))
    found = solve_checked(both, result.policy, "auto", clock.options())
    if found.placement is None or found.cost is None or found.cost >= factor * result.cost + distance:
        return result
    terms = cost_terms(instance, found.placement)
    status = Status.OPTIMAL if terms.total == result.lower_bound else Status.FEASIBLE
    if terms.total > result.cost or (result.lower_bound or 0) > terms.total:
        return result
    return replace(result, placement=found.placement, cost=terms.total, terms=terms, status=status)
