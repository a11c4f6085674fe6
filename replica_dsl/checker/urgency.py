"""The assignment during a failure, under Multiple with one object: each site serves all it can, most urgent first.

Of two requests that meet at a node, the one with more slack may use every node above that the other may. So no
assignment leaves less to any link, or less urgent requests to any site. If this one fails, all do.
"""

from bisect import bisect_right
from collections import defaultdict
from functools import cache

from replica_dsl.checker.outage import Design, Outage
from replica_dsl.checker.usage import Usage
from replica_solvers.model import UNLIMITED, Limit, Number
from replica_solvers.model.decimals import decimal_text as text

Pending = dict[int, Number]  # steps, by deadline
NEVER = -1  # the deadline of requests that no site answers in time


class Urgency:
    """What all scenarios share. Sites are ranked by lag, and a deadline is the last rank that is in time."""

    def __init__(self, design: Design) -> None:
        self.design, self.kind = design, design.instance.object_types[0]
        self.keeps_qos = design.instance.keeps_qos_in_failures
        lags = {place: design.timing.lag(design.nodes[place].name, self.kind.name) for place in design.can_serve}
        self._lags = sorted(set(lags.values()))
        self.rank = {place: bisect_right(self._lags, lag) - 1 if self.keeps_qos else 0 for place, lag in lags.items()}
        self.least_rank_above = [len(self._lags)] * len(design.nodes)
        for child, parent in design.timing.layout.links:
            self.least_rank_above[child] = min(self.least_rank_above[parent], self.rank.get(parent, len(self._lags)))
        self.deadline = cache(self._deadline)

    def _deadline(self, client: str) -> int:
        """It is the rank of a site on the client's own way up, so that few deadlines meet at any node."""
        timing = self.design.timing
        last = bisect_right(self._lags, timing.slack(client, self.kind.name)) - 1 if self.keeps_qos else 0
        ranks = (self.rank.get(place, NEVER) for place in self.design.way_up(timing.home[client]))
        return max((rank for rank in ranks if rank <= last), default=NEVER)

    def serve(self, place: int, capacity: Limit | None, arriving: Pending) -> tuple[Number, Pending, Number]:
        """The steps that the node serves, those that go on, and those that nothing above can serve in time."""
        room: Limit = 0
        if capacity is not None and place in self.rank:
            room = (
                capacity if isinstance(capacity, float) else capacity // self.kind.work if self.kind.work else UNLIMITED
            )
        served: Number = 0
        overdue: Number = 0
        pending: Pending = {}
        for deadline, steps in sorted(arriving.items()):
            if room and deadline >= self.rank[place]:
                taken = steps if isinstance(room, float) else min(steps, room)
                served, room, steps = served + taken, room - taken, steps - taken
            if deadline < self.least_rank_above[place] or not place:
                overdue += steps
            elif steps:
                pending[deadline] = steps
        return served, pending, overdue


class MostUrgentFirst:
    """One scenario is served once with no failure. A failure then changes only the way up from its site."""

    def __init__(self, urgency: Urgency, normal: Usage) -> None:
        self.urgency, self.design, self.normal = urgency, urgency.design, normal
        places, timing = range(len(self.design.nodes)), self.design.timing
        self.arriving: list[Pending] = [defaultdict(int) for _ in places]
        for row, steps in zip(normal.rows, normal.steps, strict=True):
            self.arriving[timing.home[row.client]][urgency.deadline(row.client)] += steps
        self.pending: list[Pending] = [{} for _ in places]
        # How this differs from normal working, which may serve requests higher up than it must.
        self.more_load: dict[int, Number] = {}
        self.more_traffic: dict[int, Number] = {}
        for place in reversed(places):
            served, self.pending[place], _ = urgency.serve(place, self.design.capacity.get(place), self.arriving[place])
            self._record(place, served, self.pending[place], self.more_load, self.more_traffic)
            for deadline, steps in self.pending[place].items():
                self.arriving[timing.parent[place]][deadline] += steps

    def serve(self, outage: Outage) -> None:
        outage.more_load.update(self.more_load)
        outage.more_traffic.update(self.more_traffic)
        _, place, capacity = outage.failure
        arriving = self.arriving[place]
        while True:
            served, pending, overdue = self.urgency.serve(place, capacity, arriving)
            self._record(place, served, pending, outage.more_load, outage.more_traffic)
            if overdue:
                requests, name = text(overdue * self.design.instance.step), self.design.nodes[place].name
                within = " within their qos" if self.urgency.keeps_qos and place else ""
                outage.fault("demand", name, f"{requests} requests that reach {name} find no site with room{within}")
            if pending == self.pending[place]:
                return
            parent = self.design.timing.parent[place]
            arriving = self.arriving[parent].copy()
            for deadline in pending.keys() | self.pending[place].keys():
                arriving[deadline] += pending.get(deadline, 0) - self.pending[place].get(deadline, 0)
            place, capacity = parent, self.design.capacity.get(parent)

    def _record(
        self, place: int, served: Number, pending: Pending, load: dict[int, Number], traffic: dict[int, Number]
    ) -> None:
        kind, normal = self.urgency.kind, self.normal
        for changes, more in (
            (load, served * kind.work - normal.load_steps[place]),
            (traffic, sum(pending.values()) * kind.size - normal.traffic_steps[place]),
        ):
            if more or place in changes:
                changes[place] = more
