"""The values of an instance that can stand in the way of a placement, and the instance with some of them changed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any, NamedTuple, Self, cast

from replica_dsl.checker.demand import demands as demands_in_steps
from replica_dsl.checker.paths import Paths
from replica_dsl.checker.placement import to_of
from replica_dsl.common.variants import with_demand, with_vertices
from replica_solvers.model import (
    UNLIMITED,
    Client,
    Feature,
    Instance,
    Key,
    Limit,
    Link,
    Node,
    Number,
    Vertex,
    exact,
    features_of,
    keys_of,
)
from replica_solvers.model.keys import MOST_SLOTS
from replica_solvers.model.later_fields import LaterFields

# A conflict names each of these that it rests on. One that passed over a feature would be false, so others are refused.
EXPLAINED = {
    Feature.QOS,
    Feature.BANDWIDTH,
    Feature.PINNED,
    Feature.SLOTS,
    Feature.SERVER,
    Feature.DISK,
    Feature.POWER,
    Feature.BUDGET,
}
EXPLAINED |= {Feature.OBJECT, Feature.SERVICE, Feature.READ, Feature.WRITE, Feature.INSTALLED, Feature.SETUP}
EXPLAINED |= {Feature.SCENARIO, Feature.SURVIVE, Feature.LATE, Feature.TRANSIT, Feature.MESH}
MANY_OBJECTS = 8  # with more, a key that a vertex gives for all objects alike is one constraint, not one for each

KEYS_OF = {statement: keys_of(statement) for statement in ("node", "link", "server", "budget", "scenario", "survive")}
# The keys that limit, by statement: those that can be unlimited, and a few that are lifted in another way.
LIMITS = {
    statement: [name for name, key in keys.items() if "unlimited" in key.words or name in ("slots", "pinned")]
    for statement, keys in KEYS_OF.items()
}
# The value at which a key stands in nothing's way, where that is neither unlimited nor its default.
LOOSEST = {("node", "slots"): MOST_SLOTS, ("node", "protected"): True, ("survive", "qos"): False}
LOOSEST |= {("budget", "late"): 1, ("scenario", "growth"): 0}


class _Constraint(NamedTuple):
    vertex: str | None
    key: str
    object: str | None
    value: Limit
    server: str | None


class Constraint(LaterFields, _Constraint):
    """One `key=value` of a vertex; or, with no vertex, of a type of server, a scenario, `survive` or the budget.

    Those with the key `requests` are demands; the others are limits. With a vertex and a server it is `slots.TYPE`, and
    with a vertex and a scenario `requests@NAME`. A scenario's `growth` stands for the scenario. With `to` it is
    the key of a `link` statement.
    """

    scenario: str | None = None
    to: str | None = None

    def __new__(
        cls,
        vertex: str | None,
        key: str,
        object: str | None,
        value: Limit,
        server: str | None = None,
        scenario: str | None = None,
        to: str | None = None,
    ) -> Self:
        row = tuple.__new__(cls, (vertex, key, object, value, server))
        return row if scenario is None and to is None else row._with(scenario=scenario, to=to)

    @classmethod
    def on_link(cls, instance: Instance, link: Link) -> Self:
        """Its bandwidth, which for the link to a parent is a key of the vertex."""
        return cls(link.name, "bandwidth", None, link.bandwidth, to=to_of(instance, link))

    @property
    def statement(self) -> str:
        """A client's keys are among a node's, so "node" stands for both."""
        if self.to is not None:
            return "link"
        if self.vertex is not None or self.server is not None:
            return "server" if self.vertex is None else "node"
        return "scenario" if self.scenario is not None else "survive" if self.key == "qos" else "budget"

    @property
    def declared(self) -> Key:
        return KEYS_OF[self.statement][self.key]

    def dropped(self) -> "Constraint":
        """With the value at which it stands in nothing's way."""
        key = self.declared
        loosest = LOOSEST.get((self.statement, key.name), UNLIMITED if "unlimited" in key.words else key.default)
        return Constraint(self.vertex, self.key, self.object, loosest, self.server, self.scenario, self.to)


def scenarios_of(instance: Instance) -> list[Constraint]:
    return [Constraint(None, "growth", None, s.growth, scenario=s.name) for s in instance.scenarios if s.growth]


def late_budget(instance: Instance) -> list[Constraint]:
    """It alone depends on the demand that it does not hinder: the more requests there are, the more may be late."""
    part = instance.budget.late
    return (
        []
        if part in (None, 1) or Feature.LATE not in features_of(instance)
        else [Constraint(None, "late", None, part or 0)]
    )


def demands_of(instance: Instance, scenarios: Collection[str | None] | None = None) -> list[Constraint]:
    """Every demand, depth first so that neighbours in the tree stay together, and the smaller first under each node.

    With scenarios, they are the file's own values that hold in any, or in one of these, before growth and shares.
    """
    kinds, step = [kind.name for kind in instance.object_types], instance.step
    steps_of = {} if instance.scenarios else {vertex.name: steps for vertex, steps in demands_in_steps(instance)}
    names = instance.scenario_names if scenarios is None else scenarios
    demands = []
    for node in instance.top_down:
        senders = [node, *(child for child in instance.children[node.name] if isinstance(child, Client))]
        if instance.scenarios:
            written = (row for sender in senders for row in _as_written(sender, names) if row.value)
            demands += sorted(written, key=lambda row: row.value)
            continue
        local = [
            (s, v.name, k) for v in senders if v.name in steps_of for k, s in zip(kinds, steps_of[v.name], strict=True)
        ]
        local.sort(key=lambda demand: demand[0])
        demands += [Constraint(name, "requests", kind, exact(steps * step)) for steps, name, kind in local if steps]
    return demands


def _as_written(vertex: Vertex, scenarios: Collection[str | None]) -> Iterator[Constraint]:
    own = {name: requests for name, requests in (vertex.requests_in or {}).items() if name in scenarios}
    yield from (Constraint(vertex.name, "requests", None, requests, scenario=name) for name, requests in own.items())
    if len(own) < len(scenarios):
        yield Constraint(vertex.name, "requests", None, vertex.requests)
    yield from _by_object(vertex) if scenarios else ()


def _by_object(vertex: Vertex) -> Iterator[Constraint]:
    for kind, keys in (vertex.overrides or {}).items():
        yield Constraint(vertex.name, "requests", kind, keys.get("requests", 0))


def sending(instance: Instance, vertex: Vertex, demands: Sequence[Constraint]) -> Vertex:
    """The vertex with these of its demands, and no others."""
    if not instance.scenarios:
        return with_demand(vertex, {each.object: cast(Number, each.value) for each in demands})
    suffixed = [row.dropped() for row in _by_object(vertex) if row.value]
    idle = replace(vertex, requests=0, requests_in=vertex.requests_in and dict.fromkeys(vertex.requests_in, 0))
    return _with(idle, [*suffixed, *demands])


def limits_on(instance: Instance, vertices: Iterable[Vertex], demands: Sequence[Constraint]) -> list[Constraint]:
    """The limits that these demands can meet at these vertices, in their order, and then those of the whole network."""
    wanted: dict[str | None, dict[str | None, None]] = defaultdict(dict)
    every_object = dict.fromkeys(kind.name for kind in instance.object_types)
    for demand in demands:
        wanted[demand.vertex] |= every_object if demand.object is None else {demand.object: None}
    links = defaultdict(list)
    for link in instance.used_links:
        links[link.name].append(Constraint.on_link(instance, link))
    limits = [limit for v in vertices for limit in (*_limits_of(instance, v, wanted[v.name]), *links.get(v.name, ()))]
    for server in instance.servers if any(limit.key == "slots" for limit in limits) else ():
        limits += [Constraint(None, key, None, getattr(server, key), server.name) for key in LIMITS["server"]]
    limits += [Constraint(None, key, None, getattr(instance.budget, key)) for key in LIMITS["budget"]]
    limits += late_budget(instance)
    if instance.keeps_qos_in_failures and any(limit.key == "qos" and limit.value != UNLIMITED for limit in limits):
        limits.append(Constraint(None, "qos", None, True))
    return [limit for limit in limits if limit.key == "slots" or limit != limit.dropped()]


def _limits_of(instance: Instance, vertex: Vertex, wanted: Collection[str | None]) -> Iterator[Constraint]:
    has_slots = isinstance(vertex, Node) and vertex.slots is not None
    if instance.survive and isinstance(vertex, Node):
        yield Constraint(vertex.name, "protected", None, vertex.protected)
    for name in LIMITS["node"]:
        key = KEYS_OF["node"][name]
        if not isinstance(vertex, Node) and "client" not in key.statements:
            continue
        if key.per_object:  # a client's key bears on its own demands, and a node's on every object
            kinds = wanted if "client" in key.statements else [kind.name for kind in instance.object_types]
            yield from _per_object(instance, vertex, name, kinds)
        elif name == "slots":
            if isinstance(vertex, Node) and vertex.slots is not None:
                yield Constraint(vertex.name, name, None, vertex.slots)
                by_type = (vertex.slots_by_type or {}).items()
                yield from (Constraint(vertex.name, name, None, most, server) for server, most in by_type)
        elif vertex.parent is not None if name == "bandwidth" else has_slots == (name == "power"):
            yield Constraint(vertex.name, name, None, getattr(vertex, name))


def _per_object(instance: Instance, vertex: Vertex, key: str, kinds: Collection[str | None]) -> Iterator[Constraint]:
    if len(instance.objects) <= MANY_OBJECTS:
        yield from (Constraint(vertex.name, key, kind, vertex.given(key, kind)) for kind in kinds)
        return
    own = [kind for kind in kinds if kind and key in (vertex.overrides or {}).get(kind, ())]
    yield from (Constraint(vertex.name, key, kind, vertex.given(key, kind)) for kind in own)
    if len(own) < len(kinds):
        yield Constraint(vertex.name, key, None, getattr(vertex, key))


def on_the_way(instance: Instance, names: Iterable[str | None]) -> list[Vertex]:
    """The root, these vertices and all between them, each after its parent.

    On a mesh that is every node too. They stay in file order, which decides between equal paths.
    """
    if instance.is_mesh:
        named = set(names)
        return [vertex for vertex in instance.vertices if isinstance(vertex, Node) or vertex.name in named]
    met: dict[str | None, Vertex] = {instance.root.name: instance.root}
    for name in names:
        climb = []
        while name is not None and name not in met:
            climb.append(vertex := instance.by_name[name])
            name = vertex.parent
        met.update((vertex.name, vertex) for vertex in reversed(climb))
    return list(met.values())


def delays(instance: Instance, constraint: Constraint) -> Iterator[tuple[str, Number]]:
    """Each node that may serve the constraint's vertex, and how soon it would answer for the object or objects."""
    for node, distance in _in_reach(instance, instance.by_name[str(constraint.vertex)]):
        services = {node.given("service", constraint.object)}
        if constraint.object is None and node.overrides:
            services |= {keys["service"] for keys in node.overrides.values() if "service" in keys}
        yield from ((node.name, distance + service) for service in sorted(services))


def _in_reach(instance: Instance, vertex: Vertex) -> Iterator[tuple[Node, Number]]:
    """The nodes with their distances, the nearest first."""
    if instance.is_mesh:
        paths = Paths(instance)
        yield from sorted(
            ((node, paths.distance(vertex.name, node.name)) for node in instance.nodes), key=itemgetter(1)
        )
        return
    distance: Number = 0
    while True:
        if isinstance(vertex, Node):
            yield vertex, distance
        if vertex.parent is None:
            return
        distance, vertex = distance + vertex.latency, instance.by_name[vertex.parent]


def changed(instance: Instance, changes: Iterable[Constraint], vertices: Iterable[Vertex] | None = None) -> Instance:
    """The instance as a file with these values would give it; or else on these `vertices` alone, with the same step."""
    by_vertex: dict[str | None, list[Constraint]] = defaultdict(list)
    by_link: dict[tuple[str | None, str], dict[str, Any]] = defaultdict(dict)
    for change in changes:
        if change.to is None:
            by_vertex[change.vertex].append(change)
        else:
            by_link[change.vertex, change.to][change.key] = change.value
    links = [link._replace(**by_link.get(link[:2], {})) for link in instance.used_links]

    def values(statement: str, name: str | None = None) -> dict[str, Any]:
        own = (each for each in by_vertex[None] if each.statement == statement)
        return {each.key: each.value for each in own if name in (each.server, each.scenario)}

    whole: dict[str, Any] = {
        "servers": tuple(server._replace(**values("server", server.name)) for server in instance.servers),
        "scenarios": tuple(each._replace(**values("scenario", each.name)) for each in instance.scenarios),
        "survive": instance.survive and instance.survive._replace(**values("survive")),
        "budget": instance.budget._replace(**values("budget")),
    }
    if vertices is None:
        few = [_with(instance.by_name[name], own) for name, own in by_vertex.items() if name is not None]
        return replace(instance, vertices=instance.columns.replaced(few), links=tuple(links), **whole)
    new = tuple(_with(v, by_vertex[v.name]) if v.name in by_vertex else v for v in vertices)
    kept = {vertex.name for vertex in new}
    return with_vertices(instance, new, links=tuple(link for link in links if link.name in kept), **whole)


def _with(vertex: Vertex, changes: list[Constraint]) -> Vertex:
    plain: dict[str, Any] = {}
    overrides = {kind: dict(values) for kind, values in (vertex.overrides or {}).items()}
    for change in changes:
        _, key, kind, value, server = change
        if change.scenario is not None:
            plain.setdefault("requests_in", dict(vertex.requests_in or {}))[change.scenario] = value
        elif server is not None and isinstance(vertex, Node):
            plain.setdefault("slots_by_type", dict(vertex.slots_by_type or {}))[server] = value
        else:
            (plain if kind is None else overrides.setdefault(kind, {}))[key] = value
    return replace(vertex, overrides=overrides or None, **plain)
