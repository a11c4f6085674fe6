"""Finds room for labels, one after another. None covers another label or a dot; each crosses as few links as it can."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from replica_dsl.picture.map.shapes import Point

AIR = 2  # pixels around a label
DIRECTIONS = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))  # from the best
LINK_COST, DISTANCE_COST = 1, 3  # of a pixel of link under a label, and of a pixel between it and its dot
STRAY = 9  # pixels; a label this near to another dot could be taken for its name
STRAY_COST = 2  # of a pixel of such a dot
ALONG_A_LINK = (0.5, 0.4, 0.6, 0.3, 0.7)


class Spot(NamedTuple):
    left: float
    top: float
    width: float
    height: float
    side: int = 0  # 1 to the right of its dot, -1 to the left, and 0 above or below
    distance: float = 0

    def nearest_to(self, point: Point) -> Point:
        x, y = point
        return min(max(x, self.left), self.left + self.width), min(max(y, self.top), self.top + self.height)


class Room:
    """The pixels of a map that are taken, and those that a link runs through."""

    def __init__(self, width: int, height: int) -> None:
        self._taken = np.zeros((height, width), dtype=bool)
        self._lines = np.zeros((height, width), dtype=bool)
        self._dots = np.zeros((height, width), dtype=bool)

    def take_dot(self, centre: Point, radius: float) -> None:
        self._dots[_pixels(self._take(_square(centre, radius)))] = True

    def add_line(self, start: Point, end: Point) -> None:
        xs, ys = np.linspace(start, end, math.ceil(math.dist(start, end)) + 1).astype(int).T
        self._lines[ys, xs] = True

    def beside(self, centre: Point, radius: float, size: Point, distances: tuple[int, ...]) -> Spot | None:
        """Takes the best spot around a dot."""
        free = [spot for spot in _around(centre, radius, size, distances) if self._is_free(spot)]
        own = _pixels(_square(centre, radius))
        before, self._dots[own] = self._dots[own].copy(), False
        best = min(free, key=self._cost, default=None)
        self._dots[own] = before
        return best and self._take(best)

    def along(self, start: Point, end: Point, size: Point) -> Spot | None:
        """Takes a spot on a link or else against its middle, where no other link runs."""
        width, height = size
        for part in ALONG_A_LINK:
            x, y = (a + part * (b - a) for a, b in zip(start, end, strict=True))
            spot = Spot(x - width / 2, y - height / 2, width, height)
            if self._is_free(spot) and self._lines[_pixels(spot)].sum() <= _crossing(start, end, size) + 2 * AIR:
                return self._take(spot)
        middle = ((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
        for spot in _around(middle, 1, size, (0,)) if math.dist(start, end) > 2 * height else ():
            if self._is_free(spot) and not self._lines[_pixels(spot, AIR)].any():
                return self._take(spot)
        return None

    def _cost(self, spot: Spot) -> float:
        crossed, near = int(self._lines[_pixels(spot)].sum()), int(self._dots[_pixels(spot, STRAY)].sum())
        return LINK_COST * crossed + STRAY_COST * near + DISTANCE_COST * spot.distance

    def _is_free(self, spot: Spot) -> bool:
        rows, columns = _pixels(spot, AIR)
        height, width = self._taken.shape
        is_inside = min(rows.start, columns.start) >= 0 and rows.stop <= height and columns.stop <= width
        return is_inside and not self._taken[rows, columns].any()

    def _take(self, spot: Spot) -> Spot:
        self._taken[_pixels(spot)] = True
        return spot


def _square(centre: Point, radius: float) -> Spot:
    return Spot(centre[0] - radius, centre[1] - radius, 2 * radius, 2 * radius)


def _around(centre: Point, radius: float, size: Point, distances: tuple[int, ...]) -> Iterator[Spot]:
    (x, y), (width, height) = centre, size
    for distance in distances:
        reach = radius + AIR + 2 + distance
        for across, down in DIRECTIONS:
            aslant = 0.4 * height if across and down else 0  # so that a corner is as near as a side
            left, top = (
                x + across * reach + (across - 1) * width / 2,
                y + down * (reach - aslant) + (down - 1) * height / 2,
            )
            yield Spot(left, top, width, height, across, distance)


def _crossing(start: Point, end: Point, size: Point) -> float:
    """The length of a link within a label that is centred on it."""
    moves = (abs(b - a) for a, b in zip(start, end, strict=True))
    return math.dist(start, end) * min((side / move for side, move in zip(size, moves, strict=True) if move), default=0)


def _pixels(spot: Spot, air: int = 0) -> tuple[slice, slice]:
    return (
        slice(math.floor(spot.top) - air, math.ceil(spot.top + spot.height) + air),
        slice(math.floor(spot.left) - air, math.ceil(spot.left + spot.width) + air),
    )
