"""Cuts an infeasible instance down to constraints that are all needed to keep it so."""

from collections.abc import Callable

from replica_dsl.questions.explaining.constraints import Constraint, limits_on
from replica_dsl.questions.explaining.hotspots import hottest
from replica_dsl.questions.explaining.oracle import Answer, Oracle

MANY_DEMANDS = 1_000  # fewer are halved quickly enough


def minimal_conflict(oracle: Oracle, demands: list[Constraint]) -> tuple[list[Constraint], bool]:
    """Constraints that no placement meets, and whether each was shown to be needed.

    Demands go first, since fewer of them make every later question smaller. A demand that was needed under all the
    limits is still needed under fewer.
    """
    oracle.allow(0.5)
    if len(demands) > MANY_DEMANDS and oracle.serves(guess := hottest(oracle.instance, demands)) is False:
        demands = guess
    demands, demands_needed = _shrink(oracle, demands, oracle.serves)
    limits = limits_on(oracle.instance, oracle.involved(demands), demands)

    def serves_within(kept: list[Constraint]) -> Answer:
        return oracle.serves(demands, [limit.dropped() for limit in set(limits) - set(kept)])

    oracle.allow(0.4)
    binding, limits_needed = _shrink(oracle, limits, serves_within)
    return demands + binding, demands_needed and limits_needed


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
