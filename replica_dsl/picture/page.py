"""Scenes of one network, one for each policy, as an interactive page that needs nothing but itself."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.picture.cards import Card
from replica_dsl.picture.layout import ROW_GAP, STEM, Box, lay_out
from replica_dsl.picture.legend import legend
from replica_dsl.picture.marks import BEND, card_mark, link_mark
from replica_dsl.picture.outline import Entry, Rest, outline
from replica_dsl.picture.scene import Scene
from replica_dsl.report.text import printable
from replica_solvers.model import Policy, Status


def page(scenes: Sequence[Scene], first: Policy, title: str) -> str:
    """The page opens on the scene of the policy `first`."""
    blamed = {name for scene in scenes for name in scene.blamed}
    entries = outline(scenes[0].solution.instance, scenes[0].room, blamed)
    decks = [scene.cards(entries) for scene in scenes]
    boxes = lay_out(entries, *decks).boxes
    places = {subject.name: place for place, (subject, _, _) in enumerate(entries) if not isinstance(subject, Rest)}
    data = {
        "first": first,
        "metrics": {"stem": STEM, "bend": BEND, "gap": ROW_GAP},
        "vertices": [
            {"name": card.details[0], "parent": entry.parent, "count": len(entry.vertices), **box._asdict()}
            for entry, card, box in zip(entries, decks[0], boxes, strict=True)
        ],
        "scenes": [_scene(scene, entries, deck, boxes, places) for scene, deck in zip(scenes, decks, strict=True)],
    }
    script = "\n".join(map(_asset, ["tree.js", "canvas.js", "page.js"]))
    return Template(_asset("page.html")).substitute(
        title=escape(printable(title)),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=_script_safe(json.dumps(data, ensure_ascii=False, separators=(",", ":"))),
    )


def _scene(
    scene: Scene, entries: Sequence[Entry], cards: Sequence[Card], boxes: Sequence[Box], places: Mapping[str, int]
) -> dict[str, Any]:
    solution = scene.solution
    holders = {replica.node for replica in solution.replicas}
    cost = "" if solution.cost is None else decimal_text(solution.cost)
    outcomes = {Status.FEASIBLE: f"{cost}, unproved", Status.INFEASIBLE: "infeasible", Status.UNKNOWN: "undecided"}
    return {
        "policy": solution.policy,
        "outcome": outcomes.get(solution.status, cost),
        "placed": solution.placement is not None,
        "caption": scene.caption(entries),
        "legend": list(legend(cards)),
        "blamed": sorted(places[name] for name in scene.blamed if name in places),
        "cards": [
            {
                "mark": card_mark(card, box.width),
                "link": link_mark(card.link, ""),
                "weight": 0 if card.link.idle else card.link.thickness,
                "holders": sum(vertex.name in holders for vertex in entry.vertices),
                "details": card.details[1:],
                "servers": [places[name] for name in card.servers],
            }
            for entry, card, box in zip(entries, cards, boxes, strict=True)
        ],
    }


def _script_safe(text: str) -> str:
    """The same JSON, with nothing that could end its script element or start a comment in it."""
    return text.replace("</", r"<\/").replace("<!", r"<\u0021")


def _asset(name: str) -> str:
    return files("replica_dsl.picture").joinpath(name).read_text(encoding="utf-8")
