"""A scene in Graphviz's language. `dot` lays it out afresh; `neato -n2` keeps the layout of the SVG."""

from collections.abc import Iterable
from dataclasses import replace

from replica_dsl.picture import theme
from replica_dsl.picture.cards import Card, CardKind, DrawnLink
from replica_dsl.picture.layout import STEM, Box, lay_out
from replica_dsl.picture.mesh import drawn_links
from replica_dsl.picture.placed import PlacedCards
from replica_dsl.picture.scene import Scene

INCH = 72
CAPTION_WIDTH = 900
STYLES = {CardKind.CLIENT: "filled,rounded", CardKind.REST: "dashed"}
LITERAL = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})  # Graphviz reads escapes and entities in a label


def dot(scene: Scene) -> str:
    """Vertices are numbered, so a name is only ever a label."""
    entries = scene.outline()
    cards = scene.cards(entries)
    boxes, _, height = lay_out(entries, cards)
    boxes = [box._replace(middle=height - box.middle) for box in boxes]  # Graphviz measures from the bottom
    lines = _opening(scene.caption(entries))
    for place, (entry, card, box) in enumerate(zip(entries, cards, boxes, strict=True)):
        lines.append(_vertex(f"v{place}", card, box))
        if entry.parent is not None:
            lines.append(_edge(f"v{entry.parent} -> v{place}", card.link, boxes[entry.parent], box))
    return "\n".join(["digraph placement {", *lines, "}\n"])


def mesh_dot(scene: Scene) -> str:
    """It has no positions. A vertex that one site serves has that site's colour."""
    lines, vertices = _opening(scene.verdict + scene.case_notes), scene.solution.instance.vertices
    colours = scene.maker.colours if isinstance(scene.maker, PlacedCards) else {}
    ids = {vertex.name: f"v{row}" for row, vertex in enumerate(vertices)}
    for vertex in vertices:
        card = scene.maker.of_vertex(vertex)
        if not card.colour and len(card.servers) == 1:
            card = replace(card, colour=colours[card.servers[0]])
        lines.append(_vertex(ids[vertex.name], card))
    for name, to, link in drawn_links(scene.tables, colours):
        lines.append(_statement(f"{ids[name]} -> {ids[to]}", label=link.label.text, **_pen(link)))
    return "\n".join(["digraph placement {", *lines, "}\n"])


def _opening(sentences: Iterable[str]) -> list[str]:
    caption = [line for sentence in sentences for line in theme.NOTE.wrapped(sentence, CAPTION_WIDTH)]
    font = {"fontname": "Helvetica", "fontsize": 10, "fontcolor": theme.INK}
    return [
        _statement("graph", **font, label=_label(caption), labelloc="t", labeljust="l", rankdir="LR", nodesep=0.1),
        _statement("node", **font, shape="box", margin="0.07,0.03"),
        _statement("edge", **font, dir="none"),
    ]


def _pen(link: DrawnLink) -> dict[str, object]:
    return {"color": link.colour, "penwidth": link.thickness, "style": "dashed" if link.idle else "solid"}


def _vertex(name: str, card: Card, box: Box | None = None) -> str:
    load = [f"{'load' if card.kind is CardKind.REST else 'replica'} {card.meter.reading.text}"] if card.meter else []
    return _statement(
        name,
        label=_label([card.heading, *load, *(line.text for line in card.lines)]),
        tooltip=str(card.details[0]).translate(LITERAL),
        **({"pos": f"{box.left + box.width / 2},{box.middle}", "width": round(box.width / INCH, 2)} if box else {}),
        height=round(card.height / INCH, 2),
        style=STYLES.get(card.kind, "filled"),
        color=card.colour or theme.RULE,
        fillcolor=card.fill,
        penwidth=2 if card.colour else 1,
    )


def _edge(ends: str, link: DrawnLink, parent: Box, child: Box) -> str:
    trunk = parent.right + STEM
    corners = [f"{trunk},{parent.middle}", f"{trunk},{child.middle}", f"{child.left},{child.middle}"]
    return _statement(
        ends,
        label=link.label.text,
        pos=" ".join([f"{parent.right},{parent.middle}", *(corner for corner in corners for _ in range(3))]),  # Béziers
        lp=f"{child.left - 4 - link.label.width // 2},{child.middle + 9}",
        **_pen(link),
    )


def _label(lines: Iterable[str]) -> str:
    return "".join(line.translate(LITERAL) + r"\l" for line in lines)


def _statement(subject: str, **attributes: object) -> str:
    pairs = ", ".join(f'{key}="{value}"' for key, value in attributes.items())
    return f"  {subject} [{pairs}];"
