"""A scene as a PNG: its SVG, rendered by resvg."""

import warnings
import xml.etree.ElementTree as ElementTree
from contextlib import suppress

import resvg_py
from matplotlib.font_manager import findSystemFonts
from matplotlib.ft2font import FT2Font

from replica_dsl.common.text import listed
from replica_dsl.picture import overview
from replica_dsl.picture.lettering import FONT_FILES, MissingGlyphs
from replica_dsl.picture.scene import MOST_PNG_VERTICES, Scene
from replica_dsl.picture.svg import Image, image, map_image

FAMILY = "DejaVu Sans"
LONGEST_SIDE = 16_000
MOST_PIXELS = 64_000_000
ZOOMS = (2, 1.5)  # for sharper text, where that stays within a quarter of the pixels


def png(scene: Scene) -> bytes:
    """Text is never made smaller to fit more vertices: a tree that is too large for that shows fewer."""
    most = min(MOST_PNG_VERTICES, scene.room, len(scene.solution.instance.vertices))
    picture = image(scene, most, family=FAMILY)
    while scene.whole and not _fits(picture, 1, MOST_PIXELS) and most > 1:
        picture = image(scene, most := most * 2 // 3, family=FAMILY)
    return _rendered(picture, scene.whole)


def map_png(scene: Scene) -> bytes:
    return _rendered(map_image(scene, FAMILY), whole=False)


def _rendered(picture: Image, whole: bool) -> bytes:
    if missing := _missing_glyphs(picture):
        message = f"no installed font has {listed(missing)}, so the PNG shows boxes; install one, or draw an SVG"
        warnings.warn(message, MissingGlyphs, stacklevel=2)
    return resvg_py.svg_to_bytes(
        svg_string=picture.markup,
        zoom=_zoom(picture, whole),
        font_files=[str(path) for path in FONT_FILES.values()],
    )


def _zoom(picture: Image, whole: bool) -> float:
    if whole:
        return next((zoom for zoom in ZOOMS if _fits(picture, zoom, MOST_PIXELS // 4)), 1)
    return min(ZOOMS[0], (overview.LONGEST_SIDE - 1) / max(picture.width, picture.height))  # resvg rounds a side up


def _fits(picture: Image, zoom: float, pixels: int) -> bool:
    width, height = zoom * picture.width, zoom * picture.height
    return max(width, height) <= LONGEST_SIDE and width * height <= pixels


def _missing_glyphs(picture: Image) -> list[str]:
    texts = ElementTree.fromstring(picture.markup).iterfind(".//{*}text")
    missing = {char for text in texts for char in text.text or "" if char.isprintable()}
    for path in str(FONT_FILES[False]), *findSystemFonts():
        if not missing:
            break
        with suppress(OSError, RuntimeError):  # a font that cannot be read has nothing to offer
            face = FT2Font(path)
            missing = {char for char in missing if not face.get_char_index(ord(char))}
    return sorted(missing)
