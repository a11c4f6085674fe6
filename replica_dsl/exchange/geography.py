"""Latency from coordinates."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

EARTH_RADIUS_KM = 6371
KM_PER_MS = 200  # light in glass fibre
LATITUDE, LONGITUDE = ("latitude", "lat"), ("longitude", "lon", "lng", "long")
ATTRIBUTES = {*LATITUDE, *LONGITUDE, "pos"}


class Place(NamedTuple):
    latitude: float
    longitude: float

    @property
    def is_on_earth(self) -> bool:
        return abs(self.latitude) <= 90 and -180 <= self.longitude <= 360


def place_of(attributes: Mapping[str, Any]) -> Place | None:
    """From a latitude and a longitude, or from `pos`, which is (longitude, latitude)."""
    latitude, longitude = (
        next((attributes[k] for k in keys if k in attributes), None) for keys in (LATITUDE, LONGITUDE)
    )
    try:
        if latitude is None:
            longitude, latitude = attributes["pos"]
        place = Place(*(float(str(degrees).replace(",", ".")) for degrees in (latitude, longitude)))
    except (KeyError, TypeError, ValueError):
        return None
    return place if all(map(math.isfinite, place)) else None


def fibre_latency(here: Place, there: Place) -> float:
    """Milliseconds along the great circle, to the microsecond."""
    north, east, other_north, other_east = map(math.radians, (*here, *there))
    haversine = (
        math.sin((north - other_north) / 2) ** 2
        + math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    )
    return round(2 * EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine))) / KM_PER_MS, 3)
