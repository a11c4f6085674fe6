"""A scene as one SVG image, on its own white paper so that it reads on a light or a dark page."""

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from replica_dsl.picture import theme
from replica_dsl.picture.cards import Card
from replica_dsl.picture.layout import Box, lay_out
from replica_dsl.picture.legend import SAMPLE_WIDTH, legend
from replica_dsl.picture.map.ground import Ground
from replica_dsl.picture.map.overlay import Overlay
from replica_dsl.picture.map.shapes import markup
from replica_dsl.picture.marks import card_mark, element, link_mark, route, words
from replica_dsl.picture.outline import Entry
from replica_dsl.picture.scene import MOST_VERTICES, Scene

MARGIN = 24
NARROWEST, WIDEST_TEXT, MAP_WIDTH = 640, 1100, 900


class Image(NamedTuple):
    markup: str
    width: int
    height: int


def image(scene: Scene, most: int = MOST_VERTICES, family: str = theme.FAMILY) -> Image:
    entries = scene.outline(most)
    cards, caption = scene.cards(entries), scene.caption(entries)
    layout = lay_out(entries, cards)
    header = _Text(min(max(layout.width, NARROWEST), WIDEST_TEXT))
    header.add_caption(caption)
    header.add_legend(cards, scene.solution.instance.units.requests)
    return _framed(scene, header, Image(_tree(entries, cards, layout.boxes), layout.width, layout.height), family)


def map_image(scene: Scene, family: str = theme.FAMILY) -> Image:
    ground = Ground(scene.places.values(), MAP_WIDTH)
    overlay, header = Overlay(scene, ground), _Text(MAP_WIDTH)
    header.add_caption(scene.verdict)
    drawing = "\n".join([*map(markup, ground.shapes()), _overlay(overlay)])
    return _framed(
        scene, header, Image(drawing, ground.width, ground.height), family, [*scene.case_notes, *overlay.notes]
    )


def _overlay(overlay: Overlay) -> str:
    """On a mesh a dot has a tooltip, since no other picture has its details."""
    if not overlay.scene.solution.instance.is_mesh:
        return "\n".join(map(markup, overlay.shapes))
    dots = (
        element("g", _tooltip(overlay.cards[name]) + "".join(map(markup, dot))) for name, dot in overlay.dots.items()
    )
    return "\n".join([*map(markup, overlay.links), *dots, *map(markup, overlay.labels)])


def _tooltip(card: Card) -> str:
    return element("title", escape("\n".join(map(str, card.details))))


def _framed(scene: Scene, header: "_Text", drawing: Image, family: str, notes: Sequence[str] = ()) -> Image:
    """The drawing under its header, and over its notes and the name of its file."""
    footer = _Text(header.width)
    footer.add_notes([*notes, *[scene.inputs.sentence] * bool(scene.inputs.network)])
    top = header.height + 2 * MARGIN
    bottom = top + drawing.height + (MARGIN // 2 if footer.parts else 0)
    width, height = max(drawing.width, header.width) + 2 * MARGIN, bottom + max(footer.height, 0) + MARGIN
    body = [
        element("title", escape(scene.findings[0])),
        element("rect", width=width, height=height, rx=8, fill=theme.PAPER),
        _at(MARGIN, MARGIN, "\n".join(header.parts)),
        _at(MARGIN, top, drawing.markup),
        *[_at(MARGIN, bottom, "\n".join(footer.parts))] * bool(footer.parts),
    ]
    whole = element(
        "svg",
        "\n".join(body),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
        font_family=family,
        font_size=theme.SMALL.size,
        role="img",
    )
    return Image(whole + "\n", width, height)


def _tree(entries: Sequence[Entry], cards: Sequence[Card], boxes: Sequence[Box]) -> str:
    links = [
        (card.link, route(boxes[entry.parent], box))
        for entry, card, box in zip(entries, cards, boxes, strict=True)
        if entry.parent is not None
    ]
    links.sort(key=lambda pair: (not pair[0].idle, pair[0].thickness))  # where links share a trunk, the busiest shows
    parts = [link_mark(*pair) for pair in links]
    for card, box in zip(cards, boxes, strict=True):
        parts.append(_at(box.left, box.middle, _tooltip(card) + card_mark(card, box.width)))
    return "\n".join(parts)


def _at(x: int, y: int, inner: str) -> str:
    return element("g", inner, transform=f"translate({x} {y})")


class _Text:
    def __init__(self, width: int) -> None:
        self.width, self.height = width, -6
        self.parts: list[str] = []

    def add_caption(self, caption: Sequence[str]) -> None:
        for index, sentence in enumerate(caption):
            font = theme.NOTE if index else theme.HEADLINE
            for line in font.wrapped(sentence, self.width):
                self.height += font.size + 7
                self.parts.append(words(line, 0, self.height, font, theme.INK))

    def add_notes(self, notes: Sequence[str]) -> None:
        for line in theme.SMALL.wrapped(" ".join(notes), self.width) if notes else ():
            self.height += theme.SMALL.size + 5
            self.parts.append(words(line, 0, self.height, theme.SMALL, theme.MUTED))

    def add_legend(self, cards: Sequence[Card], unit: str | None) -> None:
        left = self.width
        for sample, meaning in legend(cards, unit):
            room = SAMPLE_WIDTH + 6 + math.ceil(theme.SMALL.width(meaning))
            if left + room > self.width:
                left, self.height = 0, self.height + 21
            text = words(meaning, SAMPLE_WIDTH + 6, 4, theme.SMALL, theme.MUTED)
            self.parts.append(_at(left, self.height, sample + text))
            left += room + 14
        self.height += 4
