"""The induction: at each step, every outcome of the fronts below is matched, unservable, or too dear."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, product

from replica_dsl.checker.frame import Frame, Room
from replica_dsl.checker.outside import Outside
from replica_dsl.checker.pending import Pair, Parts, can_be_served, left_by_replica, left_if_split, no_harder
from replica_dsl.checker.rounds import Rejected, Round
from replica_dsl.checker.steps import cheapest_by_total, is_large, sums_below
from replica_solvers.model import Policy


def check_fronts(
    frame: Frame, round_: Round, outside: list[list[Outside]] | None, target: int, tick: Callable[[], None]
) -> bool:
    """Checks each listed front, children first. Returns False as soon as one that holds is empty."""
    for node in sorted(round_.fronts, reverse=True):
        fronts, children = round_.fronts[node], round_.children[node]
        for index, front in enumerate(fronts):
            tick()
            room = frame.leaving[node] if index > len(children) else frame.inside[node]
            step = Step(frame.policy, front, room, outside[node][index] if outside else None, target, tick)
            outcomes: Iterable[Pair]
            if index == 0:
                name, outcomes = "start", [(frame.own[node], 0, frame.parts[node])]
            elif index <= len(children):
                name, outcomes = "join", step.joined(fronts[index - 1], round_.fronts[children[index - 1]][-1])
            else:
                name, outcomes = "place", step.placed(frame, node, fronts[index - 1])
            if missing := step.first_missing(outcomes):
                raise Rejected(
                    f"the {name} front at {frame.names[node]} has nothing as good as"
                    f" {missing[0]} pending at a cost of {missing[1]} units"
                )
            if not front:
                return False
    return True


class Step:
    """A listed front, and the reasons for which an outcome need not be in it."""

    def __init__(
        self,
        policy: Policy,
        front: list[Pair],
        room: Room,
        outside: Outside | None,
        target: int,
        tick: Callable[[], None],
    ) -> None:
        self.policy, self.room, self.outside, self.target, self.tick = policy, room, outside, target, tick
        self.plain = cheapest_by_total([pair for pair in front if not pair[2]], target)
        self.shaped = [pair for pair in reversed(front) if pair[2]]
        self.seen = set(self.shaped)

    def first_missing(self, outcomes: Iterable[Pair]) -> Pair | None:
        for total, cost, parts in outcomes:
            if self._is_open(total, cost) and not self._is_matched(total, cost, parts):
                return total, cost, parts
        return None

    def joined(self, left: list[Pair], right: list[Pair]) -> Iterator[Pair]:
        """The sums of two fronts, less some that are plainly settled."""
        if is_large(left, right, self.plain) and not any(pair[2] for pair in (*left, *right)):
            yield from sums_below(left, right, self.room.total, self.plain, self.tick)
            return
        right_groups = _by_total_and_cost(right)
        for more, dearer, lefts in _by_total_and_cost(left):
            self.tick()
            for total, cost, rights in right_groups:
                if self._is_open(total + more, cost + dearer):
                    yield from ((total + more, cost + dearer, a + b) for a, b in product(lefts, rights))

    def placed(self, frame: Frame, node: int, front: list[Pair]) -> Iterator[Pair]:
        """Each pair on the far side of the node's link, without a replica on the node and with one."""
        capacity, price, toll = frame.capacity[node], frame.cost[node], frame.toll[node]
        for total, cost, parts in front:
            if not frame.pinned[node]:
                yield total, cost + toll * total, parts
            if total <= capacity:
                yield 0, cost + price, ()
            elif self.policy is not Policy.CLOSEST:
                yield from self._overflows(total, cost + price, parts, capacity, toll)

    def _overflows(self, total: int, cost: int, parts: Parts, capacity: int, toll: int) -> Iterator[Pair]:
        def may_leave(left: int) -> bool:
            self.tick()
            return self._is_open(left, cost + toll * left)

        # What is left if every part may split beats every other outcome, so it may spare us the subsets.
        easiest = total - capacity, cost + toll * (total - capacity), left_if_split(parts, capacity)
        if not any(grain for grain, _, _ in parts):
            yield easiest
            return
        if not self.first_missing([easiest]):
            return
        for left, left_parts in left_by_replica(total, parts, capacity, may_leave):
            yield left, cost + toll * left, left_parts

    def _is_open(self, total: int, cost: int) -> bool:
        """Whether the total and the cost leave an outcome to account for. If not, nor do any larger ones."""
        if total > self.room.total or cost >= self.plain.at(total):
            return False
        return self.outside is None or cost + self.outside.at(total) < self.target

    def _is_matched(self, total: int, cost: int, unordered: Parts) -> bool:
        self.tick()
        parts = tuple(sorted(unordered, reverse=True))
        if parts and self.policy is Policy.CLOSEST:
            parts = ((0, max(part[1] for part in parts), total),)  # one replica takes them all
        if (total, cost, parts) in self.seen or not can_be_served(parts, self.room.largest, self.room.capacity):
            return True
        for index, (listed_total, listed_cost, listed) in enumerate(self.shaped):
            if listed_total <= total and listed_cost <= cost and no_harder(listed, parts):
                self.shaped.insert(0, self.shaped.pop(index))  # the next outcome is likely to be much the same
                return True
        return False


def _by_total_and_cost(front: list[Pair]) -> list[tuple[int, int, list[Parts]]]:
    return [(total, cost, [pair[2] for pair in pairs]) for (total, cost), pairs in groupby(front, lambda p: p[:2])]
