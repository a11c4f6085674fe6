"""The least change to one value that gives a placement. Such a value lies in every conflict, so one is enough."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from replica_dsl.explaining.constraints import Constraint, delays
from replica_dsl.explaining.oracle import Answer, Oracle
from replica_dsl.language.limits import LARGEST_EXPONENT
from replica_solvers.model import MOST_DECIMALS, Instance, Limit, Number, common_unit, exact

FINEST = Fraction(1, 10**MOST_DECIMALS)
LARGEST = 10**LARGEST_EXPONENT
KEYS_IN_TURN = ("capacity", "bandwidth", "qos", "pinned", "requests")  # to turn requests away is the last resort


class Repair(NamedTuple):
    """With `value` instead of `was`, the whole instance was solved. `least`: the next smaller change was refuted."""

    vertex: str
    key: str
    object: str | None
    value: Limit
    was: Limit
    least: bool


class Ladder(NamedTuple):
    """The values worth trying, from the least change, rung 0, to the greatest, rung `top`."""

    value: Callable[[int], Number]
    top: int


def find_repairs(
    oracle: Oracle, conflict: list[Constraint], demands: list[Constraint]
) -> tuple[list[Repair], list[Constraint]]:
    """The repairs, and the constraints of which it stayed open whether they give one."""
    questions: list[Callable[[list[Constraint]], Answer]]
    questions = [*(partial(oracle.serves, part) for part in _surroundings(conflict, demands)), oracle.serves_all]
    repairs, unsettled = [], []
    for done, constraint in enumerate(sorted(conflict, key=lambda each: KEYS_IN_TURN.index(each.key))):
        oracle.allow(1 / min(3, len(conflict) - done))
        if oracle.clock.spent:
            unsettled.append(constraint)
            continue
        search = _RungSearch(constraint, _ladder(oracle.instance, constraint, demands))
        for question in questions:
            search.narrow(question)
        if search.works is not None:
            value = search.ladder.value(search.works)
            least = search.works == search.refuted + 1
            repairs.append(Repair(constraint.vertex, constraint.key, constraint.object, value, constraint.value, least))
        elif search.refuted < search.ladder.top:
            unsettled.append(constraint)
    return repairs, unsettled


def _surroundings(conflict: list[Constraint], demands: list[Constraint]) -> Iterator[list[Constraint]]:
    """Ever more demands around the conflict. What fails for a part fails for all, and is far quicker to refute."""
    core = set(conflict)
    places = [place for place, demand in enumerate(demands) if demand in core]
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
    now, step = Fraction(constraint.value), instance.step
    if constraint.key == "pinned":
        return Ladder(lambda _: False, 0)
    if constraint.key == "qos":
        times = sorted({exact(delay) for _, delay in delays(instance, constraint) if now < delay <= LARGEST})
        return Ladder(times.__getitem__, len(times) - 1)
    if constraint.key == "requests":
        return Ladder(lambda rung: exact(now - (rung + 1) * step), now // step - 1)
    weight = {kind.name: kind.work if constraint.key == "capacity" else kind.size for kind in instance.object_types}
    unit = common_unit(step * each for each in weight.values())  # every load is a multiple of this
    unit = FINEST if unit % FINEST else unit
    everything = sum(demand.value * weight[demand.object] for demand in demands)
    first, last = now // unit + 1, int(min(everything + unit, LARGEST) // unit)
    return Ladder(lambda rung: exact((first + rung) * unit), last - first)
