"""How long requests wait in normal working, and which are late: served beyond their `qos`."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import add
from typing import NamedTuple

from replica_dsl.answers.flows import Flows
from replica_dsl.checker.demand import in_steps
from replica_solvers.model import UNLIMITED, Instance, Limit, Node, Number, exact
from replica_solvers.model.numbers import FINEST

PERCENTILES = (50, 95, 99)


class Latency(NamedTuple):
    """Distance plus service time. `p95` is the least within which 95% of the requests are answered."""

    mean: Number
    p50: Number
    p95: Number
    p99: Number
    worst: Number


class LateVertex(NamedTuple):
    vertex: str
    late: Number  # its late requests, in the scenario that has most of them
    latency: Number  # the worst of any that is late
    qos: Number
    scenario: str | None


def has_qos(instance: Instance) -> bool:
    return instance.allows_late or any(vertex.qos != UNLIMITED for vertex in instance.views())


class Coverage:
    """Times are kept as whole numbers, in 10^-9 of the file's unit."""

    def __init__(self, flows: Flows) -> None:
        self._flows, self._instance = flows, flows.instance

    @cached_property
    def latency(self) -> Latency | None:
        """Over all scenarios, each by its weight. The worst is that of any. None if there are no requests."""
        in_all: dict[Number, Number] = defaultdict(int)
        for weight, by_wait in zip(self._flows.weights, self._steps_by_wait, strict=True):
            for wait, steps in by_wait.items():
                in_all[wait] += weight * steps
        return _latency(in_all)

    def latency_in(self, scenario: int) -> Latency | None:
        return _latency(self._steps_by_wait[scenario])

    @cached_property
    def within_qos(self) -> list[Fraction]:
        """The part of the requests that is not late, in each scenario."""
        late: list[Number] = [0] * len(self._flows.weights)
        for (_, scenario), steps in self._late[0].items():
            late[scenario] += steps
        totals = (sum(by_wait.values()) or 1 for by_wait in self._steps_by_wait)
        return [1 - Fraction(steps, total) for steps, total in zip(late, totals, strict=True)]

    @property
    def worst_scenario(self) -> int:
        return min(self._flows.busiest_first, key=self.within_qos.__getitem__)

    @cached_property
    def late_vertices(self) -> list[LateVertex]:
        """From the one with the most late requests."""
        (late, worst), found = self._late, dict[int, LateVertex]()
        names, scenarios = self._instance.columns.names, self._instance.scenario_names
        for (sender, scenario), steps in sorted(late.items(), key=lambda each: (-each[1], each[0])):
            if sender not in found:
                (wait, qos), requests = worst[sender], self._flows.amount(steps)
                found[sender] = LateVertex(names[sender], requests, _time(wait), _time(qos), scenarios[scenario])
        return list(found.values())

    @cached_property
    def _steps_by_wait(self) -> list[dict[Number, Number]]:
        by_wait: list[dict[Number, Number]] = [defaultdict(int) for _ in self._flows.weights]
        for scenario, wait, steps in zip(self._flows.scenarios, self._waits(), self._flows.steps, strict=True):
            by_wait[scenario][wait] += steps
        return by_wait

    @cached_property
    def _late(self) -> tuple[dict[tuple[int, int], Number], dict[int, tuple[Number, Number]]]:
        """The late steps of each sender and scenario; and each sender's longest late wait, with the QoS it misses."""
        flows, late, worst = self._flows, defaultdict[tuple[int, int], Number](int), dict[int, tuple[Number, Number]]()
        if self._instance.allows_late:
            rows = zip(flows.senders, flows.scenarios, flows.steps, self._waits(), self._limits(), strict=True)
            for sender, scenario, steps, wait, qos in rows:
                if not isinstance(qos, float) and wait > qos:
                    late[sender, scenario] += steps
                    worst[sender] = max(worst.get(sender, (0, 0)), (wait, qos))
        return late, worst

    def _waits(self) -> Iterator[Number]:
        """Of each row of the assignment."""
        flows, distances = self._flows, self._distances()
        if not any(node.service or node.overrides for node in self._instance.node_profiles):
            return distances
        nodes = zip(flows.layout.profiles.at(flows.servers), flows.objects, strict=True)
        return map(add, distances, (_whole(node.given("service", kind)) for node, kind in nodes))

    def _distances(self) -> Iterator[Number]:
        flows, layout = self._flows, self._flows.layout
        if flows.paths:
            return map(_whole, map(flows.distance, flows.senders, flows.homes, flows.servers))
        depth: list[Number] = [0, *list(layout.profiles.map(lambda node: _whole(node.latency)))[1:]]
        for child, parent in layout.downwards():
            depth[child] += depth[parent]
        own_link = layout.columns.profiles.map(lambda each: 0 if isinstance(each, Node) else _whole(each.latency))
        return (
            first + depth[home] - depth[server]
            for first, home, server in zip(own_link.at(flows.senders), flows.homes, flows.servers, strict=True)
        )

    def _limits(self) -> Iterator[Limit]:
        """The QoS of each row of the assignment."""
        flows, profiles = self._flows, self._instance.columns.profiles
        if not any(each.overrides for each in profiles.distinct):
            return profiles.map(lambda each: _whole_limit(each.qos)).at(flows.senders)
        senders = zip(profiles.at(flows.senders), flows.objects, strict=True)
        return (_whole_limit(sender.given("qos", kind)) for sender, kind in senders)


def _latency(steps_by_wait: Mapping[Number, Number]) -> Latency | None:
    if not (total := sum(steps_by_wait.values())):
        return None
    waits = sorted(steps_by_wait)
    answered = list(zip(waits, accumulate(map(steps_by_wait.__getitem__, waits)), strict=True))
    within = (next(wait for wait, steps in answered if 100 * steps >= part * total) for part in PERCENTILES)
    mean = Fraction(sum(wait * steps for wait, steps in steps_by_wait.items()), total)
    return Latency(*map(_time, (mean, *within, waits[-1])))


def _whole(time: Number) -> Number:
    return in_steps(time, FINEST)


def _whole_limit(time: Limit) -> Limit:
    return time if isinstance(time, float) else _whole(time)


def _time(whole: Number) -> Number:
    return exact(Fraction(whole, FINEST))
