"""The induction: at each step, every outcome of the fronts below is matched, unservable, or too dear."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, product

from replica_dsl.checker.completion import Completion
from replica_dsl.checker.integer_tree import IntegerTree, NodeChoice, UpstreamLimits
from replica_dsl.checker.residual import Label, Parts, can_be_served, left_by_replica, left_if_split, no_harder
from replica_dsl.checker.rounds import Rejected, Round
from replica_dsl.checker.steps import cheapest_by_total, is_large, sums_below
from replica_solvers.model import Policy


def check_fronts(
    tree: IntegerTree, round_: Round, completion: list[list[Completion]] | None, target: int, tick: Callable[[], None]
) -> bool:
    """Checks each listed front, children first. Returns False as soon as one that holds is empty."""
    for node in sorted(round_.fronts, reverse=True):
        fronts, children = round_.fronts[node], round_.children[node]
        for index, front in enumerate(fronts):
            tick()
            upstream = tree.leaving[node] if index > len(children) else tree.inside[node]
            step = Step(tree.policy, front, upstream, completion[node][index] if completion else None, target, tick)
            outcomes: Iterable[Label]
            if index == 0:
                name, outcomes = "start", [(tree.own[node], 0, tree.parts[node])]
            elif index <= len(children):
                name, outcomes = "join", step.joined(fronts[index - 1], round_.fronts[children[index - 1]][-1])
            else:
                name, outcomes = "place", step.placed(tree.choices[node], tree.read_cost[node], fronts[index - 1])
            if missing := step.first_missing(outcomes):
                raise Rejected(
                    f"the {name} front at {tree.names[node]} has nothing as good as"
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
        front: list[Label],
        upstream: UpstreamLimits,
        completion: Completion | None,
        target: int,
        tick: Callable[[], None],
    ) -> None:
        self.policy, self.upstream, self.completion, self.target, self.tick = policy, upstream, completion, target, tick
        self.plain = cheapest_by_total([label for label in front if not label[2]], target)
        self.with_parts = [label for label in reversed(front) if label[2]]
        self.seen = set(self.with_parts)

    def first_missing(self, outcomes: Iterable[Label]) -> Label | None:
        for total, cost, parts in outcomes:
            if self._is_open(total, cost) and not self._is_matched(total, cost, parts):
                return total, cost, parts
        return None

    def joined(self, left: list[Label], right: list[Label]) -> Iterator[Label]:
        """The sums of two fronts, less some that are plainly settled."""
        if is_large(left, right, self.plain) and not any(label[2] for label in (*left, *right)):
            yield from sums_below(left, right, self.upstream.total, self.plain, self.tick)
            return
        right_groups = _by_total_and_cost(right)
        for more, dearer, lefts in _by_total_and_cost(left):
            self.tick()
            for total, cost, rights in right_groups:
                if self._is_open(total + more, cost + dearer):
                    yield from ((total + more, cost + dearer, a + b) for a, b in product(lefts, rights))

    def placed(self, choices: list[NodeChoice], read_cost: int, front: list[Label]) -> Iterator[Label]:
        """Each label on the far side of the node's link, after each of its choices."""
        for capacity, dearer, _, replica in choices:
            self.tick()
            for total, cost, parts in front:
                if not replica:
                    yield total, cost + dearer + read_cost * total, parts
                elif total <= capacity:
                    yield 0, cost + dearer, ()
                elif self.policy is not Policy.CLOSEST:
                    yield from self._overflows(total, cost + dearer, parts, capacity, read_cost)

    def _overflows(self, total: int, cost: int, parts: Parts, capacity: int, read_cost: int) -> Iterator[Label]:
        def may_leave(left: int) -> bool:
            self.tick()
            return self._is_open(left, cost + read_cost * left)

        # What is left if every part may split dominates every other outcome, so it may spare us the subsets.
        easiest = total - capacity, cost + read_cost * (total - capacity), left_if_split(parts, capacity)
        if not any(size for size, _, _ in parts):
            yield easiest
            return
        if not self.first_missing([easiest]):
            return
        for left, left_parts in left_by_replica(total, parts, capacity, may_leave):
            yield left, cost + read_cost * left, left_parts

    def _is_open(self, total: int, cost: int) -> bool:
        """Whether the total and the cost leave an outcome to account for. If not, nor do any larger ones."""
        if total > self.upstream.total or cost >= self.plain.at(total):
            return False
        return self.completion is None or cost + self.completion.at(total) < self.target

    def _is_matched(self, total: int, cost: int, unordered: Parts) -> bool:
        self.tick()
        parts = tuple(sorted(unordered, reverse=True))
        if parts and self.policy is Policy.CLOSEST:
            parts = ((0, max(part[1] for part in parts), total),)  # one replica takes them all
        if (total, cost, parts) in self.seen or not can_be_served(parts, self.upstream.largest, self.upstream.capacity):
            return True
        for index, (listed_total, listed_cost, listed) in enumerate(self.with_parts):
            if listed_total <= total and listed_cost <= cost and no_harder(listed, parts):
                self.with_parts.insert(0, self.with_parts.pop(index))  # the next outcome is likely to be much the same
                return True
        return False


def _by_total_and_cost(front: list[Label]) -> list[tuple[int, int, list[Parts]]]:
    return [(total, cost, [label[2] for label in labels]) for (total, cost), labels in groupby(front, lambda p: p[:2])]
