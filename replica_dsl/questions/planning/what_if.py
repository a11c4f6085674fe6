"""An instance with some values replaced, and its demand grown: `--set` and `--growth`."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from replica_dsl.common.errors import InputError
from replica_dsl.common.variants import reaching, surviving, with_value, without_slots
from replica_dsl.language.diagnostics import Fault
from replica_dsl.language.keys import BY_TYPE, FIXED, IN_SCENARIO, KEYS_OF, required_keys
from replica_dsl.language.limits import LARGEST_EXPONENT
from replica_dsl.language.names import mentioned, quoted
from replica_dsl.language.network import Network
from replica_dsl.language.spelling import nearest
from replica_dsl.language.values import Field, Values, field_of, key_of
from replica_dsl.questions.planning.settings import EVERYWHERE, Setting, read_settings
from replica_solvers.model import UNLIMITED, Client, Instance, Link, Node, Number, Policy, Scenario, ServerType, Vertex
from replica_solvers.model.numbers import rounded_up
from replica_solvers.model.vertices import SomeVertex

LINK_KEYS = ("latency", "bandwidth", "transit")


class WhatIf(NamedTuple):
    """The settings are applied in turn, and then the growth."""

    settings: tuple[str, ...] = ()
    growth: Number = 1
    survive: str | None = None  # short for the setting `survive site`, say
    reach: str | None = None  # likewise

    def applied(self, instance: Instance, written: Network | None = None) -> Instance:
        """Only the file as `written` can tell which vertices take a default, so only with it can one be set."""
        instance = instance if self.survive is None else surviving(instance, self.survive)
        instance = instance if self.reach is None else reaching(instance, self.reach)
        for text in self.settings:
            try:
                for setting in read_settings(text, instance):
                    instance = _with_setting(instance, setting, written)
            except ValueError as fault:
                raise InputError(f"cannot set {text!r}: {fault}") from None
        return grown(instance, self.growth)


def grown(instance: Instance, factor: Number) -> Instance:
    """Every demand times the factor. What has more decimals than a file can hold is rounded up."""

    def times(requests: Number) -> Number:
        if requests * factor > 10**LARGEST_EXPONENT:
            raise InputError(f"with this growth, a demand is over the limit of 10^{LARGEST_EXPONENT}")
        return rounded_up(requests * factor)

    def of(vertex: Vertex) -> Vertex:
        overrides = vertex.overrides and {
            kind: {**keys, "requests": times(keys["requests"])} if "requests" in keys else keys
            for kind, keys in vertex.overrides.items()
        }
        requests_in = vertex.requests_in and {name: times(each) for name, each in vertex.requests_in.items()}
        return replace(vertex, requests=times(vertex.requests), overrides=overrides, requests_in=requests_in)

    return instance if factor == 1 else replace(instance, vertices=instance.columns.changed(of))


def _with_setting(instance: Instance, setting: Setting, written: Network | None) -> Instance:
    keyword, name, values = setting
    plain: dict[Any, Any] = values
    match keyword:
        case "policy":
            return replace(instance, policy=Policy(name))
        case "minimize":
            return replace(instance, objective=instance.objective._replace(**plain))
        case "budget":
            return replace(instance, budget=instance.budget._replace(**plain))
        case "units":
            return replace(instance, units=instance.units._replace(**plain))
        case "object":
            _require("object", name, [str(kind.name) for kind in instance.objects])
            return replace(
                instance, objects=tuple(k._replace(**plain) if k.name == name else k for k in instance.objects)
            )
        case "server":
            return _with_server(instance, name, plain)
        case "scenario":
            return _with_scenario(instance, name, plain)
        case "survive":
            return surviving(instance, name, **plain)
        case "reach":
            return reaching(instance, name)
        case "link":
            return _with_link(instance, name, plain)
        case "default":
            if written is None:
                raise Fault("an Instance has no defaults left", "write the key alone, for every vertex")
            return _on_each(instance, values, _takes_default(written, name))
    if keyword == EVERYWHERE:
        if instance.links and (of_links := {key: plain[key] for key in LINK_KEYS if key in plain}):
            instance = replace(instance, links=tuple(link._replace(**of_links) for link in instance.links))
        return _on_each(instance, values, _takes_key(instance))
    _require(keyword, name, instance.by_name)
    if isinstance(instance.by_name[name], Client) and keyword == "node":
        raise Fault(f"{mentioned(name)} is a client", f"write client {quoted(name)}")
    if isinstance(instance.by_name[name], Node) and keyword == "client":
        raise Fault(f"{mentioned(name)} is a node", f"write node {quoted(name)}")
    if "parent" in values:
        _require("node", values["parent"], [node.name for node in instance.nodes])
    return _on_each(instance, values, lambda vertex, _: vertex.name == name)


def _require(keyword: str, name: str, names: Iterable[str], otherwise: str = "") -> None:
    if name not in (known := list(names)):
        close = nearest(name, known)
        raise Fault(
            f"no {keyword} is named {mentioned(name)}", f"did you mean {mentioned(close)}?" if close else otherwise
        )


def _with_link(instance: Instance, name: str, values: dict[Any, Any]) -> Instance:
    """The link between the two, whichever end it is written from, or else a new one."""
    if (to := values.pop("to", None)) is None:
        raise Fault(f"link {mentioned(name)} has no other end", "add to=NODE")
    _require("vertex", name, instance.by_name)
    _require("node", to, [node.name for node in instance.nodes])
    if below := [child for child, parent in ((name, to), (to, name)) if instance.by_name[child].parent == parent]:
        return _on_each(instance, values, lambda vertex, _: vertex.name in below)
    links = list(instance.links)
    place = next((place for place, link in enumerate(links) if {link.name, link.to} == {name, to}), None)
    if place is None:
        links.append(Link(name, to, **values))
    else:
        links[place] = links[place]._replace(**values)
    return replace(instance, links=tuple(links))


def _with_server(instance: Instance, name: str, values: dict[str, Any]) -> Instance:
    if name not in instance.server_named and values.keys() >= set(required_keys("server")):
        return replace(instance, servers=(*instance.servers, ServerType(name, **values)))
    _require("server", name, instance.server_named, f"a new one needs {' and '.join(required_keys('server'))}")
    return replace(instance, servers=tuple(s._replace(**values) if s.name == name else s for s in instance.servers))


def _with_scenario(instance: Instance, name: str, values: dict[str, Any]) -> Instance:
    """A new name adds a scenario, unless it looks like a slip of the pen. One that differs in a number does not."""
    if name in instance.scenario_named:
        scenarios = (each._replace(**values) if each.name == name else each for each in instance.scenarios)
        return replace(instance, scenarios=tuple(scenarios))
    close = nearest(name, instance.scenario_named, cutoff=0.75)
    if close and re.findall(r"\d+", close) == re.findall(r"\d+", name):
        _require("scenario", name, [close])
    return replace(instance, scenarios=(*instance.scenarios, Scenario(name, **values)))


Takes = Callable[[Vertex, Field], bool]


def _takes_key(instance: Instance) -> Takes:
    """Where a key that stands alone goes. A node keeps its kind, with slots or without, unless none is of the other."""
    with_slots = {node.slots is not None for node in instance.nodes}

    def takes(vertex: Vertex, field: Field) -> bool:
        key = key_of(field)
        if key in LINK_KEYS:
            return vertex.parent is not None
        if key in KEYS_OF["client"]:
            suffixed = (own.get("requests") for own in (vertex.overrides or {}).values())
            return any((vertex.requests, *suffixed, *(vertex.requests_in or {}).values()))
        if isinstance(vertex, Node) and (key in FIXED or key in BY_TYPE):
            needs_slots = key in BY_TYPE
            return (vertex.slots is not None) == needs_slots or needs_slots not in with_slots
        return isinstance(vertex, Node)

    return takes


def _takes_default(written: Network, keyword: str) -> Takes:
    def takes(vertex: Vertex, field: Field) -> bool:
        statement, key = written.statements[vertex.name], key_of(field)
        if statement.keyword != keyword:
            return False
        if isinstance(vertex, Node) and key in (BY_TYPE if vertex.slots is None else FIXED):
            return False
        hiding = {field} if key in BY_TYPE else {field, key}
        return not any(field_of(pair) in hiding for pair in written.syntax.pairs(statement))

    return takes


def _on_each(instance: Instance, values: Values, takes: Takes) -> Instance:
    vertices, hidden = [], []
    for vertex in instance.vertices:
        if own := {field: value for field, value in values.items() if takes(vertex, field)}:
            if "requests" in own:
                hidden.append(0 < len(instance.scenarios) == len(vertex.requests_in or ()))
            vertex = _node(instance, vertex, own) if isinstance(vertex, Node) else _vertex(vertex, own)
        vertices.append(vertex)
    if hidden and all(hidden):
        raise Fault("every scenario has requests of its own there", "write requests@SCENARIO=…, or give a growth")
    return replace(instance, vertices=tuple(vertices))


def _vertex(vertex: SomeVertex, values: Values) -> SomeVertex:
    for field, value in values.items():
        key, suffix = (field, None) if isinstance(field, str) else field
        if key == IN_SCENARIO:
            key, suffix, value = "requests_in", None, {**(vertex.requests_in or {}), suffix: value}
        if suffix is not None and key in BY_TYPE:
            key, suffix, value = BY_TYPE[key], None, {**(getattr(vertex, BY_TYPE[key]) or {}), suffix: value}
        vertex = with_value(vertex, key, suffix, value)
    return vertex


def _node(instance: Instance, node: Node, values: Values) -> Node:
    """As if the node's statement had these keys: it may change its kind, and a `cost` that was left out follows."""
    keys, named = set(map(key_of, values)), f"node {mentioned(node.name)}"
    follows = not node.cost_given and node.cost == node.capacity and "cost" not in values
    if keys & set(FIXED) and keys & set(BY_TYPE):
        raise Fault(f"{named} would have both slots and {min(keys & set(FIXED))}", "keep one")
    if node.slots is not None and keys & set(FIXED):
        if "capacity" not in values:
            raise Fault(f"{named} has slots, so its disk is that of its servers", "write server NAME disk=…")
        node = without_slots(node, 0)
    if node.slots is None and keys & set(BY_TYPE):
        if not instance.servers:
            raise Fault("the network has no type of server", "first set server NAME capacity=… cost=…")
        if "slots" not in values:
            raise Fault(f"{named} has no slots", "add slots=…, the number in all")
        node = replace(node, capacity=0, disk=UNLIMITED)
    node = _vertex(node, values)
    if (installed := sum((node.installed or {}).values())) > (node.slots or 0):
        raise Fault(
            f"{named} would have {installed} servers installed, and slots={node.slots}", "set installed.TYPE too"
        )
    if follows and not isinstance(node.capacity, float):
        return replace(node, cost=node.capacity)
    return replace(node, cost_given=True)
