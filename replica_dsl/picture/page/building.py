"""Scenes of one network, one for each policy, as an interactive report that needs nothing but itself.

The script gets the whole tree in one layout for all policies and, if the tree is large, an overview for each.
"""

import base64
import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from replica_dsl.answers.cases import has_cases
from replica_dsl.common.text import printable
from replica_dsl.picture import exhibits, theme
from replica_dsl.picture.cards import Card
from replica_dsl.picture.layout import ROW_GAP, STEM, Box, lay_out
from replica_dsl.picture.legend import legend
from replica_dsl.picture.map.ground import PRINTED_WIDTH, Ground
from replica_dsl.picture.map.overlay import Overlay
from replica_dsl.picture.map.shapes import Disc, Shape, markup
from replica_dsl.picture.marks import BEND, card_mark, element, link_mark
from replica_dsl.picture.outline import Entry, Rest, outline
from replica_dsl.picture.page.cases import cases_of, members_of
from replica_dsl.picture.page.tables import exhibit_html, figures_html
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.svg import overlay_markup
from replica_dsl.picture.tally import Tally
from replica_dsl.picture.traffic import THICKEST, THINNEST
from replica_solvers.model import Policy, Status

Json = dict[str, Any]
Titles = Sequence[str | None]  # from the most popular

SCRIPTS = ("tree.js", "canvas.js", "details.js", "page.js", "table.js", "cases.js", "choosers.js")
WIDEST_BESIDE = 1300  # pixels; a wider tree goes under the decision, where it has the whole width


def page(scenes: Sequence[Scene], first: Policy, title: str) -> str:
    """The page opens on the first scene of the policy `first`."""
    instance = scenes[0].solution.instance
    opening = [scene.solution.policy for scene in scenes].index(first)
    entries = outline(instance, scenes[0].room, {name for scene in scenes for name in scene.blamed})
    decks = [scene.cards(entries) for scene in scenes]
    boxes, places = lay_out(entries, *decks).boxes, _places(entries)
    is_large = not scenes[0].whole and any(len(_places(scene.overview)) < len(instance.vertices) for scene in scenes)
    titles = list(scenes[opening].tables.popularity) if instance.objects else []
    data: Json = {
        "first": opening,
        "metrics": {"stem": STEM, "bend": BEND, "gap": ROW_GAP, "thinnest": THINNEST, "thickest": THICKEST},
        "titles": [printable(str(title)) for title in titles],
        "vertices": _rows(scenes[0], entries, decks[0], boxes),
        "scenes": [
            {
                "choices": scene.choices,
                "outcome": _outcome(scene),
                "placed": scene.solution.placement is not None,
                "whole": _view(scene, entries, deck, boxes, titles),
                "cases": cases_of(scene.tables),
                "overview": _overview(scene, places, titles) if is_large else None,
            }
            for scene, deck in zip(scenes, decks, strict=True)
        ],
    }

    def for_each(parts: Iterable[str], tag: str = "div") -> str:
        return "".join(
            f'<{tag} data-scene="{i}"{" hidden" * (i != opening)}>{part}</{tag}>' for i, part in enumerate(parts)
        )

    ground = Ground(scenes[0].places.values(), PRINTED_WIDTH) if scenes[0].places else None
    overlays = [Overlay(scene, ground) for scene in scenes] if ground else []
    first_tree = (data["scenes"][opening]["overview"] or data)["vertices"]
    script = "\n".join(map(_asset, SCRIPTS))
    return Template(_asset("page.html")).substitute(
        title=escape(printable(title)),
        style=_colours() + _asset("page.css"),
        layout="beside" if ground or max(row["left"] + row["width"] for row in first_tree) <= WIDEST_BESIDE else "",
        find="Find a name or a title" if instance.objects else "Find by name",
        captions=for_each(_paragraphs(scene.findings) for scene in scenes),
        decisions=for_each(map(_decision, scenes)),
        map=_map(ground, for_each((_overlay(each, places) for each in overlays), "g")) if ground else "",
        map_notes=for_each(escape(" ".join(each.notes)) for each in overlays),
        sites=for_each(_by_site(scene, places) for scene in scenes),
        networks=for_each(
            exhibit_html(exhibits.network(s)) + _paragraphs([*s.left_out(s.overview, "table"), *s.case_notes])
            for s in scenes
        ),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=_script_safe(json.dumps(data, ensure_ascii=False, separators=(",", ":"))),
    )


def mesh_page(scenes: Sequence[Scene], first: Policy, title: str) -> str:
    """A mesh has no tree to fold, so its page is the report and the graph, and needs no script."""
    ground = Ground({place for scene in scenes for place in scene.places.values()}, PRINTED_WIDTH)
    land = element("g", "".join(map(markup, ground.shapes())), id="land")
    choices, reports = [], []
    for scene in scenes:
        policy, overlay = scene.solution.policy, Overlay(scene, ground)
        button = element("input", type="radio", name="policy", id=policy, checked="" if policy is first else None)
        choices.append(f"<label>{button}<b>{policy}</b> {escape(_outcome(scene))}</label>")
        shapes = element("use", href="#land") + overlay_markup(overlay)
        reports.append(
            Template(_asset("mesh-scene.html")).substitute(
                policy=policy,
                caption=_paragraphs(scene.findings),
                decision=_decision(scene),
                graph=element(
                    "svg", shapes, viewBox=f"0 0 {ground.width} {ground.height}", role="img", aria_label="Graph"
                ),
                notes=escape(" ".join([*scene.case_notes, *overlay.notes])),
                sites="".join(
                    exhibit_html(each, name=name)
                    for name, each in (_site_exhibits(scene) | {"served": exhibits.served(scene)}).items()
                ),
            )
        )
    return Template(_asset("mesh.html")).substitute(
        title=escape(printable(title)),
        style=_colours() + _asset("page.css"),
        land=land,
        choices="".join(choices),
        reports="".join(reports),
    )


def _site_exhibits(scene: Scene) -> dict[str, exhibits.Exhibit]:
    return {"order": exhibits.order(scene), "sites": exhibits.sites(scene), **exhibits.further(scene)}


def _paragraphs(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)


def _decision(scene: Scene) -> str:
    return figures_html(exhibits.key_figures(scene.tables)) + "".join(map(exhibit_html, exhibits.decision(scene)))


def _by_site(scene: Scene, places: Mapping[str, int]) -> str:
    named = _site_exhibits(scene)
    return "".join(exhibit_html(each, {} if name == "scenarios" else places, name) for name, each in named.items())


def _map(ground: Ground, overlays: str) -> str:
    shapes, box = "".join(map(markup, ground.shapes())), f"0 0 {ground.width} {ground.height}"
    return element("svg", shapes + overlays, id="map", viewBox=box, role="img", aria_label="Map")


def _overlay(overlay: Overlay, places: Mapping[str, int]) -> str:
    """A dot knows its place in the tree, which has its details. So does whatever changes from case to case."""

    def tagged(shape: Shape) -> str:
        if isinstance(shape, Disc) or not shape.about or not has_cases(overlay.scene.solution.instance):
            return markup(shape)
        role, name = shape.about
        return element("g", markup(shape), data_role=role, data_of=places.get(name), data_scale=overlay.link_scale)

    dots = (element("g", "".join(map(markup, dot)), data_place=places.get(name)) for name, dot in overlay.dots.items())
    labels = f'<g class="labels">{"".join(map(tagged, overlay.labels))}</g>'
    return "".join([*map(tagged, overlay.links), *dots, labels])


def _colours() -> str:
    """The page's own. On a dark screen, also a rule for each colour that the marks of a picture carry."""
    named = {"paper": theme.PAPER, "ink": theme.INK, "muted": theme.MUTED, "rule": theme.RULE, "wash": theme.WASH}
    named |= {"halo": theme.HALO, "alarm": theme.ALARM, "track": theme.tint(theme.SERVERS[0], theme.TRACK_TINT)}
    dark = theme.dark_colours()
    marks = "".join(f'[{use}="{old}"]{{{use}:{new}}}' for old, new in dark.items() for use in ("fill", "stroke"))
    by_day = "".join(f"--{name}:{colour};" for name, colour in named.items())
    by_night = "".join(f"--{name}:{dark[colour]};" for name, colour in named.items())
    night = f":root{{{by_night}color-scheme:dark}}{marks}"
    return f":root{{{by_day}}}\n@media screen and (prefers-color-scheme:dark){{{night}}}\n"


def _places(entries: Sequence[Entry]) -> dict[str, int]:
    return {subject.name: place for place, (subject, _, _) in enumerate(entries) if not isinstance(subject, Rest)}


def _outcome(scene: Scene) -> str:
    cost = "" if scene.solution.cost is None else scene.tables.figures.cost(scene.solution.cost)
    outcomes = {Status.FEASIBLE: f"{cost}, unproved", Status.INFEASIBLE: "infeasible", Status.UNKNOWN: "undecided"}
    return outcomes.get(scene.solution.status, cost)


def _rows(scene: Scene, entries: Sequence[Entry], cards: Sequence[Card], boxes: Sequence[Box]) -> list[Json]:
    """The shape of a tree. `below` is what folding a vertex hides."""
    below = [Tally()] * len(entries)
    for place, entry in reversed(list(enumerate(entries))):
        if entry.parent is not None:
            below[entry.parent] = below[entry.parent].plus(below[place]).plus(scene.demand.tally(entry.vertices))
    hidden = (f"{each.members}, {scene.tables.figures.demand(each.requests)}" if any(each) else "" for each in below)
    return [
        {"name": card.details[0], "parent": entry.parent, "below": words, **box._asdict()}
        for entry, card, box, words in zip(entries, cards, boxes, hidden, strict=True)
    ]


def _view(
    scene: Scene, entries: Sequence[Entry], cards: Sequence[Card], boxes: Sequence[Box], catalogue: Titles
) -> Json:
    """What one policy puts on a tree."""
    places, sites, titles = _places(entries), scene.tables.sites, _titles(scene, catalogue)
    instance = scene.solution.instance
    return {
        "notes": scene.left_out(entries),
        "legend": list(legend(cards, instance.units.requests)),
        "blamed": sorted(places[name] for name in scene.blamed if name in places),
        "cards": [
            {
                "mark": card_mark(card, box.width),
                "link": link_mark(card.link, ""),
                "weight": 0 if card.link.idle else card.link.thickness,
                "sites": sum(vertex.name in sites for vertex in entry.vertices),
                "details": card.details[1:],
                "servers": [places[name] for name in card.servers],
                **({"titles": titles[name]} if (name := getattr(entry.subject, "name", None)) in titles else {}),
                **(members_of(instance, entry) if has_cases(instance) else {}),
            }
            for entry, card, box in zip(entries, cards, boxes, strict=True)
        ],
    }


def _overview(scene: Scene, in_whole: Mapping[str, int], catalogue: Titles) -> Json:
    """A card that sums vertices `opens` the whole tree at the first of them."""
    cards = scene.cards(entries := scene.overview)
    boxes = lay_out(entries, cards).boxes
    rows = _rows(scene, entries, cards, boxes)
    for row, (subject, _, _) in zip(rows, entries, strict=True):
        if isinstance(subject, Rest):
            row["opens"] = in_whole.get(subject.tops[0].name)
    return {"vertices": rows, **_view(scene, entries, cards, boxes, catalogue)}


def _titles(scene: Scene, catalogue: Titles) -> dict[str, list[list[int]]]:
    """What each site holds, as runs of places in the catalogue: the first of each, and how many."""
    order = {title: place for place, title in enumerate(catalogue)}
    runs: dict[str, list[list[int]]] = defaultdict(list)
    for place, node in sorted((order[row.object], row.node) for row in scene.solution.replicas) if order else ():
        if runs[node] and sum(runs[node][-1]) == place:
            runs[node][-1][1] += 1
        else:
            runs[node].append([place, 1])
    return runs


def _script_safe(text: str) -> str:
    """The same JSON, with nothing that could end its script element or start a comment in it."""
    return text.replace("</", r"<\/").replace("<!", r"<\u0021")


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
