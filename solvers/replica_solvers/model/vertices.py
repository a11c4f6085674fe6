"""Clients and nodes. `keys.py` says what each attribute means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self, TypeVar

from replica_solvers.model.keys import default
from replica_solvers.model.numbers import Limit, Number, rounded_up


class Scenario(NamedTuple):
    """A demand that the design must serve: an hour, a season, a forecast."""

    name: str
    growth: Number = default("scenario", "growth")
    weight: Number = default("scenario", "weight")

    def grown(self, requests: Number) -> Number:
        return requests if self.growth == 1 else rounded_up(requests * self.growth)


@dataclass(frozen=True, slots=True, kw_only=True)
class Vertex:
    """What clients and nodes have in common: a demand, and the link to their parent."""

    name: str
    parent: str | None = None
    requests: Number = default("client", "requests")
    qos: Limit = default("client", "qos")
    writes: Number = default("client", "writes")
    latency: Number = default("client", "latency")
    bandwidth: Limit = default("client", "bandwidth")
    transit: Number = default("client", "transit")
    lat: Number | None = None
    lon: Number | None = None
    overrides: Mapping[str, Mapping[str, Any]] | None = None  # `qos.video=3` is {"video": {"qos": 3}}
    requests_in: Mapping[str, Number] | None = None  # `requests@noon=4` is {"noon": 4}
    shares: Mapping[str, Number] | None = field(default=None, compare=False, repr=False)  # set by its `Instance`

    def for_object(self, name: str | None) -> Self:
        """This vertex with the values that hold for one object."""
        if name is None:
            return self
        values = self.overrides.get(name, {}) if self.overrides else {}
        if self.shares and self.requests and "requests" not in values:
            values = {**values, "requests": rounded_up(self.requests * self.shares[name])}
        return replace(self, overrides=None, shares=None, **values) if values else self

    def requests_during(self, scenario: Scenario) -> Number:
        """The plain requests in one scenario, with its growth and without any object's share."""
        return scenario.grown((self.requests_in or {}).get(scenario.name, self.requests))

    def in_scenario(self, scenario: Scenario) -> Self:
        """This vertex with the demands that it has in one scenario."""
        if not self.requests_in and scenario.growth == 1:
            return self
        overrides = self.overrides
        if overrides and scenario.growth != 1:
            overrides = {
                name: {**keys, "requests": scenario.grown(keys["requests"])} if "requests" in keys else keys
                for name, keys in overrides.items()
            }
        return replace(self, requests=self.requests_during(scenario), requests_in=None, overrides=overrides)

    def given(self, key: str, name: str | None) -> Any:
        """One value for one object, as the file gives it: `requests` comes without the object's share."""
        if self.overrides and name is not None and key in self.overrides.get(name, ()):
            return self.overrides[name][key]
        return getattr(self, key)


@dataclass(frozen=True, slots=True, kw_only=True)
class Client(Vertex):
    """A leaf."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Node(Vertex):
    """A place for a replica. Its own requests start at distance 0 and cross no link to reach it."""

    capacity: Limit = 0  # and 0 on a node with slots, whose capacity and disk are those of its servers
    cost: Number = 0
    cost_given: bool = field(default=False, compare=False, repr=False)  # by the file; otherwise it follows the capacity
    service: Number = default("node", "service")
    pinned: bool = default("node", "pinned")
    protected: bool = default("node", "protected")
    setup: Number = default("node", "setup")
    disk: Limit = default("node", "disk")
    power: Limit = default("node", "power")
    slots: int | None = None
    slots_by_type: Mapping[str, int] | None = None  # `slots.large=1` is {"large": 1}
    installed: Mapping[str, int] | None = None  # by type

    def most_servers(self, server: str) -> int:
        """How many servers of one type the node can take."""
        slots = self.slots or 0
        return min(slots, self.slots_by_type.get(server, slots)) if self.slots_by_type else slots

    def free_servers(self, server: str) -> int:
        """How many installed servers of one type the node can keep."""
        return min(self.most_servers(server), self.installed.get(server, 0)) if self.installed else 0


SomeVertex = TypeVar("SomeVertex", bound=Vertex)


def for_object(vertices: Sequence[SomeVertex], name: str | None) -> Sequence[SomeVertex]:
    """The vertices with the values that hold for one object."""
    return vertices if name is None else [vertex.for_object(name) for vertex in vertices]
