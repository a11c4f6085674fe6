"""The part of the world that a map shows, in Mercator's projection, with its land. NOTICE credits the data."""

import gzip
import json
from collections.abc import Collection, Iterator
from functools import cache
from importlib.resources import files

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from replica_dsl.answers.places import Place
from replica_dsl.picture import theme
from replica_dsl.picture.map.shapes import Outline, Point

CREDIT = "Coastlines and borders: Natural Earth."
PRINTED_WIDTH = 760  # pixels; across A4, a label is then just over 7 points high
MARGINS = (60, 36)  # pixels across and down, for the labels of the outermost vertices
LOWEST, TALLEST = 0.5, 1.0  # the height, as a part of the width
NORTHMOST = 85  # the projection has no room for the poles
LEAST_SPAN, SPAN_OF_ONE_PLACE = 0.001, 10  # degrees
LEAST_SPAN_WITH_LAND = 1.5  # degrees; closer up, these coasts would put a harbour out at sea

Ring = NDArray[np.float64]  # a row for each point: its longitude, and its northing


class Ground:
    """Holds these places, at a width in pixels."""

    def __init__(self, places: Collection[Place], width: int) -> None:
        lons = np.sort([place.lon for place in places])
        gaps = np.diff(lons, prepend=lons[-1] - 360)
        self._westmost = float(lons[gaps.argmax()])  # the map is cut at the widest gap, which may not be the Pacific
        northings = _northing(np.array([place.lat for place in places]))
        across, down = 360 - float(gaps.max()), float(np.ptp(northings))
        inner_width, inner_height = width - 2 * MARGINS[0], width * TALLEST - 2 * MARGINS[1]
        span = max(across, down * inner_width / inner_height)
        self._scale = inner_width / (span if span >= LEAST_SPAN else SPAN_OF_ONE_PLACE)
        self.width, self.height = width, round(max(down * self._scale + 2 * MARGINS[1], width * LOWEST))
        self._left = self._westmost + (across - width / self._scale) / 2
        self._top = float(northings.max()) + (self.height / self._scale - down) / 2
        self.has_land = width / self._scale >= LEAST_SPAN_WITH_LAND

    def point(self, place: Place) -> Point:
        lon = place.lon + 360 * (place.lon < self._westmost)
        return (lon - self._left) * self._scale, (self._top - float(_northing(np.array(place.lat)))) * self._scale

    def shapes(self) -> list[Outline]:
        corners = [(0, 0), (self.width, 0), (self.width, self.height), (0, self.height)]
        if not self.has_land:
            return [Outline([corners], theme.LAND, theme.RULE)]
        land = Outline(list(self._land()), theme.LAND, theme.BORDER, 0.7)
        return [Outline([corners], theme.SEA), land, Outline([[*corners, corners[0]]], stroke=theme.RULE)]

    def _land(self) -> Iterator[list[Point]]:
        frame = Bbox.from_bounds(0, 0, self.width, self.height)
        for ring in _countries():
            for turn in -360, 0, 360:
                points = (ring - (self._left - turn, self._top)) * (self._scale, -self._scale)
                if (points.max(axis=0) > 0).all() and (points.min(axis=0) < frame.size).all():
                    for polygon in Path(points).clip_to_bbox(frame).to_polygons():
                        if len(kept := _thinned(np.asarray(polygon))) > 3:
                            yield kept


def _thinned(polygon: Ring) -> list[Point]:
    """Without the points that share a square of two pixels with the one before."""
    moves = np.diff(polygon // 2, axis=0, prepend=np.inf).any(axis=1)
    return [(x, y) for x, y in polygon[moves].tolist()]


def _northing(lat: NDArray[np.float64]) -> NDArray[np.float64]:
    """In degrees of the equator."""
    return np.asarray(np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -NORTHMOST, NORTHMOST))))))


@cache
def _countries() -> list[Ring]:
    """In TopoJSON a ring is a list of arcs, `~n` is arc n backwards, and an arc is a list of steps on a grid."""
    world = json.loads(gzip.decompress(files(__package__).joinpath("countries-50m.json.gz").read_bytes()))
    arcs = [
        np.cumsum(arc, axis=0) * world["transform"]["scale"] + world["transform"]["translate"] for arc in world["arcs"]
    ]
    rings = []
    for country in world["objects"]["countries"]["geometries"]:
        for polygon in country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]]:
            for numbers in polygon:
                lon, lat = np.concatenate([arcs[n] if n >= 0 else arcs[~n][::-1] for n in numbers]).T
                lon = np.unwrap(lon, period=360)
                if abs(lon[0] - lon[-1]) < 180:  # all but Antarctica, which goes round a pole
                    rings.append(np.column_stack([lon, _northing(lat)]))
    return rings
