"""Scenes of one network, one for each policy, as an interactive report that needs nothing but itself."""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from string import Template

from replica_dsl.answers.cases import has_cases
from replica_dsl.common.text import printable
from replica_dsl.picture import exhibits, theme
from replica_dsl.picture.map.ground import PRINTED_WIDTH, Ground
from replica_dsl.picture.map.overlay import Overlay
from replica_dsl.picture.map.shapes import Disc, Shape, markup
from replica_dsl.picture.marks import element
from replica_dsl.picture.outline import outline
from replica_dsl.picture.page.data import places_in, script_data
from replica_dsl.picture.page.tables import exhibit_html, figures_html
from replica_dsl.picture.scene import Scene
from replica_solvers.model import Policy

SCRIPTS = ("tree.js", "canvas.js", "map.js", "details.js", "page.js", "table.js", "cases.js", "choosers.js")
WIDEST_BESIDE = 1300  # pixels; a wider tree goes under the decision, where it has the whole width


def page(scenes: Sequence[Scene], first: Policy, title: str) -> str:
    """The page opens on the first scene of the policy `first`."""
    instance = scenes[0].solution.instance
    opening = [scene.solution.policy for scene in scenes].index(first)
    wanted = {name for scene in scenes for name in scene.blamed}
    if instance.is_mesh:  # its sites need not be near the root
        wanted.update(*(scene.tables.sites for scene in scenes))
    entries = outline(instance, scenes[0].room, wanted)
    data, places = script_data(scenes, opening, entries), places_in(entries)

    def for_each(parts: Iterable[str], tag: str = "div") -> str:
        return "".join(
            f'<{tag} data-scene="{i}"{" hidden" * (i != opening)}>{part}</{tag}>' for i, part in enumerate(parts)
        )

    on_earth = {place for scene in scenes for place in scene.places.values()}
    ground = Ground(on_earth, PRINTED_WIDTH) if on_earth else None
    overlays = [Overlay(scene, ground) for scene in scenes] if ground else []
    first_tree = (data["scenes"][opening].get("overview") or data)["vertices"]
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
        networks=for_each(map(_on_paper, scenes)),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=_script_safe(json.dumps(data, ensure_ascii=False, separators=(",", ":"))),
    )


def _paragraphs(sentences: Iterable[str]) -> str:
    return "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)


def _decision(scene: Scene) -> str:
    return figures_html(exhibits.key_figures(scene.tables)) + "".join(map(exhibit_html, exhibits.decision(scene)))


def _by_site(scene: Scene, places: Mapping[str, int]) -> str:
    named = {"order": exhibits.order(scene), "sites": exhibits.sites(scene), **exhibits.further(scene)}
    if scene.solution.instance.is_mesh:
        named["served"] = exhibits.served(scene)
    return "".join(exhibit_html(each, {} if name == "scenarios" else places, name) for name, each in named.items())


def _on_paper(scene: Scene) -> str:
    """A tree is printed as a table. A mesh has its map."""
    if scene.solution.instance.is_mesh:
        return _paragraphs(scene.case_notes)
    notes = [*scene.left_out(scene.overview, "table"), *scene.case_notes]
    return exhibit_html(exhibits.network(scene)) + _paragraphs(notes)


def _map(ground: Ground, overlays: str) -> str:
    shapes, box = "".join(map(markup, ground.shapes())), f"0 0 {ground.width} {ground.height}"
    layers = shapes + element("g", id="rings") + overlays
    return element("svg", layers, id="map", viewBox=box, role="img", aria_label="Map")


def _overlay(overlay: Overlay, places: Mapping[str, int]) -> str:
    """A dot knows its place in the tree, which has its details. So does whatever changes from case to case, but a
    link of a mesh knows the numbers of its directions."""
    scene = overlay.scene

    def tagged(shape: Shape) -> str:
        if isinstance(shape, Disc) or not shape.about or not has_cases(scene.solution.instance):
            return markup(shape)
        (role, name, to), numbers = shape.about, None
        if to is not None and scene.tables.sites:
            flows = scene.tables.sites.flows
            numbers = " ".join(map(str, flows.directions(flows.number_of[name, to])))
        tags = {"data_role": role, "data_of": places.get(name), "data_directions": numbers}
        return element("g", markup(shape), **tags, data_scale=overlay.link_scale)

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


def _script_safe(text: str) -> str:
    """The same JSON, with nothing that could end its script element or start a comment in it."""
    return text.replace("</", r"<\/").replace("<!", r"<\u0021")


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
