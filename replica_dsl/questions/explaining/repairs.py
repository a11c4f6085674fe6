"""The least change to one value that gives a placement. Such a value lies in every conflict, so one is enough."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple, Self, cast

from replica_dsl.language.limits import LARGEST_EXPONENT
from replica_dsl.questions.explaining.budgets import least_budget
from replica_dsl.questions.explaining.constraints import Constraint, delays, late_budget
from replica_dsl.questions.explaining.oracle import Answer, Oracle
from replica_solvers.model import MOST_DECIMALS, UNLIMITED, Instance, Limit, Number, Unit, common_unit, exact
from replica_solvers.model.keys import MOST_SLOTS
from replica_solvers.model.later_fields import LaterFields

FINEST = Fraction(1, 10**MOST_DECIMALS)
LARGEST = 10**LARGEST_EXPONENT
GROWTH_STEP = Fraction(1, 1000)
# A budget is changed first, then what may fail, then hardware, then these. To turn requests away is the last resort.
LATER_KEYS = ("bandwidth", "qos", "pinned", "growth", "requests")
DEMAND_KEYS = ("growth", "requests")


class _Repair(NamedTuple):
    vertex: str | None
    key: str
    object: str | None
    value: Limit
    was: Limit
    least: bool
    server: str | None


class Repair(LaterFields, _Repair):
    """With `value` instead of `was`, the whole instance was solved. `least`: the next smaller change was refuted."""

    scenario: str | None = None
    to: str | None = None

    def __new__(
        cls,
        vertex: str | None,
        key: str,
        object: str | None,
        value: Limit,
        was: Limit,
        least: bool,
        server: str | None = None,
        scenario: str | None = None,
        to: str | None = None,
    ) -> Self:
        return super().__new__(cls, vertex, key, object, value, was, least, server)._with(scenario=scenario, to=to)

    @classmethod
    def of(cls, constraint: Constraint, value: Limit, least: bool) -> "Repair":
        vertex, key, kind, was, server = constraint
        return cls(vertex, key, kind, value, was, least, server, constraint.scenario, constraint.to)

    @property
    def constraint(self) -> Constraint:
        """As it was."""
        return Constraint(self.vertex, self.key, self.object, self.was, self.server, self.scenario, self.to)


class Ladder(NamedTuple):
    """The values worth trying, from the least change, rung 0, to the greatest, rung `top`."""

    value: Callable[[int], Number]
    top: int


def find_repairs(
    oracle: Oracle, conflict: list[Constraint], demands: list[Constraint], share: float
) -> tuple[list[Repair], list[Constraint]]:
    """The repairs, and the constraints of which it stayed open whether they give one, in a share of the time."""
    questions: list[Callable[[list[Constraint]], Answer]]
    questions = [*(partial(oracle.serves, part) for part in _surroundings(conflict, demands)), oracle.serves_all]
    repairs, unsettled = [], []
    clock = oracle.whole_clock.share(share)
    for done, constraint in enumerate(sorted(conflict, key=_turn)):
        oracle.allow(share / min(3, len(conflict) - done))
        if clock.spent or oracle.clock.spent:
            unsettled.append(constraint)
            continue
        if constraint.statement == "budget" and (least := least_budget(oracle, constraint)):
            if least.value is not None:
                repairs.append(Repair.of(constraint, least.value, least.is_proved))
            elif not least.is_proved:
                unsettled.append(constraint)
            continue
        search = _RungSearch(constraint, _ladder(oracle.instance, constraint, demands))
        for question in questions:
            search.narrow(question)
        works = search.works
        if constraint.key == "requests" and late_budget(oracle.instance):  # fewer requests then let fewer be late
            search.refuted = -1
            search.narrow(
                lambda changes: oracle.serves_all([*changes, *map(Constraint.dropped, late_budget(oracle.instance))])
            )
        if works is not None:
            repairs.append(Repair.of(constraint, search.ladder.value(works), works == search.refuted + 1))
        elif search.refuted < search.ladder.top:
            unsettled.append(constraint)
    return repairs, unsettled


def _turn(constraint: Constraint) -> tuple[bool, bool, int]:
    """One node is changed before a type of server."""
    key, statement = constraint.key, constraint.statement
    return (
        key in DEMAND_KEYS,
        statement == "server",
        1 + LATER_KEYS.index(key) if key in LATER_KEYS else -2 * (statement == "budget") - (key == "protected"),
    )


def _surroundings(conflict: list[Constraint], demands: list[Constraint]) -> Iterator[list[Constraint]]:
    """Ever more demands around the conflict. What fails for a part fails for all, and is far quicker to refute."""
    core = set(conflict)
    places = [place for place, demand in enumerate(demands) if demand in core]
    if not places:
        return
    if 4 * len(places) < len(demands):
        yield [demands[place] for place in places]
    margin = 32
    while 4 * len(part := demands[max(0, places[0] - margin) : places[-1] + margin]) < len(demands):
        yield part
        margin *= 8


class _RungSearch:
    def __init__(self, constraint: Constraint, ladder: Ladder) -> None:
        self.constraint = constraint
        self.ladder = ladder
        self.refuted = -1  # this rung and all below it give no placement
        self.works: int | None = None  # the lowest rung that the latest question accepted

    def narrow(self, question: Callable[[list[Constraint]], Answer]) -> None:
        """Tries the lowest rung that is open, then the top, then gallops up and bisects.

        Once a question is too hard to decide, so are its neighbours, and it only bisects.
        """
        self.works = None
        low, top = self.refuted + 1, self.ladder.top
        if low > top or self._accepts(question, low) or low == top or not self._accepts(question, top):
            return
        high, stride = top, 1 if self.refuted == low else top
        while high - low > 1:
            rung = min(low + stride, (low + high) // 2)
            if self._accepts(question, rung):
                high = rung
            else:
                low, stride = rung, 2 * stride if self.refuted == rung else top

    def _accepts(self, question: Callable[[list[Constraint]], Answer], rung: int) -> bool:
        answer = question([self.constraint._replace(value=self.ladder.value(rung))])
        if answer:
            self.works = rung
        elif answer is False:
            self.refuted = rung
        return bool(answer)


def _ladder(instance: Instance, constraint: Constraint, demands: list[Constraint]) -> Ladder:
    """By what the key counts in."""
    now, step, kinds = Fraction(constraint.value), instance.step, instance.object_types
    if constraint.key == "requests":
        return _downwards(now, _last_decimal([step, now]))
    if constraint.key == "growth":
        return _downwards(now, _last_decimal([GROWTH_STEP, now]))
    match constraint.declared.unit:
        case Unit.WORD:
            return Ladder(lambda _: cast(Number, constraint.dropped().value), 0)
        case Unit.TIME:
            times = sorted({exact(delay) for _, delay in delays(instance, constraint) if now < delay <= LARGEST})
            return Ladder(times.__getitem__, len(times) - 1)
        case Unit.COUNT:
            return _multiples(now, 1, MOST_SLOTS if constraint.key == "slots" else len(instance.nodes))
        case Unit.SPACE:
            unit, most = common_unit(kind.space for kind in kinds), sum(kind.space for kind in kinds)
        case Unit.REQUESTS:
            weight = {kind.name: kind.work if constraint.key == "capacity" else kind.size for kind in kinds}
            unit = common_unit(step * each for each in weight.values())  # every load is a multiple of this
            weight.setdefault(None, sum(weight[kind.name] * kind.share for kind in kinds))  # plain, in a scenario
            growth = 2 * max(s.growth for s in instance.scenarios) if instance.scenarios else 1  # and for its rounding
            most = Fraction(sum(demand.value * weight[demand.object] for demand in demands)) * growth + unit
        case _:  # something of which each server takes a part
            taken = [getattr(server, constraint.key) for server in instance.servers]
            unit, most = common_unit(taken), MOST_SLOTS * max(taken)
    if constraint.statement == "server":  # several servers add up, so each may need less than a whole unit more
        values = [getattr(server, constraint.key) for server in instance.servers]
        unit = _last_decimal([unit, *(value for value in values if value != UNLIMITED)])
    return _multiples(now, FINEST if unit % FINEST else unit, most)


def _downwards(now: Fraction, unit: Number) -> Ladder:
    return Ladder(lambda rung: exact(now - (rung + 1) * unit), now // unit - 1)


def _multiples(now: Fraction, unit: Number, most: Number) -> Ladder:
    first, last = now // unit + 1, min(-(-most // unit), LARGEST // unit)
    return Ladder(lambda rung: exact((first + rung) * unit), last - first)


def _last_decimal(numbers: list[Number]) -> Number:
    steps = (Fraction(1, 10**decimals) for decimals in range(MOST_DECIMALS))
    return exact(next((step for step in steps if not any(number % step for number in numbers)), FINEST))
