from pathlib import Path

import pytest
from click.testing import CliRunner

from replica_dsl.cli import main
from replica_dsl.language import dumps
from tests.picture.networks import VIDEO, cards_in, texts

ROOT = Path(__file__).parents[2]


@pytest.fixture
def draw(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "video.rpl").write_text(dumps(VIDEO), encoding="utf-8")
    return lambda options: CliRunner().invoke(main, ["draw", "video.rpl", *options.split()])


@pytest.mark.parametrize(
    ("name", "start"), [("a.svg", b"<svg"), ("a.PNG", b"\x89PNG"), ("a.dot", b"digraph"), ("a.html", b"<!doctype")]
)
def test_the_suffix_chooses_the_format(draw, tmp_path, name, start):
    result = draw(f"--policy upwards --output {name}")
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr == f"Optimal under upwards: cost 450, with 3 replicas. Drawn in {name}.\n"
    assert (tmp_path / name).read_bytes().startswith(start)


def test_standard_input_to_standard_output():
    result = CliRunner().invoke(main, ["draw", "-", "--policy", "multiple"], input=dumps(VIDEO))
    assert texts(result.stdout)[0] == "Optimal under multiple: cost 350, with 2 replicas."


@pytest.mark.parametrize(("options", "code", "headline"), [("", 1, "No placement"), ("--method cbu", 3, "Undecided")])
def test_no_placement_is_drawn_too_with_its_exit_code(draw, options, code, headline):
    result = draw(options)
    assert result.exit_code == code
    assert texts(result.stdout)[0].startswith(headline)


def test_the_picture_in_the_readme_is_of_the_example():
    """Not byte for byte, since an equally cheap placement would do."""
    fresh = CliRunner().invoke(main, ["draw", str(ROOT / "examples/geant.rpl")]).stdout
    kept = (ROOT / "docs/images/geant.svg").read_text(encoding="utf-8")
    assert texts(kept)[0].partition(",")[0] == texts(fresh)[0].partition(",")[0]
    assert cards_in(kept).keys() == cards_in(fresh).keys()


def test_a_page_has_the_policies_that_the_method_can_place_under(draw):
    page = draw("--format html --method ubcf").stdout
    assert [policy in page for policy in ("under closest", "under upwards", "under multiple")] == [False, True, True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--output a.pdf", "must end in .svg, .png, .dot or .html"),
        ("--output nowhere/a.svg", "folder does not exist"),
        ("--output video.rpl --format svg", "already reads or writes"),
        ("--output a.html --method mg --policy closest", "which closest does not allow"),
    ],
)
def test_a_refusal_writes_nothing(draw, tmp_path, options, message):
    result = draw(options)
    assert result.exit_code == 2
    assert message in result.stderr
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == [dumps(VIDEO)]
