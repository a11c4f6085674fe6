import pytest

from replica_dsl import draw, load, loads
from replica_dsl.picture.lettering import MissingGlyphs
from replica_dsl.picture.pdf import pdf
from replica_dsl.picture.scene import Scene
from tests.picture.networks import AWKWARD_NAMES, RENATER, VIDEO, chain, named, printed, scene_of
from tests.report.planned import catalogue, result_of


def words_of(scene):
    return [" ".join("".join(text for text, _ in page).split()) for page in printed(pdf(scene, "plan"))]


@pytest.mark.parametrize(
    "scene",
    [
        lambda: scene_of(load(RENATER), "multiple"),
        lambda: Scene(result_of()),
        lambda: scene_of(chain(60)),
        lambda: scene_of(loads("node a capacity=1")),
    ],
)
def test_no_text_is_under_seven_points(scene):
    assert min(size for page in printed(pdf(scene(), "plan")) for _, size in page) >= 7


def test_a_long_table_repeats_its_headings_and_loses_no_row():
    pages = words_of(Scene(catalogue(edges=80, titles=7)))
    assert [f"e{edge} box 1 – – 7 7" in " ".join(pages) for edge in range(80)] == [True] * 80
    assert sum("node server buy keep retire" in page for page in pages) > 1


def test_an_infeasible_network_gets_its_reason():
    first = words_of(scene_of(VIDEO, "closest"))[0]
    assert "No placement exists under closest." in first
    assert "✕ capacity 70" in first


def test_names_stay_text_and_those_that_the_font_lacks_are_spelt_out(tmp_path):
    with pytest.warns(MissingGlyphs, match="print the page instead"):
        draw(named(AWKWARD_NAMES), tmp_path / "plan.pdf", title="<b>&")
    words = " ".join(
        "".join(text for page in printed((tmp_path / "plan.pdf").read_bytes()) for text, _ in page).split()
    )
    assert ["<b>&" in words, "<b>bold</b> &amp; co" in words, r"\u6771\u4eac" in words] == [True] * 3
