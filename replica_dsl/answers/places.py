"""Where the vertices are."""

from typing import NamedTuple

from replica_dsl.common.errors import InputError
from replica_solvers.model import Instance


class Place(NamedTuple):
    lat: float
    lon: float


def places_of(instance: Instance) -> dict[str, Place]:
    """Of the vertices that have both `lat` and `lon`."""
    placed = ((vertex.name, vertex.lat, vertex.lon) for vertex in instance.vertices)
    return {name: Place(float(lat), float(lon)) for name, lat, lon in placed if lat is not None and lon is not None}


def require_places(instance: Instance) -> None:
    if not places_of(instance):
        raise InputError("a map needs lat and lon, and no vertex has both; write them as in lat=48.86 lon=2.35")
