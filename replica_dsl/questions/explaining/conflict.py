"""Cuts an infeasible instance down to constraints that are all needed to keep it so."""

from collections.abc import Callable
from operator import methodcaller

from replica_dsl.questions.explaining.constraints import Constraint, demands_of, late_budget, limits_on, scenarios_of
from replica_dsl.questions.explaining.hotspots import hottest
from replica_dsl.questions.explaining.oracle import Answer, Oracle

MANY_DEMANDS = 1_000  # fewer are halved quickly enough


def minimal_conflict(oracle: Oracle, demands: list[Constraint]) -> tuple[list[Constraint], bool]:
    """Constraints that no placement meets, and whether each was shown to be needed.

    Scenarios and demands go first, since fewer of them make every later question smaller. A demand that was needed
    under all the limits is still needed under fewer. Where the budget of late requests is needed, so is all the demand
    that it is a part of.
    """
    instance, every = oracle.instance, scenarios_of(oracle.instance)
    sent = {s.name: sum(instance.columns.profiles.map(methodcaller("requests_during", s))) for s in instance.scenarios}
    every.sort(key=lambda each: sent[str(each.scenario)])  # the last is the likeliest to stay
    oracle.allow(0.4)
    scenarios, scenarios_needed = _shrink(oracle, every, lambda kept: oracle.serves_all(_dropped(every, kept)))
    idle, late = _dropped(every, scenarios), late_budget(instance)
    demands = demands_of(instance, [each.scenario for each in scenarios]) if idle else demands

    oracle.allow(0.5)
    demands_needed = False
    if not late or oracle.serves(demands, idle) is False:
        if len(demands) > MANY_DEMANDS and oracle.serves(guess := hottest(instance, demands), idle) is False:
            demands = guess
        demands, demands_needed = _shrink(oracle, demands, lambda kept: oracle.serves(kept, idle))
        late = []
    limits = [each for each in limits_on(instance, oracle.involved(demands), demands) if each.key != "late"]

    oracle.allow(0.4)
    binding, limits_needed = _shrink(
        oracle, limits, lambda kept: oracle.serves(demands, [*idle, *late, *_dropped(limits, kept)])
    )
    return scenarios + demands + binding + late, scenarios_needed and demands_needed and limits_needed


def _dropped(constraints: list[Constraint], kept: list[Constraint]) -> list[Constraint]:
    return [each.dropped() for each in set(constraints).difference(kept)]


def _shrink(
    oracle: Oracle, conflict: list[Constraint], can_meet: Callable[[list[Constraint]], Answer]
) -> tuple[list[Constraint], bool]:
    """Drops halves, then quarters, down to single constraints, wherever the rest is proved to conflict still.

    It takes O(k log n) questions to find k constraints among n, and where they lie together the questions shrink
    geometrically. What it holds is a conflict at every moment, so it can stop at any.
    """
    size = len(conflict)
    while True:
        size = max(1, (min(size, len(conflict)) + 1) // 2)
        start, undecided = 0, False
        while start < len(conflict):
            if oracle.clock.spent:
                return conflict, False
            rest = conflict[:start] + conflict[start + size :]
            if (answer := can_meet(rest)) is False:
                conflict = rest
            else:
                start, undecided = start + size, undecided or answer is None
        if size == 1:
            return conflict, not undecided
