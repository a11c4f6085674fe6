"""Warnings: what is legal, but probably a mistake."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from heapq import heappop, heappush
from itertools import chain, islice
from typing import Any

from replica_dsl.language.demand import DemandTotal, ever_requests, requests_for
from replica_dsl.language.design_suspects import DESIGN_CHECKS
from replica_dsl.language.diagnostics import Findings, Suspect
from replica_dsl.language.equipment_suspects import EQUIPMENT_CHECKS
from replica_dsl.language.limits import MOST_DEMANDS, fewer_demands, too_large_to_solve
from replica_dsl.language.names import mentioned
from replica_dsl.language.network import Network
from replica_solvers.model import UNLIMITED, Client, Instance, Limit, Node, Number, ObjectType, Vertex
from replica_solvers.model.decimals import decimal_text

MOST_OF_A_KIND = 10
MOST_COUNTED = 10_000  # beyond those listed; there may be as many as objects × vertices
SHARE_TOLERANCE = Fraction(1, 100)  # three shares of 0.33 pass


def warn(network: Network, instance: Instance, findings: Findings) -> None:
    for check in (
        _out_of_reach,
        _narrow_links,
        _link_above_root,
        _idle_objects,
        _uneven_shares,
        _idle_weights,
        _useless_pins,
        _half_placed,
        *EQUIPMENT_CHECKS,
        *DESIGN_CHECKS,
        _too_large,
    ):
        found = check(network, instance)
        suspects = list(islice(found, MOST_OF_A_KIND + 1))
        if more := sum(1 for _ in islice(found, MOST_COUNTED)):
            count = f"at least {more:,}" if more == MOST_COUNTED else f"{more:,}"
            suspects[-1] = suspects[-1]._replace(hint=f"and {count} more like this")
        for suspect in suspects:
            findings.warning(*suspect)


def _half_placed(network: Network, instance: Instance) -> Iterator[Suspect]:
    for vertex in instance.columns.where(lambda each: (each.lat is None) is not (each.lon is None)):
        given, lacking = ("lon", "lat") if vertex.lat is None else ("lat", "lon")
        message = f"{mentioned(vertex.name)} has {given} but no {lacking}, so it has no place on the map"
        yield Suspect(network.span_of(vertex.name, given), message)


def _out_of_reach(network: Network, instance: Instance) -> Iterator[Suspect]:
    if instance.allows_late:
        return
    suffixed = [own for vertex in _representatives(instance.profiles) for own in (vertex.overrides or {}).values()]
    slowest = _slowest_service(instance, suffixed)
    any_suffixed = any("qos" in own for own in suffixed)

    def may_be_late(vertex: Vertex) -> bool:
        """Most vertices can be served in time by the first node that they meet, and need no survey."""
        link = 0 if isinstance(vertex, Node) else vertex.latency
        return vertex.qos < link + slowest or (any_suffixed and bool(vertex.overrides))

    if not (limited := list(instance.columns.where(may_be_late))):
        return
    special = _with_own_values(instance.columns.where(lambda vertex: vertex.overrides))

    @lru_cache(maxsize=4)
    def survey(kind: ObjectType) -> tuple[dict[str, Limit], list[Vertex]]:
        best = _quickest_answers(instance, kind)
        return best, [vertex for vertex in limited if _is_late(vertex, kind, best)]

    told: set[tuple[str, Limit]] = set()  # one qos is one mistake, however many objects it holds for
    for kind in instance.object_types:
        # Objects with no service times of their own share a survey, which misses only their special vertices.
        own = special.get(kind.name, [])
        is_plain = all(each.given("service", kind.name) == each.service for each in own if isinstance(each, Node))
        best, late = survey(ObjectType(None, work=int(kind.work > 0), share=int(kind.share > 0)) if is_plain else kind)
        for vertex in chain(late, own):
            qos = vertex.given("qos", kind.name)
            if (vertex.name, qos) not in told and _is_late(vertex, kind, best):
                told.add((vertex.name, qos))
                quickest = _quickest(vertex, best)
                message = f"no node can serve {_demand(vertex, kind)} within its qos of {decimal_text(qos)}"
                hint = f"the nearest needs {decimal_text(quickest)}" if quickest != UNLIMITED else "none has capacity"
                yield Suspect(network.span_of(vertex.name, "qos", kind.name), message, hint)
        late[:] = [vertex for vertex in late if (vertex.name, vertex.qos) not in told]


def _slowest_service(instance: Instance, suffixed: Iterable[Mapping[str, Any]]) -> Limit:
    """The longest that any node takes to answer, which is unlimited if one has no capacity."""
    own = (node.service if instance.most_capacity(node) else UNLIMITED for node in instance.node_profiles)
    return max(chain(own, (keys["service"] for keys in suffixed if "service" in keys)))


def _is_late(vertex: Vertex, kind: ObjectType, best: dict[str, Limit]) -> bool:
    return bool(_quickest(vertex, best) > vertex.given("qos", kind.name) and ever_requests(vertex, kind))


def _quickest(vertex: Vertex, best: dict[str, Limit]) -> Limit:
    return best[vertex.name] if vertex.name in best else best[str(vertex.parent)] + vertex.latency


def _quickest_answers(instance: Instance, kind: ObjectType) -> dict[str, Limit]:
    """For each node, the least distance plus service time to a node with capacity within its reach."""
    best: dict[str, Limit] = {}
    for node in instance.top_down:
        above = UNLIMITED if node.parent is None else best[node.parent] + node.latency
        can_serve = not kind.work or instance.most_capacity(node)
        service: Limit = node.given("service", kind.name)
        best[node.name] = min(above, service) if can_serve else above
    return _over_all_links(instance, best) if instance.is_mesh else best


def _over_all_links(instance: Instance, by_ancestors: Mapping[str, Limit]) -> dict[str, Limit]:
    """The same on a mesh, and for its clients too: one search by Dijkstra's method, from all the nodes at once."""
    to_parents = ((each.name, each.parent, each.latency) for each in instance.vertices if each.parent is not None)
    senders: dict[str, list[tuple[str, Number]]] = defaultdict(list)  # a client has none, as no path passes through it
    for name, to, latency in chain(to_parents, (link[:3] for link in instance.links)):
        senders[to].append((name, latency))
        if name in by_ancestors:
            senders[name].append((to, latency))
    best, heap = dict(by_ancestors), sorted((time, name) for name, time in by_ancestors.items())
    while heap:
        time, node = heappop(heap)
        for name, latency in senders[node] if time == best[node] else ():
            if (through := time + latency) < best.get(name, UNLIMITED):
                best[name] = through
                if name in by_ancestors:
                    heappush(heap, (through, name))
    return best


def _narrow_links(network: Network, instance: Instance) -> Iterator[Suspect]:
    traffic = DemandTotal(instance.object_types, sized=True)

    def needed(vertex: Vertex) -> Limit:
        return max(traffic.of(vertex, scenario) for scenario in instance.scenarios or [None])

    def is_narrow(vertex: Vertex) -> bool:
        return vertex.bandwidth != UNLIMITED and isinstance(vertex, Client) and needed(vertex) > vertex.bandwidth

    with_others = {link.name for link in instance.used_links}
    for client in (each for each in instance.columns.where(is_narrow) if each.name not in with_others):
        message = f"the link of {mentioned(client.name)} cannot carry its own requests"
        hint = f"they need {decimal_text(needed(client))}"
        yield Suspect(network.span_of(client.name, "bandwidth"), message, hint)


def _link_above_root(network: Network, instance: Instance) -> Iterator[Suspect]:
    root, hint = network.statements[instance.root.name], "it describes the link to the parent"
    for key in "latency", "transit":
        if pair := network.syntax.pair(root, key):
            yield Suspect(pair.span, f"{key} has no effect on the root", hint)
    if pair := network.syntax.pair(root, "bandwidth"):
        if not isinstance(instance.root.bandwidth, float) and instance.root.bandwidth.denominator > 1:
            hint += f", yet its decimals count: multiple splits demand in steps of {decimal_text(instance.step)}"
        yield Suspect(pair.span, "bandwidth limits nothing on the root", hint)


def _idle_objects(network: Network, instance: Instance) -> Iterator[Suspect]:
    for kind, requester in _first_with(instance, "requests") if instance.objects else ():
        if not requester:
            what = f"object {mentioned(str(kind.name))}"
            yield Suspect(network.settings.declarations[f"object {kind.name}"].name_span, f"nothing requests {what}")


def _uneven_shares(network: Network, instance: Instance) -> Iterator[Suspect]:
    if not (given := network.settings.with_share):
        return
    total = sum(kind.share for kind in instance.objects)
    if abs(Fraction(total) - 1) > SHARE_TOLERANCE and (pair := network.syntax.pair(given[0], "share")):
        hint = f"a plain requests=1 stands for {decimal_text(total)} in all"
        if len(given) < len(instance.objects):
            hint = "an object that gives no share has share=1"
        yield Suspect(pair.span, f"the shares sum to {decimal_text(total)}, not 1", hint)


def _idle_weights(network: Network, instance: Instance) -> Iterator[Suspect]:
    objective, minimize = instance.objective, network.settings.declarations.get("minimize")
    writer = next(((vertex, kind) for kind, vertex in _first_with(instance, "writes") if vertex), None)
    if writer and not objective.write:
        span = network.span_of(writer[0].name, "writes", writer[1].name)
        yield Suspect(span, "writes cost nothing here", "give them a weight: minimize storage=1 write=1")
    if minimize and objective.write and writer and instance.is_mesh:
        yield Suspect(
            minimize.span, "write cost is defined on a tree alone, so reach anywhere cannot be solved with it"
        )
    if minimize and objective.write and not writer:
        yield Suspect(minimize.span, "write has a weight, but no vertex has writes")
    if minimize and not network.syntax.pair(minimize, "storage"):
        yield Suspect(minimize.span, "replicas are free, as a weight left out is 0", "add storage=1, or storage=0")


def _useless_pins(network: Network, instance: Instance) -> Iterator[Suspect]:
    for node in instance.columns.nodes_where(lambda node: node.pinned and not instance.most_capacity(node)):
        yield Suspect(network.span_of(node.name, "pinned"), f"{mentioned(node.name)} is pinned, but has no capacity")


def _too_large(network: Network, instance: Instance) -> Iterator[Suspect]:
    if reason := too_large_to_solve(instance):
        fitting = MOST_DEMANDS // len(instance.columns)
        if fitting < len(instance.objects):
            first_over = f"object {instance.objects[fitting].name}"
        else:
            first_over = f"scenario {instance.scenarios[fitting // len(instance.object_types)].name}"
        yield Suspect(network.settings.declarations[first_over].name_span, reason, fewer_demands(instance))


def _representatives(vertices: Iterable[Vertex]) -> Iterable[Vertex]:
    """Of the vertices that share all their suffixed keys, as those with the same defaults do, the first."""
    first: dict[int, Vertex] = {}
    for vertex in vertices:
        if vertex.overrides:
            first.setdefault(id(vertex.overrides), vertex)
    return first.values()


def _with_own_values(vertices: Iterable[Vertex]) -> dict[str | None, list[Vertex]]:
    """By object, the vertices with a key suffixed by it. Thus no check takes objects × vertices steps."""
    named: dict[str | None, list[Vertex]] = defaultdict(list)
    for vertex in vertices:
        for name in vertex.overrides or ():
            named[name].append(vertex)
    return named


def _first_with(instance: Instance, key: str) -> Iterator[tuple[ObjectType, Vertex | None]]:
    """For each object, a vertex on which the key is not 0, if there is one."""
    plain = [
        vertex for vertex in instance.profiles if getattr(vertex, key) or (key == "requests" and vertex.requests_in)
    ]
    special = _with_own_values(_representatives(instance.profiles) if instance.objects else ())
    for kind in instance.object_types:
        own = special.get(kind.name, [])
        if key == "requests" and not kind.share:  # plain requests count for nothing
            yield kind, next((vertex for vertex in own if requests_for(vertex, kind)), None)
        elif key == "requests":
            yield kind, next((vertex for vertex in chain(own, plain) if ever_requests(vertex, kind)), None)
        else:
            yield kind, next((vertex for vertex in chain(own, plain) if vertex.given(key, kind.name)), None)


def _demand(vertex: Vertex, kind: ObjectType) -> str:
    return mentioned(vertex.name) if kind.name is None else f"{mentioned(kind.name)} to {mentioned(vertex.name)}"
