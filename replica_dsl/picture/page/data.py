"""What the script of a page is told.

It gets the whole tree in one layout for all policies and, if the tree is large, an overview for each. A mesh is only
shown as a map, so its vertices come with their details, and with no cards or layout.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from replica_dsl.answers.cases import has_cases
from replica_dsl.common.text import printable
from replica_dsl.picture.cards import Card
from replica_dsl.picture.layout import ROW_GAP, STEM, Box, lay_out
from replica_dsl.picture.legend import legend
from replica_dsl.picture.marks import BEND, card_mark, link_mark
from replica_dsl.picture.outline import Entry, Rest
from replica_dsl.picture.page.cases import Json, cases_of, members_of
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.tally import Tally
from replica_dsl.picture.traffic import THICKEST, THINNEST
from replica_solvers.model import Status

Titles = Sequence[str | None]  # from the most popular


def script_data(scenes: Sequence[Scene], opening: int, entries: Sequence[Entry]) -> Json:
    instance = scenes[0].solution.instance
    titles = list(scenes[opening].tables.popularity) if instance.objects else []
    vertices, views = (_of_a_mesh if instance.is_mesh else _of_a_tree)(scenes, entries, titles)
    return {
        "first": opening,
        "isMesh": instance.is_mesh,
        "metrics": {"stem": STEM, "bend": BEND, "gap": ROW_GAP, "thinnest": THINNEST, "thickest": THICKEST},
        "titles": [printable(str(title)) for title in titles],
        "vertices": vertices,
        "scenes": [
            {
                "choices": scene.choices,
                "outcome": _outcome(scene),
                "placed": scene.solution.placement is not None,
                "cases": cases_of(scene.tables),
                **own,
            }
            for scene, own in zip(scenes, views, strict=True)
        ],
    }


def places_in(entries: Sequence[Entry]) -> dict[str, int]:
    return {subject.name: place for place, (subject, _, _) in enumerate(entries) if not isinstance(subject, Rest)}


def _of_a_tree(scenes: Sequence[Scene], entries: Sequence[Entry], titles: Titles) -> tuple[list[Json], list[Json]]:
    """The vertices, and the views of each scene."""
    decks = [scene.cards(entries) for scene in scenes]
    boxes, places = lay_out(entries, *decks).boxes, places_in(entries)
    count = len(scenes[0].solution.instance.vertices)
    is_large = not scenes[0].whole and any(len(places_in(scene.overview)) < count for scene in scenes)
    return _rows(scenes[0], entries, decks[0], boxes), [
        {
            "whole": _view(scene, entries, deck, boxes, titles),
            "overview": _overview(scene, places, titles) if is_large else None,
        }
        for scene, deck in zip(scenes, decks, strict=True)
    ]


def _of_a_mesh(scenes: Sequence[Scene], entries: Sequence[Entry], titles: Titles) -> tuple[list[Json], list[Json]]:
    decks = [scene.cards(entries) for scene in scenes]
    vertices = [
        {"name": card.details[0], "parent": entry.parent} for entry, card in zip(entries, decks[0], strict=True)
    ]
    return vertices, [
        {"whole": {"cards": _details(scene, entries, deck, titles)}} for scene, deck in zip(scenes, decks, strict=True)
    ]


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
    places, sites = places_in(entries), scene.tables.sites
    details = _details(scene, entries, cards, catalogue)
    return {
        "notes": scene.left_out(entries),
        "legend": list(legend(cards, scene.solution.instance.units.requests)),
        "blamed": sorted(places[name] for name in scene.blamed if name in places),
        "cards": [
            {
                "mark": card_mark(card, box.width),
                "link": link_mark(card.link, ""),
                "weight": 0 if card.link.idle else card.link.thickness,
                "sites": sum(vertex.name in sites for vertex in entry.vertices),
                **own,
            }
            for entry, card, box, own in zip(entries, cards, boxes, details, strict=True)
        ],
    }


def _details(scene: Scene, entries: Sequence[Entry], cards: Sequence[Card], catalogue: Titles) -> list[Json]:
    """What is said of each card, on a tree or on a map."""
    instance, places, titles = scene.solution.instance, places_in(entries), _titles(scene, catalogue)
    return [
        {
            "details": card.details[1:],
            "servers": [places[name] for name in card.servers if name in places],
            **({"titles": titles[name]} if (name := getattr(entry.subject, "name", None)) in titles else {}),
            **(members_of(instance, entry) if has_cases(instance) else {}),
        }
        for entry, card in zip(entries, cards, strict=True)
    ]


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
