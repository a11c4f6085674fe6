"""A result as GeoJSON (RFC 7946), for a GIS: the vertices, the links, and a line from each sender to its servers."""

import json
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from replica_dsl.answers.assumptions import Inputs, assumptions_of
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.orders import ACTIONS
from replica_dsl.answers.places import Place, places_of, require_places
from replica_dsl.answers.sites import requests_sent
from replica_dsl.answers.tables import ResultTables, Value
from replica_dsl.answers.transit import other_end
from replica_solvers.model import UNLIMITED, Node, exact

Json = dict[str, Any]


def geojson(result: CheckedResult, inputs: Inputs) -> str:
    """The property `kind` is "site", "node", "client", "link" or "service".

    Demand and services are those of the busiest scenario, which the collection names.
    """
    require_places(result.instance)
    units = {key: unit for key, unit in result.instance.units._asdict().items() if unit}
    head: Json = {"type": "FeatureCollection", "assumptions": assumptions_of(result, inputs), "units": units}
    tables = ResultTables(result)
    if result.instance.scenarios and result.placement:
        head["scenario"] = tables.busiest_scenario
    features = ",\n".join(map(json.dumps, _features(tables)))
    return f'{json.dumps(head)[:-1]}, "features": [\n{features}\n]}}\n'


def _features(tables: ResultTables) -> Iterator[Json]:
    """A node with a part in the plan is there even with no place, so that the sums of a GIS are right."""
    instance, placement, places = tables.instance, tables.at_busiest.result.placement, places_of(tables.instance)
    sent = requests_sent(instance, placement, by_object=False) if placement else {}
    sites = {row.pop("node"): row for row in _records(tables, "sites")}
    for vertex in instance.vertices:
        name, orders = vertex.name, tables.orders.get(vertex.name, ())
        if name in places or name in sites or orders:
            kind = "site" if name in sites else "node" if isinstance(vertex, Node) else "client"
            own = {"kind": kind, "name": name, "demand": sum(row.requests for row in sent.get(name, ()))}
            own |= {action: sum(getattr(order, action) for order in orders) for action in ACTIONS if orders}
            point = {"type": "Point", "coordinates": places[name][::-1]} if name in places else None
            yield _feature(point, own | sites.get(name, {}))
    for link in _records(tables, "links"):
        if (start := link["vertex"]) in places and (end := link[other_end(instance)]) in places:
            yield _feature(_line(places[start], places[end]), {"kind": "link", **link})
    for client, node, requests, _ in (row for rows in sent.values() for row in rows):
        if client != node and client in places and node in places:
            service = {"kind": "service", "client": client, "node": node, "requests": requests}
            yield _feature(_line(places[client], places[node]), service)


def _records(tables: ResultTables, name: str) -> list[Json]:
    columns, rows = tables[name]
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _feature(geometry: Json | None, properties: Mapping[str, Any]) -> Json:
    plain = {key: _plain(value) for key, value in properties.items()}
    return {"type": "Feature", "geometry": geometry, "properties": plain}


def _plain(value: Value) -> str | float | None:
    """Unlimited is null, so that a column holds numbers alone."""
    if isinstance(value, Fraction):
        return whole if isinstance(whole := exact(value), int) else float(value)
    return None if value == UNLIMITED else value


def _line(start: Place, end: Place) -> Json:
    """The short way round, in two parts if that crosses the antimeridian."""
    if not 180 < abs(start.lon - end.lon) < 360:
        return {"type": "LineString", "coordinates": [start[::-1], end[::-1]]}
    edge = 180 if start.lon > 0 else -180
    lat = start.lat + (end.lat - start.lat) * (edge - start.lon) / (end.lon + 2 * edge - start.lon)
    return {"type": "MultiLineString", "coordinates": [[start[::-1], [edge, lat]], [[-edge, lat], end[::-1]]]}
