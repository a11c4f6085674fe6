import json
import signal
from fractions import Fraction

import pytest

from replica_dsl.answers.assumptions import program
from replica_solvers.methods import auto as extended
from tests.cli.command_line import EXAMPLES, OVERLOADED, TUTORIAL, rpl


def test_a_person_gets_the_verdict_and_then_the_tree():
    done = rpl("solve", TUTORIAL, "--policy", "multiple")
    assert (done.exit_code, done.stderr) == (0, "")
    assert done.stdout.splitlines() == [
        "Optimal under multiple: cost 220, with 2 replicas.",
        "  Coverage: all demand is within QoS.",
        "  Latency: 5.57 on average, 9.5 at worst; p50 7.5, p95 9.5, p99 9.5.",
        "",
        "● origin            █████████░ 150/160  serves lakeside (55), grenoble (50), lyon (30) and towers (15 of 45)",
        "├─ ● paris          ██████████ 100/100  serves louvre (70) and towers (30 of 45)",
        "│  └─ ○ La Défense",
        "└─ ○ lyon",
        "   └─ ○ annecy",
        f"From {TUTORIAL}, by {program()}.",
    ]


def test_json_is_exact_where_a_float_is_not():
    amount = "999999999999999.000000001"
    done = rpl("solve", "-", "--json", stdin=f"node r capacity={amount} {{ client a requests={amount} }}")
    document = json.loads(done.stdout, parse_float=Fraction)
    assert document.pop("seconds") >= 0
    assert document == {
        "format": "rpl-result/1",
        "policy": "closest",
        "method": "auto",
        "status": "optimal",
        "basis": "exact",
        "cost": Fraction(amount),
        "lower_bound": Fraction(amount),
        "replicas": [{"node": "r", "load": Fraction(amount)}],
        "assignment": [{"client": "a", "node": "r", "requests": Fraction(amount)}],
    }


def test_objects_and_the_three_costs_are_shown_apart():
    text = "object film minimize storage=2 read=1 node r capacity=5 { client a requests=3 latency=0.5 }"
    document = json.loads(rpl("solve", "-", "--json", stdin=text).stdout)
    assert document["terms"] == {"storage": 10, "read": 1.5, "write": 0}
    assert document["replicas"] == [{"node": "r", "load": 3, "object": "film"}]
    report = rpl("solve", "-", stdin=text).stdout
    assert "storage 10 + read 1.5\n" in report
    assert "film: serves a (3)" in report


def test_an_infeasible_file_gets_its_reason():
    done = rpl("solve", OVERLOADED)
    assert done.exit_code == 1
    assert done.stdout.splitlines()[:4] == [
        "No placement exists under closest.",
        "  La Défense and louvre send 125 requests.",
        "  But paris can serve 100, and the link from paris to origin carries 20.",
        "  Any one of these gives a placement: capacity of paris 125; bandwidth of paris 125.",
    ]


def test_a_heuristic_that_finds_nothing_leaves_it_undecided():
    done = rpl("solve", OVERLOADED, "--method", "ctda")
    assert done.exit_code == 3
    assert done.stdout.startswith("Undecided")


def test_csv_is_alone_on_standard_output():
    done = rpl("solve", "-", "--csv", stdin="node r capacity=5 { client a requests=3 }")
    assert done.stdout.splitlines() == ["client,node,requests", "a,r,3"]
    assert done.stderr.startswith("Optimal")


def test_a_trace_implies_its_method_and_stays_out_of_json():
    done = rpl("solve", EXAMPLES / "paper/figure-1c.rpl", "--trace", "--json")
    assert json.loads(done.stdout)["method"] == "three-pass"
    assert done.stderr.startswith("Pass 1")


@pytest.mark.parametrize("method", ["auto", "z3", "ubcf"])
def test_any_method_gives_a_certificate_of_its_own_placement(tmp_path, method):
    solved = rpl("solve", TUTORIAL, "--method", method, "--json", "--certificate", tmp_path / "c.json")
    verdict = json.loads(rpl("verify", TUTORIAL, tmp_path / "c.json", "--json").stdout)
    assert (verdict["verified"], verdict["lower_bound"]) == (True, 280)
    assert verdict["cost"] == json.loads(solved.stdout)["cost"]


def test_ctrl_c_prints_the_best_placement_so_far(monkeypatch):
    solve = extended.solve

    def interrupted_at_the_first_placement(search):
        offer = search.offer_at
        search.offer_at = lambda *plans: (offer(*plans), signal.raise_signal(signal.SIGINT))[0]
        search.raise_bound = lambda *_: None
        solve(search)

    monkeypatch.setattr(extended, "solve", interrupted_at_the_first_placement)
    done = rpl("solve", TUTORIAL)
    assert done.exit_code == 130
    assert done.stdout.startswith("Feasible under upwards")
    assert "The search was interrupted." in done.stdout


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--json", "--csv"], "choose one"),
        (["--trace", "--method", "mg"], "--trace shows the method three-pass"),
        (["--solver", "CBC", "--method", "z3"], "z3 uses none"),
        (["--solver", "nope"], "no solver named 'nope' here; it finds"),
        (["--time-limit", "nan"], "not a number"),
        (["--gap", "5"], "not between 0 and 1"),
        (["--certificate", "no/such/folder.json"], "its folder does not exist"),
        (["--method", "three-pass", "--policy", "multiple"], "cannot honour"),
    ],
)
def test_what_cannot_be_done_is_refused(options, complaint):
    done = rpl("solve", TUTORIAL, *options)
    assert (done.exit_code, done.stdout) == (2, "")
    assert complaint in done.stderr


def test_a_solver_that_is_there_is_accepted_though_no_program_needs_it():
    done = rpl("solve", TUTORIAL, "--solver", "highs")
    assert (done.exit_code, done.stderr) == (0, "")


def test_the_network_is_never_overwritten_by_its_certificate(tmp_path):
    (network := tmp_path / "n.rpl").write_text("node r capacity=1")
    assert rpl("solve", network, "--certificate", network).exit_code == 2
    assert network.read_text() == "node r capacity=1"
