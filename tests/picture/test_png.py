import io
from dataclasses import replace

import pytest
from PIL import Image

from replica_dsl.picture import png, theme
from replica_dsl.picture.svg import image
from tests.picture.networks import AWKWARD_NAMES, VIDEO, chain, grown, named, operator, scene_of


def opened(scene):
    return Image.open(io.BytesIO(png.png(scene))).convert("RGB")


def test_it_is_the_svg_at_twice_the_size_with_its_text():
    scene = scene_of(VIDEO, "upwards")
    picture, (_, width, height) = opened(scene), image(scene)
    assert picture.size == (2 * width, 2 * height)
    headline = picture.crop((0, 40, 2 * width, 90))
    assert tuple(bytes.fromhex(theme.INK[1:])) in {colour for _, colour in headline.getcolors(2**16)}


@pytest.mark.parametrize("instance", [chain(300), grown(600)], ids=["deep", "bushy"])
def test_a_large_tree_is_abridged_to_a_bounded_size(instance, monkeypatch):
    monkeypatch.setattr(png, "LONGEST_SIDE", 3000)
    monkeypatch.setattr(png, "MOST_PIXELS", 1_500_000)
    width, height = opened(replace(scene_of(instance), whole=True)).size
    assert 1000 < max(width, height) <= 3000
    assert width * height <= 1_500_000


@pytest.mark.parametrize("instance", [chain(300), operator(10, 12)], ids=["deep", "bushy"])
def test_an_overview_fits_a_slide(instance):
    assert 1000 < max(opened(scene_of(instance)).size) <= 2400


@pytest.mark.filterwarnings("ignore::replica_dsl.picture.png.MissingGlyphs")
def test_any_name_can_be_drawn():
    assert opened(scene_of(named(AWKWARD_NAMES))).width < 3000


def test_a_character_that_no_font_has_is_reported(monkeypatch):
    monkeypatch.setattr(png, "findSystemFonts", lambda: [__file__])
    with pytest.warns(png.MissingGlyphs, match="no installed font has 京 and 東,"):
        png.png(scene_of(named(["東京", "Київ"])))
