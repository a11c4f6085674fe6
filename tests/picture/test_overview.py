"""The overview of a large tree: what it shows, and that its sums are right."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from replica_dsl.language import loads
from replica_dsl.picture.outline import Rest
from replica_dsl.picture.scene import Scene
from replica_dsl.picture.svg import image
from replica_solvers.model import Client, Instance, Node, Status
from tests.picture.networks import cards_in, chain, grown, operator, scene_of, texts
from tests.profiles import examples
from tests.report.planned import catalogue


def headings(scene):
    return [card.heading for card in scene.cards(scene.outline())]


def test_every_site_is_shown_with_the_path_to_it_and_the_rest_is_summed():
    svg = image(scene_of(operator(regions=5, metros=9))).markup
    cards = cards_in(svg)
    assert cards.keys() == {"core", "3 clients", "8 nodes, 24 clients", *(f"r{r}" for r in range(5))} | {
        f"m{r}-0" for r in range(5)
    }
    assert cards["8 nodes, 24 clients"] == ["8 nodes, 24 clients", "96 requests → r4", "96"]
    assert "The picture shows 11 of the 186 vertices, with every site." in " ".join(texts(svg))


def test_too_many_sites_are_grouped_by_subtree():
    scene = scene_of(operator(regions=12, metros=9, capacity=24))
    svg = image(scene).markup
    assert {f"r{r}" for r in range(12)} <= set(headings(scene))
    assert cards_in(svg)["7 sites among 9 nodes, 27 clients"][1:] == [
        "84/84",
        "m11-0, m11-1, m11-2, m11-3, m11-4, m11-5 and m11-6",
        "108 requests, of which 24 → r11",
        "24",
    ]
    assert " of the 96 sites" in " ".join(texts(svg))


def test_a_group_adds_up_servers_titles_and_disks():
    scene = Scene(catalogue(edges=60))
    group = scene.cards(entries := scene.outline())[-1]
    count = len(entries[-1].vertices)
    assert group.meter.reading.text == f"{20 * count:,}/{25 * count:,}"
    assert [line.text for line in group.lines[1:]] == [
        f"buy {count} × box; {20 * count:,} replicas, disk {40 * count:,}/{45 * count:,}",
        f"{50 * count:,} requests, of which {30 * count:,} → origin",
    ]


def test_a_group_counts_its_servers_where_their_types_would_not_fit():
    kind = "a-type-of-server-with-a-name-that-is-too-long-for-one-line"
    edges = [
        f"node e{n} parent=top slots=1 cost=1 installed.{kind}={min(n % 3, 1)} requests={n % 2} qos=0"
        for n in range(300)
    ]
    scene = scene_of(loads("\n".join([f"server {kind} capacity=1 cost=1", "node top capacity=0", *edges])))
    numbers = [int(vertex.name[1:]) for vertex in scene.outline()[-1].vertices]
    buy, keep = sum(n % 6 == 3 for n in numbers), sum(n % 6 in (1, 5) for n in numbers)
    retire = sum(n % 6 in (2, 4) for n in numbers)
    assert scene.cards(scene.outline())[-1].lines[1].text == f"servers: buy {buy}, keep {keep}, retire {retire}"


def test_the_busiest_subtree_stays_open():
    nodes = [Node(name=f"n{i}", parent="top", capacity=999, cost=1, requests=900 if i == 77 else 1) for i in range(99)]
    assert "n77" in headings(scene_of(Instance((Node(name="top"), *nodes))))


def test_a_long_path_takes_one_card():
    *nodes, last, end = chain(5000).vertices
    scene = scene_of(Instance((*nodes, last, replace(end, qos=1))))
    assert headings(scene) == ["n0", "4,998 nodes", "n4999", "end"]
    assert "via n1, n2 and 4,996 more" in texts(image(scene).markup)


def test_a_conflict_is_shown_whole_if_it_fits():
    glutton = Client(name="glutton", parent="m3-3", requests=9, bandwidth=8)
    cards = cards_in(image(scene_of(Instance((*operator(10, 8).vertices, glutton)))).markup)
    assert cards["glutton"] == ["glutton", "✕ requests 9", "✕ bandwidth 8"]
    assert cards["81 nodes, 216 clients"] == ["81 nodes, 216 clients", "864 requests"]


def test_a_large_conflict_keeps_its_limit_in_view_and_counts_its_demands():
    clients = [Client(name=f"c{i}", parent="top", requests=1) for i in range(100)]
    scene = scene_of(Instance((Node(name="top", capacity=99), *clients)))
    top, *shown, rest = scene.cards(scene.outline())
    assert top.lines[0].text == "✕ capacity 99"
    assert rest.lines[1].text == f"✕ requests of {100 - len(shown)} of them"


def test_an_undecided_tree_shows_where_its_demand_is():
    solved = scene_of(operator(10, 8)).solution
    undecided = Scene(replace(solved, status=Status.UNKNOWN, placement=None, cost=None, terms=None))
    assert {f"r{r}" for r in range(10)} <= set(headings(undecided))


@examples(0.12)
@given(st.integers(3, 700), st.integers(0, 999), st.sampled_from([None, 1, 2, 8]))
def test_it_fits_and_holds_every_vertex_and_request_once(size, seed, reach):
    scene = scene_of(instance := grown(size, seed, reach))
    entries, picture = scene.outline(), image(scene)
    assert max(picture.width, picture.height) <= 2400
    assert sorted(vertex.name for entry in entries for vertex in entry.vertices) == sorted(instance.by_name)
    for entry, card in zip(entries[1:], scene.cards(entries)[1:], strict=True):
        tops = entry.subject.tops if isinstance(entry.subject, Rest) else [entry.subject]
        assert {top.parent for top in tops} <= {vertex.name for vertex in entries[entry.parent].vertices}
        if isinstance(entry.subject, Rest):
            requests = sum(vertex.requests for vertex in entry.vertices)
            assert any(line.text.startswith(f"{requests:,} request") for line in card.lines)


@pytest.mark.parametrize("size", [3, 40])
def test_a_tree_that_fits_is_shown_whole(size):
    scene = scene_of(grown(size))
    assert scene.outline() == replace(scene, whole=True).outline()
