import xml.etree.ElementTree as ElementTree
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given

from replica_dsl import solve
from replica_dsl.common.text import printable
from replica_dsl.language import loads
from replica_dsl.picture import theme
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.svg import image
from replica_solvers.model import Status, Vertex
from replica_solvers.model.decimals import decimal_text
from tests.picture.networks import AWKWARD_NAMES, CATALOGUE, VIDEO, cards_in, named, operator, scene_of, texts
from tests.profiles import examples
from tests.report.planned import catalogue, result_of
from tests.strategies import instances, policies


def drawn(*arguments):
    return image(scene_of(*arguments)).markup


def test_it_shows_load_traffic_and_who_serves_whom():
    svg = drawn(VIDEO, "upwards")
    assert texts(svg)[0] == "Optimal under upwards: cost 450, with 3 replicas."
    assert cards_in(svg) == {
        "origin": ["origin", "80/100"],
        "paris": ["paris", "45/70", "80/90"],
        "louvre": ["louvre", "80 → origin", "80"],
        "La Défense": ["La Défense", "45 → paris", "45"],
        "lyon": ["lyon", "45/50"],
        "annecy": ["annecy", "45 → lyon", "45"],
    }


def test_a_split_client_lists_each_server():
    assert set(cards_in(drawn(VIDEO, "multiple"))["louvre"]) == {"louvre", "55 → origin", "25 → paris", "80"}


def test_a_link_has_the_colour_of_the_one_replica_that_it_leads_to():
    scene = scene_of(VIDEO, "multiple")
    cards = {card.heading: card for card in scene.cards(scene.outline())}
    assert cards["origin"].colour != cards["paris"].colour
    assert cards["paris"].link.colour == cards["origin"].colour
    assert cards["La Défense"].link.colour == cards["paris"].colour
    assert cards["louvre"].link.colour == theme.MUTED


def test_a_bar_is_as_full_as_its_replica():
    origin = ElementTree.fromstring(drawn(VIDEO, "upwards")).find(".//{*}g[{*}title]")
    _, track, filled = (float(rect.get("width")) for rect in origin.iterfind("{*}rect"))
    assert filled / track == pytest.approx(0.8, abs=0.01)


def test_objects_pins_and_the_three_costs():
    svg = drawn(CATALOGUE, "upwards")
    cards = cards_in(svg)
    assert texts(svg)[1] == "storage 60 + read 22 + write 6"
    assert cards["origin"] == ["origin", "5/∞", "film 5, pinned"]
    assert cards["edge"] == ["edge", "27/40", "film 20", "news 7", "0/100"]
    assert cards["viewers"] == ["viewers", "film 10 → edge", "news 7 → edge", "47"]
    assert cards["far"] == ["far", "10/100"]


def test_a_site_shows_its_servers_and_disk_and_the_caption_the_budget():
    svg = image(Scene(result_of())).markup
    lyon = [
        "lyon",
        "37.5/40",
        "buy 1 × medium",
        "keep 1 × medium",
        "disk 4/6",
        "film 37.5",
        "serves 75% of the demand below",
    ]
    assert cards_in(svg)["lyon"] == [*lyon, "12.5"]
    assert "Budget spent: storage 35.5 of 50, sites 2 of 2." in texts(svg)


def test_the_titles_of_a_catalogue_are_counted():
    cards = cards_in(image(Scene(catalogue(edges=1))).markup)
    assert cards["origin"] == ["origin", "30/∞", "50 titles, pinned"]
    held = ["buy 1 × box", "20 titles, disk 40/45", "serves 40% of what reaches it"]
    assert cards["e0"] == ["e0", "20/25", *held, "30 → origin", "20 → itself", "30"]


def test_with_no_placement_a_catalogue_is_not_written_out(monkeypatch):
    undecided = replace(catalogue(edges=1), status=Status.UNKNOWN, placement=None, cost=None, terms=None)
    asked = set()
    monkeypatch.setattr(Vertex, "for_object", lambda vertex, name: asked.add(name) or vertex)
    assert cards_in(image(Scene(undecided)).markup)["e0"] == ["e0", "slots 2", "requests 1"]
    assert asked <= {None}


def test_the_conflict_is_marked_and_nothing_else():
    network = "node top capacity=99 { node a capacity=5 bandwidth=2 { client b requests=8 } client c requests=1 }"
    svg = drawn(loads(network), "multiple")
    assert texts(svg)[0] == "No placement exists under multiple."
    assert cards_in(svg) == {
        "top": ["top", "capacity 99"],
        "a": ["a", "✕ capacity 5", "✕ bandwidth 2"],
        "b": ["b", "✕ requests 8"],
        "c": ["c", "requests 1"],
    }


def test_an_unproved_placement_says_so():
    words = " ".join(texts(drawn(VIDEO, "multiple", "mg")))
    assert words.startswith("Feasible under multiple")
    assert "no proof" in words


def test_an_undecided_search_blames_nothing():
    solution = replace(solve(VIDEO, "closest"), status=Status.UNKNOWN)
    words = " ".join(texts(image(Scene(solution)).markup))
    assert words.startswith("Undecided")
    assert "✕" not in words


@examples(0.4)
@given(instances(("qos", "bandwidth", "read", "pinned")), policies)
def test_the_cards_hold_the_whole_answer(instance, policy):
    scene = scene_of(instance, policy)
    cards = cards_in(image(scene).markup)
    assert cards.keys() == instance.by_name.keys()
    arrows = Counter((name, line) for name, lines in cards.items() for line in lines if "→" in line)
    assert arrows == Counter(
        (client, f"{decimal_text(requests)} → {'itself' if node == client else node}")
        for client, node, requests, _ in scene.solution.assignment
    )
    marks = sum(line.startswith("✕") for lines in cards.values() for line in lines)
    assert marks == (len(scene.explanation.conflict) if scene.solution.status is Status.INFEASIBLE else 0)


def test_names_stay_text():
    svg = drawn(named(AWKWARD_NAMES, kind="<i>&\x00"))
    tags = {element.tag.partition("}")[2] for element in ElementTree.fromstring(svg.encode()).iter()}
    assert tags == {"svg", "title", "g", "rect", "path", "text"}
    cards = cards_in(svg)
    assert {printable(name) for name in AWKWARD_NAMES} <= cards.keys()
    assert cards["<b>bold</b> &amp; co"][:3] == ["<b>bold</b> &amp; co", "3/5", r"<i>&\u0000 3"]
    assert cards["W" * 999 + "!"][0] == "W" * 18 + "…" + "W" * 8 + "!"


@pytest.mark.parametrize("pattern", ["{}-x", "{0}-and-a-long-way-further-on-{1}"])
def test_long_names_that_differ_only_in_the_middle_look_different(pattern):
    middles = {pattern.format(first, second) for first in range(12) for second in "ab"}
    names = [f"edge-router.production.{middle}.core.example.network.internal" for middle in middles]
    cards = cards_in(image(replace(scene_of(named(names)), whole=True)).markup)
    labels = {cards[name][0] for name in names}
    assert len(labels) == len(names)
    assert max(map(len, labels)) <= 34


def test_long_names_do_not_swell_the_caption():
    name = "\\u0007" * 1000
    scene = scene_of(loads(f'node "{name}" capacity=1 requests=2'))
    assert scene.verdict[1].endswith("2 requests.")
    assert image(scene).height < 1000


def test_a_notebook_shows_the_picture_or_the_conflict():
    assert solve(VIDEO, "upwards")._repr_svg_() == drawn(VIDEO, "upwards")
    assert "✕ requests 80" in texts(solve(VIDEO, "closest")._repr_svg_())


def test_a_notebook_shows_the_overview_of_a_large_tree():
    assert "8 nodes, 24 clients" in texts(solve(operator(regions=10, metros=8))._repr_svg_())


@pytest.mark.parametrize("colour", [theme.INK, theme.MUTED, theme.ALARM, *theme.SERVERS])
def test_text_has_the_contrast_that_wcag_asks_for(colour):
    def luminance(colour):
        parts = (((part / 255 + 0.055) / 1.055) ** 2.4 for part in bytes.fromhex(colour[1:]))
        return sum(weight * part for weight, part in zip((0.2126, 0.7152, 0.0722), parts, strict=True))

    for ground in theme.WASH, *(theme.tint(other, 0.08) for other in theme.SERVERS):
        assert (luminance(ground) + 0.05) / (luminance(colour) + 0.05) >= 4.5
