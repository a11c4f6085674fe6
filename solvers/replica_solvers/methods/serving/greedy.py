"""The most that given replicas of one object can serve under Closest or Multiple, in one pass from the leaves.

A node's *lag* is its service time less its distance from the root, and a request's *deadline* is the greatest lag that
answers it in time. So a request with a later deadline may use every node that one with an earlier may. Each site
therefore serves all it can, the most urgent first, and a full link carries the least urgent. No other flows serve more,
or put less on any link when all is served. A failure changes only the way up from its site.
"""

import math
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import compress
from typing import NamedTuple

from replica_solvers.model import Limit, Number
from replica_solvers.problem.design import Flows
from replica_solvers.problem.lowered import Case, Problem, Shared
from replica_solvers.problem.plan import Share
from replica_solvers.problem.tree import NOWHERE

Pending = dict[Limit, int]  # steps, by deadline


class Outcome(NamedTuple):
    """What becomes of the steps that reach a node."""

    served: int
    passed: Pending
    dropped: int


class Pass(NamedTuple):
    arriving: list[Pending]
    outcomes: dict[int, Outcome]
    served: int


class Greedy:
    def __init__(self, problem: Problem, is_closest: bool) -> None:
        """The problem has one scenario and one object, which every node holds unless it is forbidden to."""
        self.problem, self.is_closest = problem, is_closest
        self.holds = [not forbidden for forbidden in problem.forbidden.of(0)]
        self.lag = [time - distance for time, distance in zip(problem.service.of(0), problem.distance, strict=True)]
        self.least_lag_above, self.most_lag_above = [math.inf] * len(self.lag), [-math.inf] * len(self.lag)
        for node, parent in enumerate(problem.parent[1:], start=1):
            least, most = self.least_lag_above[parent], self.most_lag_above[parent]
            lag = self.lag[parent]
            if self.holds[parent]:
                least, most = min(least, lag), max(most, lag)
            self.least_lag_above[node], self.most_lag_above[node] = least, most
        self.sent: Counter[tuple[int, Limit, int | None]] = Counter()  # by home, deadline and limited own link
        for sender, home, deadline, steps in self._demands():
            self.sent[home, deadline, sender if sender in problem.own_bandwidth else None] += steps
        self.steps = self.sent.total()
        self._usual = lru_cache(1)(self._pass)

    def unserved(self, case: Case) -> int:
        """The case's growth must leave each demand a whole number of steps."""
        usual = self._usual(case.growth)
        gained = sum(new.served - usual.outcomes[node].served for node, new in self._changes(case))
        return int(self.steps * case.growth) - usual.served - gained

    def flows(self, case: Case) -> Flows:
        """Deals the amounts of the pass out to the single demands."""
        outcomes, shares = self._usual(1).outcomes | dict(self._changes(case)), []
        waiting: list[list[tuple[Limit, int, int]]] = [[] for _ in self.problem.nodes]
        for demand, (sender, home, deadline, steps) in enumerate(self._demands()):
            waiting[home].append((deadline, demand, self._over_own_link(sender, steps)))
        for node in reversed(self.problem.nodes):
            (room, _, dropped), here = outcomes[node], waiting.pop()
            if room or dropped:
                by_urgency, here = sorted(here), []
                for deadline, demand, steps in by_urgency:
                    taken = min(steps, room) if deadline >= self.lag[node] else 0
                    lost = min(steps - taken, dropped)
                    room, dropped = room - taken, dropped - lost
                    if taken:
                        shares.append(Share(demand, node, taken))
                    if steps > taken + lost:
                        here.append((deadline, demand, steps - taken - lost))
            if node:
                fewer, more = sorted((here, waiting[parent := self.problem.parent[node]]), key=len)
                more += fewer
                waiting[parent] = more
        return [shares]

    def _demands(self) -> Iterator[tuple[int, int, Limit, int]]:
        problem, requests = self.problem, self.problem.requests[0]
        rows = zip(range(len(requests)), problem.home, problem.slack.of(0), requests, strict=True)
        for sender, home, slack, steps in compress(rows, requests):
            yield sender, home, slack - problem.distance[home], steps

    def _over_own_link(self, sender: int | None, steps: int) -> int:
        limit = None if sender is None else self.problem.own_bandwidth.get(sender)
        return _fitting(self.problem.bandwidth, limit, steps)

    def _pass(self, growth: Number) -> Pass:
        arriving: list[Pending] = [{} for _ in self.problem.nodes]
        more, less = growth.as_integer_ratio()
        for (home, deadline, sender), steps in self.sent.items():
            _add(arriving[home], {deadline: self._over_own_link(sender, steps * more // less)})
        outcomes = {}
        for node in reversed(self.problem.nodes):
            outcomes[node] = self._at(node, arriving[node], self.holds[node], self.problem.capacity.limits[node])
            _add(arriving[self.problem.parent[node]], outcomes[node].passed)
        return Pass(arriving, outcomes, sum(each.served for each in outcomes.values()))

    def _changes(self, case: Case) -> Iterator[tuple[int, Outcome]]:
        if (node := case.lost) == NOWHERE:
            return
        arriving, outcomes, _ = self._usual(case.growth)
        new = self._at(node, arriving[node], self.holds[node] and case.left is not None, int(case.left or 0))
        yield node, new
        while new.passed != outcomes[node].passed:
            pending = dict(arriving[parent := self.problem.parent[node]])
            _add(pending, outcomes[node].passed, -1)
            _add(pending, new.passed)
            node, new = parent, self._at(parent, pending, self.holds[parent], self.problem.capacity.limits[parent])
            yield node, new

    def _at(self, node: int, arriving: Pending, holds: bool, capacity: int | None) -> Outcome:
        problem, total = self.problem, sum(arriving.values())
        room = _fitting(problem.capacity, capacity, total) if holds and problem.can_serve[node] else 0
        served, rest = 0, []
        for deadline, steps in sorted(arriving.items()):
            taken = min(steps, room - served) if deadline >= self.lag[node] else 0
            served += taken
            rest.append((deadline, steps - taken))
        is_blocked = not node or (holds and self.is_closest)
        width = 0 if is_blocked else _fitting(problem.bandwidth, problem.bandwidth.limits[node], total)
        passed: Pending = {}
        for deadline, steps in reversed(rest):
            if deadline >= self.least_lag_above[node] and (carried := min(steps, width)):
                _add(passed, {min(deadline, self.most_lag_above[node]): carried})  # later ones are all alike above
                width -= carried
        return Outcome(served, passed, total - served - sum(passed.values()))


def _fitting(resource: Shared, limit: int | None, steps: int) -> int:
    return steps if limit is None or not resource.weights[0] else min(steps, limit // resource.weights[0])


def _add(pending: Pending, more: Pending, times: int = 1) -> None:
    for deadline, steps in more.items():
        pending[deadline] = pending.get(deadline, 0) + times * steps
