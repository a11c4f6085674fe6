"""A scene in Graphviz's language. `dot` lays it out afresh; `neato -n` keeps the positions of the SVG."""

from collections.abc import Iterable

from replica_dsl.picture import theme
from replica_dsl.picture.cards import Card, Kind, Link
from replica_dsl.picture.layout import Box, lay_out
from replica_dsl.picture.scene import Scene

STYLES = {Kind.REPLICA: "filled", Kind.NODE: "filled", Kind.CLIENT: "filled,rounded", Kind.REST: "dashed"}
LITERAL = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})  # Graphviz reads escapes and entities in a label


def dot(scene: Scene) -> str:
    """Vertices are numbered, so a name is only ever a label."""
    entries = scene.outline()
    cards = scene.cards(entries)
    layout = lay_out(entries, cards)
    caption = [line for sentence in scene.caption(entries) for line in theme.NOTE.wrapped(sentence, 900)]
    font = {"fontname": "Helvetica", "fontsize": theme.SMALL.size, "fontcolor": theme.INK}
    lines = [
        _statement("graph", **font, label=_label(caption), labelloc="t", labeljust="l", rankdir="LR", nodesep=0.1),
        _statement("node", **font, shape="box"),
        _statement("edge", **font, dir="back"),
    ]
    for place, (entry, card, box) in enumerate(zip(entries, cards, layout.boxes, strict=True)):
        lines.append(_vertex(f"v{place}", card, box, layout.height))
        if entry.parent is not None:
            lines.append(_edge(f"v{entry.parent} -> v{place}", card.link))
    return "\n".join(["digraph placement {", *lines, "}\n"])


def _vertex(name: str, card: Card, box: Box, height: int) -> str:
    load = [f"replica {card.meter.reading.text}"] if card.meter else []
    plain = theme.WASH if card.kind is Kind.CLIENT else theme.PAPER
    return _statement(
        name,
        label=_label([card.details[0], *load, *(line.text for line in card.lines)]),
        pos=f"{box.left + box.width // 2},{height - box.middle}",
        style=STYLES[card.kind],
        color=card.colour or theme.RULE,
        fillcolor=theme.tint(card.colour, 0.08) if card.colour else plain,
        penwidth=2 if card.colour else 1,
    )


def _edge(ends: str, link: Link) -> str:
    style = "dashed" if link.idle else "solid"
    return _statement(ends, label=link.label.text, color=link.colour, penwidth=link.thickness, style=style)


def _label(lines: Iterable[str]) -> str:
    return "".join(line.translate(LITERAL) + r"\l" for line in lines)


def _statement(subject: str, **attributes: object) -> str:
    pairs = ", ".join(f'{key}="{value}"' for key, value in attributes.items())
    return f"  {subject} [{pairs}];"
