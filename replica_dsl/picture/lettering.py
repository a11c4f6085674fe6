"""Text for pictures: how wide it may come out, and how to make it fit."""

import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags

from replica_dsl.common.text import printable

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


def label(name: str) -> str:
    """A name that is safe to show, and short."""
    return shortened(printable(name), LONGEST_LABEL)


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
