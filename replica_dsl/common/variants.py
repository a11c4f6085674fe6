"""Copies of a vertex or an instance with something changed, for the questions that are answered by solving again."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from replica_solvers.model import UNLIMITED, Instance, Limit, Loss, Node, Number, Objective, Reach, Survive, Vertex
from replica_solvers.model.vertices import SomeVertex


def with_value(vertex: SomeVertex, key: str, kind: str | None, value: Any) -> SomeVertex:
    """The vertex with one key set, for one object or else plainly."""
    if kind is None:
        return replace(vertex, **{key: value})
    overrides = vertex.overrides or {}
    return replace(vertex, overrides={**overrides, kind: {**overrides.get(kind, {}), key: value}})


def without_suffixed(vertex: SomeVertex, key: str) -> SomeVertex:
    """The vertex with no value of this key for any single object."""
    if not vertex.overrides:
        return vertex
    rest = ((kind, {k: value for k, value in keys.items() if k != key}) for kind, keys in vertex.overrides.items())
    return replace(vertex, overrides={kind: keys for kind, keys in rest if keys} or None)


def with_demand(vertex: SomeVertex, requests: Mapping[str | None, Number]) -> SomeVertex:
    """The vertex with these requests, by object, and no others."""
    vertex = replace(vertex, requests_in=None) if vertex.requests_in else vertex
    if not vertex.overrides and requests.keys() <= {None} and vertex.requests == requests.get(None, 0):
        return vertex
    overrides = dict(without_suffixed(vertex, "requests").overrides or {})
    overrides |= {kind: {**overrides.get(kind, {}), "requests": each} for kind, each in requests.items() if kind}
    return replace(vertex, requests=requests.get(None, 0), overrides=overrides or None)


def without_slots(node: Node, capacity: Limit, disk: Limit = UNLIMITED) -> Node:
    return replace(node, slots=None, slots_by_type=None, installed=None, capacity=capacity, disk=disk)


def surviving(instance: Instance, loss: str, **keys: bool) -> Instance:
    """The instance that must survive the loss of a "site" or a "server", or "none". Keys that are not given stay."""
    if loss == "none":
        return replace(instance, survive=None)
    return replace(instance, survive=(instance.survive or Survive(Loss(loss)))._replace(loss=Loss(loss), **keys))


def reaching(instance: Instance, reach: str) -> Instance:
    """The instance that is served from "ancestors", or from "anywhere"."""
    return replace(instance, vertices=instance.columns, reach=Reach(reach))


def without_costs(instance: Instance, storage: Number = 0) -> Instance:
    """The instance with the same placements, in which nothing costs anything but storage, at this weight."""
    late = None if instance.objective.late is None else 0  # any weight lets requests be late
    objective = Objective(storage, late=late, transit=0 if storage else None)
    return replace(instance, vertices=instance.columns, objective=objective)


def with_vertices(instance: Instance, vertices: Iterable[Vertex], **changes: Any) -> Instance:
    """The instance on other vertices, with its step kept even if the value that set it is gone."""
    changes.setdefault("links", instance.used_links)  # the others may end at vertices that are gone
    return replace(instance, vertices=tuple(vertices), coarsest_step=instance.step, **changes)
