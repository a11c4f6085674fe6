"""What a map is made of, so that an SVG and a PDF can draw the same one. Lengths are in pixels, and y runs down."""

from collections.abc import Sequence
from typing import NamedTuple

from replica_dsl.picture.lettering import Font
from replica_dsl.picture.marks import DASHES, element, words
from replica_dsl.picture.theme import PAPER

HALO = 3  # the width of the stroke that keeps lines away from letters

Point = tuple[float, float]


class About(NamedTuple):
    """What a page changes from case to case."""

    role: str  # "load" or "traffic"
    vertex: str
    to: str | None = None  # the other end of a link of a mesh


class Outline(NamedTuple):
    """Polygons if it has a fill, or else lines."""

    paths: Sequence[Sequence[Point]]
    fill: str | None = None
    stroke: str | None = None
    thickness: float = 1
    dashed: bool = False
    about: About | None = None


class Disc(NamedTuple):
    centre: Point
    radius: float
    fill: str
    stroke: str = PAPER


class Words(NamedTuple):
    text: str
    at: Point  # on the baseline
    font: Font
    colour: str
    anchor: str  # "start", "middle" or "end"
    about: About | None = None


Shape = Outline | Disc | Words


def markup(shape: Shape) -> str:
    match shape:
        case Outline(paths, fill, stroke, thickness, dashed):
            route = "".join("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in path) + "Z" * bool(fill) for path in paths)
            return element(
                "path",
                d=route,
                fill=fill or "none",
                stroke=stroke,
                stroke_width=thickness,
                stroke_linejoin="round",
                stroke_dasharray=DASHES if dashed else None,
            )
        case Disc((x, y), radius, fill, stroke):
            return element("circle", cx=x, cy=y, r=radius, fill=fill, stroke=stroke)
        case Words(text, (x, y), font, colour, anchor):
            letters = words(text, x, y, font, colour, anchor)
            return element("g", letters, stroke=PAPER, stroke_width=HALO, stroke_linejoin="round", paint_order="stroke")
