"""Coordinates in a file, and the latency between them."""

import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

from replica_dsl.exchange.basics.headings import words_of

EARTH_RADIUS_KM = 6371
KM_PER_MS = 200  # light in glass fibre
LATITUDE, LONGITUDE = ("latitude", "lat"), ("longitude", "lon", "lng", "long")
# Coordinate reference systems in degrees: WGS 84, ETRS89 and NAD83 by their EPSG codes, and the words of PROJ and WKT.
GEOGRAPHIC = re.compile(
    r"(?i)^(?!.*proj(cs|crs)).*(\b(4326|4258|4269|4979)\b|crs:?84|longlat|latlong|^geogc|^wgs ?84$)"
)
AS_PYTHON_WRITES = str.maketrans(",−–", ".--", "°")

Axes = tuple[str, ...]  # the headings of a longitude and a latitude, or one heading for both


class Place(NamedTuple):
    latitude: float
    longitude: float

    @property
    def is_on_earth(self) -> bool:
        return abs(self.latitude) <= 90 and -180 <= self.longitude <= 360


def axes_among(attributes: Collection[str], crs: object) -> list[Axes]:
    """The attributes that may hold degrees. `x` and `y` do only if the graph's `crs` says so."""
    kinds: list[list[tuple[str, ...]]] = [[LONGITUDE, LATITUDE], [("pos",)]]
    if GEOGRAPHIC.match(str(crs)[:200]):
        kinds.append([("x",), ("y",)])
    found: list[Axes] = []
    for kind in kinds:
        found += product(*([each for each in attributes if words_of(each) in names][: len(names)] for names in kind))
    return found


def place_of(attributes: Mapping[str, Any], axes: Iterable[Axes]) -> Place | None:
    for headings in axes:
        with suppress(KeyError, TypeError, ValueError):
            values = [attributes[heading] for heading in headings]
            pair = values if len(values) == 2 or isinstance(values[0], str) else values[0]
            longitude, latitude = (_degrees(text, sides) for text, sides in zip(pair, ("EW", "NS"), strict=True))
            if math.isfinite(longitude + latitude):
                return Place(latitude, longitude)
    return None


def _degrees(value: object, sides: str) -> float:
    """As in -4.49, "4,49° W" or "W 4.49". `sides` has the letters of the positive and the negative hemisphere."""
    text = unicodedata.normalize("NFKC", str(value)).upper().translate(AS_PYTHON_WRITES).strip()
    number = text.strip(sides)
    if number != text and (len(text) - len(number) > 1 or "-" in number):
        raise ValueError("the sign is given twice")
    return -float(number) if sides[1] in (text[:1], text[-1:]) else float(number)


def fibre_latency(here: Place, there: Place) -> float:
    """Milliseconds along the great circle, to the microsecond."""
    north, east, other_north, other_east = map(math.radians, (*here, *there))
    haversine = (
        math.sin((north - other_north) / 2) ** 2
        + math.cos(north) * math.cos(other_north) * math.sin((east - other_east) / 2) ** 2
    )
    return round(2 * EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine))) / KM_PER_MS, 3)
