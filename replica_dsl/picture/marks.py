"""Cards and links as SVG elements. They carry their own style, so that they look the same wherever they are pasted."""

from html import escape
from itertools import count

from replica_dsl.picture import theme
from replica_dsl.picture.cards import LINE_HEIGHT, NAME_HEIGHT, PADDING, Card, CardKind, CardLine, DrawnLink, Meter
from replica_dsl.picture.layout import STEM, Box
from replica_dsl.picture.lettering import Font

BEND = 6
DASHES = "3 3"


def element(name: str, /, inner: str = "", **attributes: str | float | None) -> str:
    """`inner` is markup. Underscores within an attribute's name become hyphens. One that is None is left out."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value) if isinstance(value, str) else round(value, 1)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{pairs}>{inner}</{name}>" if inner else f"<{name}{pairs}/>"


def words(
    text: str, x: float, y: float, font: Font, colour: str, anchor: str | None = None, role: str | None = None
) -> str:
    size, weight = None if font.size == theme.SMALL.size else font.size, "bold" if font.bold else None
    return element(
        "text", escape(text), x=x, y=y, font_size=size, font_weight=weight, fill=colour, text_anchor=anchor, class_=role
    )


def card_mark(card: Card, width: float) -> str:
    """The card and its link's label, drawn from the point where the link arrives."""
    top = -(card.height // 2)
    baselines = count(top + NAME_HEIGHT + 6, LINE_HEIGHT)
    parts = [frame(card, top, width, card.height), words(card.heading, PADDING, top + 16, card.font, theme.INK)]
    if card.meter:
        parts.append(_meter(card.meter, card.colour or theme.INK, next(baselines), width))
    parts += [_line(line, PADDING, next(baselines)) for line in card.lines]
    if card.link.label.text:
        parts.append(_line(card.link.label, -5, -3 - card.link.thickness / 2, anchor="end"))
    return "".join(parts)


def frame(card: Card, top: float, width: float, height: float) -> str:
    """Kinds differ in shape and weight, as well as in colour."""
    return element(
        "rect",
        y=top,
        width=width,
        height=height,
        rx=min(height / 2, 12) if card.kind is CardKind.CLIENT else 4,
        fill=card.fill,
        stroke=card.colour or (None if card.kind is CardKind.CLIENT else theme.RULE),
        stroke_width=1.8 if card.colour else None,
        stroke_dasharray=DASHES if card.kind is CardKind.REST else None,
    )


def bar(share: float, colour: str, x: float, y: float, length: float) -> str:
    """A share that is nearly none or nearly all still looks unlike none or all."""
    filled = length * share if share in (0, 1) else min(max(length * share, 1), length - 1)
    track = element(
        "rect", x=x, y=y, width=length, height=7, rx=1.5, fill=theme.tint(colour, theme.TRACK_TINT), class_="track"
    )
    return track + (
        element("rect", x=x, y=y, width=filled, height=7, rx=1.5, fill=colour, class_="bar") if filled else ""
    )


def link_mark(link: DrawnLink, route: str) -> str:
    dashes = DASHES if link.idle else None
    return element(
        "path", d=route, fill="none", stroke=link.colour, stroke_width=link.thickness, stroke_dasharray=dashes
    )


def route(parent: Box, child: Box) -> str:
    """Out of the parent, up or down to the child's level, and in."""
    trunk, drop = parent.right + STEM, child.middle - parent.middle
    bend = min(BEND, abs(drop) / 2)
    turn = bend if drop > 0 else -bend
    start, end = f"M{parent.right} {parent.middle}", f"H{child.left}"
    if not drop:
        return start + end
    return f"{start}H{trunk - bend}q{bend} 0 {bend} {turn}V{child.middle - turn}q0 {turn} {bend} {turn}{end}"


def _line(line: CardLine, x: float, y: float, anchor: str | None = None) -> str:
    return words(line.text, x, y, line.font, line.colour, anchor, line.role)


def _meter(meter: Meter, colour: str, baseline: float, width: float) -> str:
    length = width - 2 * PADDING - meter.reading.width - 3
    return bar(meter.share, colour, PADDING, baseline - 7.5, length) + _line(
        meter.reading, width - PADDING, baseline, "end"
    )
