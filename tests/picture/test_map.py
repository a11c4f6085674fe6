import random
from dataclasses import replace
from itertools import combinations

import pytest
from matplotlib.path import Path

from replica_dsl import Builder, load, loads
from replica_dsl.answers.places import Place
from replica_dsl.picture import theme
from replica_dsl.picture.map.ground import PRINTED_WIDTH, Ground
from replica_dsl.picture.map.overlay import Overlay
from replica_dsl.picture.map.shapes import Disc, Words
from replica_dsl.picture.svg import map_image
from tests.cli.command_line import EXAMPLES
from tests.picture.networks import RENATER, VIDEO, scene_of, texts

PARIS, BISCAY, BREST, NICE = Place(48.86, 2.35), Place(45.5, -3), Place(48.39, -4.49), Place(43.7, 7.27)
SYDNEY, FIJI, HONOLULU = Place(-33.87, 151.21), Place(-17.8, 178), Place(21.31, -157.86)


def is_on_land(ground, place):
    _, land, _ = ground.shapes()
    return any(Path(polygon).contains_point(ground.point(place)) for polygon in land.paths)


def overlay_of(instance, policy="multiple"):
    scene = scene_of(instance, policy)
    ground = Ground(scene.places.values(), PRINTED_WIDTH)
    return Overlay(scene, ground), ground


def test_north_is_up_and_the_land_is_where_it_belongs():
    ground = Ground([PARIS, BREST, NICE], PRINTED_WIDTH)
    (paris_x, paris_y), (brest_x, _), (nice_x, nice_y) = map(ground.point, [PARIS, BREST, NICE])
    assert brest_x < paris_x < nice_x
    assert paris_y < nice_y
    assert (is_on_land(ground, PARIS), is_on_land(ground, BISCAY)) == (True, False)


def test_a_network_across_the_pacific_is_in_one_piece():
    ground = Ground([SYDNEY, FIJI, HONOLULU], PRINTED_WIDTH)
    assert ground.point(SYDNEY)[0] < ground.point(FIJI)[0] < ground.point(HONOLULU)[0]
    lands = [is_on_land(ground, place) for place in (FIJI, Place(19.6, -155.5), Place(-17, -170), Place(-17, 160))]
    assert lands == [True, True, False, False]


@pytest.mark.parametrize(
    "places", [["lat=0 lon=0"] * 2, ["lat=90 lon=180", "lat=-90 lon=-180"], ["lat=48.8 lon=2.3", "lat=48.801 lon=2.3"]]
)
def test_any_places_are_inside_the_map(places):
    overlay, ground = overlay_of(loads("node a capacity=5 {} {{ client b requests=1 {} }}".format(*places)))
    discs = [shape.centre for shape in overlay.shapes if isinstance(shape, Disc)]
    assert len(discs) == 3
    assert all(0 < x < ground.width and 0 < y < ground.height for x, y in discs)
    assert ground.shapes()


def crowd(size):
    rng, builder = random.Random(size), Builder().node("n0", capacity=9, requests=1, lat=47, lon=2)
    for number in range(1, size):
        place = {"lat": round(rng.gauss(47, 2), 3), "lon": round(rng.gauss(2, 2), 3)}
        builder.node(f"n{number}", f"n{rng.randrange(number)}", capacity=9, requests=1, qos=rng.choice([0, 9]), **place)
    return builder.build()


def box_of(shape):
    if isinstance(shape, Disc):
        (x, y), radius = shape.centre, shape.radius
        return x - radius, y - radius, x + radius, y + radius
    (x, y), width = shape.at, shape.font.width(shape.text)
    left = x - width * ["start", "middle", "end"].index(shape.anchor) / 2
    return left, y - 0.8 * shape.font.size, left + width, y + 0.2 * shape.font.size


@pytest.mark.parametrize("instance", [load(RENATER), load(EXAMPLES / "tata.rpl"), crowd(140)], ids=repr)
def test_no_label_covers_another_or_a_dot(instance):
    overlay, _ = overlay_of(instance, "closest")
    marks = [(isinstance(shape, Words), box_of(shape)) for shape in overlay.shapes if isinstance(shape, Words | Disc)]
    assert sum(is_words for is_words, _ in marks) > 50
    for (one, a), (other, b) in combinations(marks, 2):
        assert not ((one or other) and a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3])


def test_a_site_is_named_on_the_map_or_counted_under_it():
    overlay, _ = overlay_of(crowd(600), "closest")
    sites = overlay.scene.tables.sites
    unnamed = sites.keys() - {shape.text for shape in overlay.labels if isinstance(shape, Words)}
    assert 4 < len(unnamed) < len(sites)
    assert f"and {len(unnamed) - 3} more." in next(note for note in overlay.notes if "no room" in note)


def placed(instance, **places):
    return replace(instance, vertices=tuple(replace(v, **places.get(v.name, {})) for v in instance.vertices))


def test_a_dot_has_the_colours_of_the_sites_that_serve_it():
    overlay, _ = overlay_of(
        placed(VIDEO, origin={"lat": 50, "lon": 0}, louvre={"lat": 48, "lon": 2}, lyon={"lat": 45, "lon": 5})
    )
    colours = overlay.scene.maker.colours
    assert [shape.fill for shape in overlay.dots["louvre"]] == [colours["origin"], colours["paris"]]
    assert [shape.fill for shape in overlay.dots["lyon"]] == [colours["origin"]]  # for annecy, which has no place
    assert "These sites are not on the map: paris." in overlay.notes


def test_a_conflict_is_marked_on_the_map():
    overlay, _ = overlay_of(placed(VIDEO, paris={"lat": 48, "lon": 2}), "closest")
    assert overlay.dots["paris"][-1].fill == theme.ALARM


def test_the_picture_has_the_decision_the_loads_and_its_credit():
    words = texts(map_image(scene_of(load(RENATER), "multiple")).markup)
    assert words[:2] == [
        "Optimal under multiple: cost 507 kEUR, with 8 replicas.",
        "To spend: 507 kEUR = servers 405 + setup 102.",
    ]
    assert {*load(RENATER).by_name, "600/600", "42/100"} <= set(words)
    assert "Natural Earth" in " ".join(words)
