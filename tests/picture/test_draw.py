import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import replica_dsl as rpl
from replica_dsl.answers.assumptions import NO_INPUTS
from replica_dsl.cli import main
from replica_dsl.language import dumps
from replica_dsl.picture import drawing
from replica_solvers.model import Status
from tests.picture.networks import VIDEO, cards_in, operator, scenes_of, texts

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
        ("--output a.eps", "must end in .svg, .png, .dot, .html or .pdf"),
        ("--output a.svg --map", "a map needs lat and lon"),
        ("--output a.dot --map", "cannot be written as DOT"),
        ("--output a.svg --plan p.json --method mg", "takes no --method"),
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


def test_a_looser_policy_takes_over_a_stricter_one_s_cheaper_plan(monkeypatch):
    solve = drawing.solve_with

    def out_of_time(instance, policy, method, options):
        found = solve(instance, policy, method, options)
        unsettled = replace(found, status=Status.UNKNOWN, cost=None, placement=None, terms=None, lower_bound=300)
        return unsettled if policy == "multiple" else found

    monkeypatch.setattr(drawing, "solve_with", out_of_time)
    found = scenes_of(VIDEO)["multiple"].solution
    assert (found.policy, found.status, found.cost, found.lower_bound) == ("multiple", "feasible", 450, 300)


def test_a_plan_that_is_carried_over_is_optimal_only_by_the_looser_bound():
    upwards, multiple = rpl.solve(VIDEO, "upwards"), rpl.solve(VIDEO, "multiple")
    assert drawing.carried_over(upwards, multiple) is None
    dearer = [replace(multiple, cost=500, lower_bound=bound) for bound in (None, 449, 450)]
    assert [drawing.carried_over(upwards, each).status for each in dearer] == ["feasible", "feasible", "optimal"]


def test_a_saved_result_is_drawn_without_solving_and_without_its_claims(draw, tmp_path, monkeypatch):
    saved = json.loads(rpl.solve(VIDEO, "upwards").to_json()) | {"cost": 1, "lower_bound": 1}
    (tmp_path / "saved.json").write_text(json.dumps(saved), encoding="utf-8")
    monkeypatch.setattr(drawing, "solve_with", None)
    svg = draw("--plan saved.json").stdout
    assert texts(svg)[0] == "The plan works under upwards: cost 450, with 3 replicas."
    assert texts(svg)[-1].startswith("From video.rpl and saved.json, by rpl ")
    assert "80 → origin" in cards_in(svg)["louvre"]


def test_a_plan_of_one_s_own_is_drawn_if_it_works(draw, tmp_path):
    (tmp_path / "mine.csv").write_text("node\norigin\nparis\n", encoding="utf-8")
    assert "25 → paris" in cards_in(draw("--plan mine.csv --policy multiple").stdout)["louvre"]
    failed = draw("--plan mine.csv --policy upwards --output a.svg")
    assert (failed.exit_code, (tmp_path / "a.svg").exists()) == (1, False)
    assert failed.stderr.startswith("The plan does not work under upwards.")


def test_all_draws_every_vertex():
    network = operator(regions=5, metros=8)
    drawn = [CliRunner().invoke(main, ["draw", "-", *more], input=dumps(network)).stdout for more in ([], ["--all"])]
    assert "c4-7-2" not in cards_in(drawn[0])
    assert cards_in(drawn[1]).keys() == network.by_name.keys()


@pytest.mark.parametrize("name", ["video.svg", "video.png", "video.dot", "video.html", "video.pdf"])
def test_the_function_writes_what_the_command_does(draw, tmp_path, monkeypatch, name):
    monkeypatch.setattr("replica_dsl.cli.outputs.inputs_of", lambda *_: NO_INPUTS)  # only the command knows a file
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
        (lambda: rpl.draw(VIDEO, "a.eps"), rpl.InputError, "unless format= is given"),
        (lambda: rpl.draw(VIDEO, "a.svg", format="eps"), rpl.InputError, 'no format is named "eps"'),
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
