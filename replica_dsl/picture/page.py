"""Scenes of one network, one for each policy, as an interactive report that needs nothing but itself.

The script gets the whole tree in one layout for all policies and, if the tree is large, an overview for each.
"""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from replica_dsl.common.text import printable
from replica_dsl.picture.cards import Card
from replica_dsl.picture.figures import sites_html, summary_html
from replica_dsl.picture.layout import ROW_GAP, STEM, Box, lay_out
from replica_dsl.picture.legend import legend
from replica_dsl.picture.marks import BEND, card_mark, link_mark
from replica_dsl.picture.outline import Entry, Rest, outline
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.tally import Tally
from replica_solvers.model import Policy, Status
from replica_solvers.model.decimals import decimal_text

Json = dict[str, Any]


def page(scenes: Sequence[Scene], first: Policy, title: str) -> str:
    """The page opens on the scene of the policy `first`."""
    instance = scenes[0].solution.instance
    entries = outline(instance, scenes[0].room, {name for scene in scenes for name in scene.blamed})
    decks = [scene.cards(entries) for scene in scenes]
    boxes, places = lay_out(entries, *decks).boxes, _places(entries)
    outlines = [] if scenes[0].whole else [scene.outline() for scene in scenes]
    is_large = any(len(_places(each)) < len(instance.vertices) for each in outlines)
    data = {
        "first": first,
        "metrics": {"stem": STEM, "bend": BEND, "gap": ROW_GAP},
        "vertices": _rows(scenes[0], entries, decks[0], boxes),
        "scenes": [
            {
                "policy": scene.solution.policy,
                "outcome": _outcome(scene),
                "placed": scene.solution.placement is not None,
                "whole": _view(scene, entries, decks[index], boxes),
                "overview": _overview(scene, outlines[index], places) if is_large else None,
            }
            for index, scene in enumerate(scenes)
        ],
    }
    script = "\n".join(map(_asset, ["tree.js", "canvas.js", "page.js", "table.js"]))
    return Template(_asset("page.html")).substitute(
        title=escape(printable(title)),
        style=_asset("page.css"),
        summaries=_by_policy(scenes, first, (summary_html(scene.tables) for scene in scenes)),
        sites=_by_policy(scenes, first, (sites_html(scene.tables, places) for scene in scenes)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=_script_safe(json.dumps(data, ensure_ascii=False, separators=(",", ":"))),
    )


def _places(entries: Sequence[Entry]) -> dict[str, int]:
    return {subject.name: place for place, (subject, _, _) in enumerate(entries) if not isinstance(subject, Rest)}


def _outcome(scene: Scene) -> str:
    cost = "" if scene.solution.cost is None else decimal_text(scene.solution.cost)
    outcomes = {Status.FEASIBLE: f"{cost}, unproved", Status.INFEASIBLE: "infeasible", Status.UNKNOWN: "undecided"}
    return outcomes.get(scene.solution.status, cost)


def _rows(scene: Scene, entries: Sequence[Entry], cards: Sequence[Card], boxes: Sequence[Box]) -> list[Json]:
    """The shape of a tree. `below` is what folding a vertex hides."""
    below = [Tally()] * len(entries)
    for place, entry in reversed(list(enumerate(entries))):
        if entry.parent is not None:
            below[entry.parent] = below[entry.parent].plus(below[place]).plus(scene.demand.tally(entry.vertices))
    return [
        {"name": card.details[0], "parent": entry.parent, "below": str(tally) if any(tally) else "", **box._asdict()}
        for entry, card, box, tally in zip(entries, cards, boxes, below, strict=True)
    ]


def _view(scene: Scene, entries: Sequence[Entry], cards: Sequence[Card], boxes: Sequence[Box]) -> Json:
    """What one policy puts on a tree."""
    places, sites = _places(entries), scene.tables.sites
    return {
        "caption": scene.caption(entries),
        "legend": list(legend(cards)),
        "blamed": sorted(places[name] for name in scene.blamed if name in places),
        "cards": [
            {
                "mark": card_mark(card, box.width),
                "link": link_mark(card.link, ""),
                "weight": 0 if card.link.idle else card.link.thickness,
                "sites": sum(vertex.name in sites for vertex in entry.vertices),
                "details": card.details[1:],
                "servers": [places[name] for name in card.servers],
            }
            for entry, card, box in zip(entries, cards, boxes, strict=True)
        ],
    }


def _overview(scene: Scene, entries: Sequence[Entry], in_whole: Mapping[str, int]) -> Json:
    """A card that sums vertices `opens` the whole tree at the first of them."""
    cards = scene.cards(entries)
    boxes = lay_out(entries, cards).boxes
    rows = _rows(scene, entries, cards, boxes)
    for row, (subject, _, _) in zip(rows, entries, strict=True):
        if isinstance(subject, Rest):
            row["opens"] = in_whole.get(subject.tops[0].name)
    return {"vertices": rows, **_view(scene, entries, cards, boxes)}


def _by_policy(scenes: Sequence[Scene], first: Policy, parts: Iterable[str]) -> str:
    policies = (scene.solution.policy for scene in scenes)
    return "".join(
        f'<div data-policy="{policy}"{"" if policy is first else " hidden"}>{part}</div>'
        for policy, part in zip(policies, parts, strict=True)
    )


def _script_safe(text: str) -> str:
    """The same JSON, with nothing that could end its script element or start a comment in it."""
    return text.replace("</", r"<\/").replace("<!", r"<\u0021")


def _asset(name: str) -> str:
    return files("replica_dsl.picture").joinpath(name).read_text(encoding="utf-8")
