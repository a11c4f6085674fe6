from pathlib import Path

import pytest
from click.testing import CliRunner

import replica_dsl as rpl
from replica_dsl.cli import main
from replica_dsl.language import dumps
from replica_dsl.picture import drawing
from tests.picture.networks import VIDEO, cards_in, operator, texts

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


def test_the_picture_in_the_manual_is_of_the_example():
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


def test_the_policy_that_a_page_opens_on_comes_first_and_gets_most_of_the_time(draw, monkeypatch):
    limits, solve = {}, drawing.solve_with

    def noted(instance, policy, method, options):
        limits[policy] = options.time_limit
        return solve(instance, policy, method, options)

    monkeypatch.setattr(drawing, "solve_with", noted)
    draw("--format html --policy multiple --time-limit 3000")
    assert list(limits) == ["multiple", "closest", "upwards"]
    assert list(limits.values()) == pytest.approx([2000, 300, 300], rel=0.1)


def test_all_draws_every_vertex():
    network = operator(regions=5, metros=8)
    drawn = [CliRunner().invoke(main, ["draw", "-", *more], input=dumps(network)).stdout for more in ([], ["--all"])]
    assert "c4-7-2" not in cards_in(drawn[0])
    assert cards_in(drawn[1]).keys() == network.by_name.keys()


@pytest.mark.parametrize("name", ["video.svg", "video.png", "video.dot", "video.html"])
def test_the_function_writes_what_the_command_does(draw, tmp_path, name):
    draw(f"--policy upwards --output command-{name}")
    assert rpl.draw(VIDEO, tmp_path / name, "upwards").cost == 450
    assert (tmp_path / name).read_bytes() == (tmp_path / f"command-{name}").read_bytes()


def test_a_solution_is_drawn_as_it_is(tmp_path):
    solution = rpl.solve(VIDEO, "multiple", method="mg")
    assert rpl.draw(solution, tmp_path / "plan", format="HTML", title="Mine") is solution
    page = (tmp_path / "plan").read_text(encoding="utf-8")
    assert [words in page for words in ("<h1>Mine<", "Feasible under multiple", "under upwards")] == [True, True, False]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: rpl.draw("video.rpl", "a.svg"), TypeError, "load"),
        (lambda: rpl.draw(VIDEO, None), TypeError, "the path of the picture"),
        (lambda: rpl.draw(VIDEO, "a.pdf"), rpl.InputError, "unless format= is given"),
        (lambda: rpl.draw(VIDEO, "a.svg", format="pdf"), rpl.InputError, 'no format is named "pdf"'),
        (lambda: rpl.draw(VIDEO, "a.svg", method="best"), rpl.Unsupported, "best"),
        (lambda: rpl.draw(VIDEO, "nowhere/a.svg"), FileNotFoundError, "folder does not exist"),
        (lambda: rpl.draw(rpl.solve(VIDEO, "upwards"), "a.svg", "multiple"), rpl.InputError, "draw its .instance"),
    ],
)
def test_the_function_refuses_and_writes_nothing(tmp_path, monkeypatch, call, error, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(error, match=message):
        call()
    assert not list(tmp_path.iterdir())
