"""Text for pictures: how wide it may come out, and how to make it fit."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags

from replica_dsl.common.text import printable
from replica_dsl.language.spelling import shared_length

LONGEST_LABEL = 28
FONT_FOLDER = Path(matplotlib.get_data_path(), "fonts", "ttf")
FONT_FILES = {False: FONT_FOLDER / "DejaVuSans.ttf", True: FONT_FOLDER / "DejaVuSans-Bold.ttf"}


class Font(NamedTuple):
    size: int
    bold: bool = False

    def width(self, text: str) -> float:
        """Enough room for the text in any common sans-serif face."""
        return self.size * _ems(text, self.bold)

    def wrapped(self, text: str, width: float) -> list[str]:
        """The text in lines that fit the width, broken between words where it can be."""
        lines = [""]
        for char in text.strip():
            lines[-1] += char
            if self.width(lines[-1].rstrip()) > width:
                head, _, tail = lines.pop().rpartition(" ")
                lines += [head, tail] if head else [tail[:-1], char]
        return lines


class MissingGlyphs(UserWarning):
    """No font at hand has some character of a name."""


class Labels:
    """Gives names that are safe to show, short, and unlike each other."""

    def __init__(self, names: Iterable[str]) -> None:
        alike = defaultdict(set)
        for name in map(printable, names):
            if len(name) >= LONGEST_LABEL:
                alike[shortened(name, LONGEST_LABEL)].add(name)
        self._apart: dict[str, str] = {}
        taken = set(alike)
        for group in (sorted(group) for group in alike.values() if len(group) > 1):
            for place, name in enumerate(group):
                others = group[max(place - 1, 0) : place] + group[place + 1 : place + 2]
                label = _around(name, max(shared_length(name, other) for other in others))
                if label in taken:  # they differ in two places that are far apart
                    label = f"{label} ({place + 1})"
                self._apart[name] = label
                taken.add(label)

    def __call__(self, name: str) -> str:
        text = printable(name)
        return self._apart.get(text) or shortened(text, LONGEST_LABEL)


def _around(name: str, place: int) -> str:
    """The start and the end of a name, and what stands around the place where it differs from others."""
    kept = LONGEST_LABEL // 4
    start, end = max(place - kept, kept), min(place + kept - 1, len(name) - kept + 1)
    return f"{name[:kept]}{'…' * (start > kept)}{name[start:end]}…{name[1 - kept :]}"


def has_glyph(char: str) -> bool:
    return char.isascii() or all(_face(bold).get_char_index(ord(char)) for bold in FONT_FILES)


def shortened(text: str, most: int) -> str:
    """The text less its middle, since similar names tend to differ at the end."""
    tail = most // 3
    return text if len(text) <= most else f"{text[: most - tail - 1]}…{text[-tail:]}"


@lru_cache(maxsize=2**17)
def _ems(text: str, bold: bool) -> float:
    return sum(_advance(char, bold) for char in text)


@cache
def _advance(char: str, bold: bool) -> float:
    """DejaVu Sans is the widest of the common faces, but for some capitals and for what it does not have."""
    face = _face(bold)
    if unicodedata.east_asian_width(char) in "WF" or not face.get_char_index(ord(char)):
        return 1.3 if unicodedata.category(char) == "So" else 1.1
    advance = face.load_char(ord(char), LoadFlags.NO_SCALE).horiAdvance / face.units_per_EM
    return max(advance, 0.73) if char.isupper() else advance


@cache
def _face(bold: bool) -> FT2Font:
    return FT2Font(str(FONT_FILES[bold]))
