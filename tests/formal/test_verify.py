"""`rpl verify --proof coq` and `--coq`, as a user meets them."""

import json
import signal
import subprocess
import time
from contextlib import suppress
from fractions import Fraction

import psutil
import pytest

from replica_dsl import InputError, certify, load, loads, verify
from replica_dsl.verifying.formal import library, theorem
from replica_dsl.verifying.formal.network import CoqNetwork
from replica_solvers.model import Client, Instance, Node, Policy
from tests.cli.command_line import EXAMPLES, OVERLOADED, TUTORIAL, process, rpl
from tests.formal.coq import needs_coq

PATIENT = ("--time-limit", 600)  # the first test to run builds the library
PRIMITIVES = {"int", "eqb", "land", "lsr"}


def by_coq(*words, stdin=None):
    run = rpl("verify", *words, "--proof", "coq", "--json", *PATIENT, stdin=stdin)
    return run.exit_code, json.loads(run.stdout)


def certificate(file, proof="fronts"):
    return json.loads(certify(load(file), proof=proof).to_json())


@pytest.fixture
def slow_coq(tmp_path, monkeypatch):
    """With an empty cache, Coq has many seconds of building to do."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


@needs_coq
@pytest.mark.parametrize(
    ("file", "status", "statement"),
    [
        (EXAMPLES / "geant.rpl", "optimal", "optimum Upwards network 1420"),
        (OVERLOADED, "infeasible", "infeasible Closest network"),
    ],
)
def test_the_answer_becomes_a_theorem(file, status, statement):
    code, verdict = by_coq(file)
    assert (code, verdict["status"], verdict["proofs"], verdict["theorem"]) == (0, status, ["fronts", "coq"], statement)


@needs_coq
def test_a_person_is_told_the_theorem_and_its_unit():
    run = rpl("verify", "-", "--proof", "coq", *PATIENT, stdin="node a capacity=2 cost=1.25 requests=0.5")
    assert run.stdout.splitlines()[-2:] == [
        "  ✓ Coq proves the theorem: optimum Closest network 125.",
        "  The theorem counts costs in units of 0.01.",
    ]


@needs_coq
def test_the_certificate_that_is_given_is_the_one_that_is_checked():
    document = certificate(TUTORIAL)
    [claim] = document["proof"]["objects"]
    weaker = document | {"status": "feasible", "lower_bound": 0}
    weaker["proof"] = document["proof"] | {"objects": [claim | {"bound": 0}]}
    _, verdict = by_coq(TUTORIAL, "-", stdin=json.dumps(weaker))
    assert verdict["theorem"] == "achievable Upwards network 280 /\\ lower_bound Upwards network 0"
    claim["bound"] += 1
    code, verdict = by_coq(TUTORIAL, "-", stdin=json.dumps(document))
    assert (code, verdict["verified"], "theorem" in verdict) == (1, False, False)


@needs_coq
def test_a_bare_placement_is_proved_valid_and_no_more():
    code, verdict = by_coq(TUTORIAL, "-", stdin=rpl("solve", TUTORIAL, "--json").stdout)
    assert (code, verdict["status"], verdict["lower_bound"]) == (0, "feasible", None)
    assert verdict["theorem"] == "achievable Upwards network 280"


SITES = """server small capacity=2 cost=3 server large capacity=5 cost=5
node a slots=3 setup=1 { node b slots=2 installed.small=1 setup=2 requests=2 }"""


def plan(*servers):
    rows = [dict(zip(("node", "server", "count"), row, strict=True)) for row in servers]
    assignment = [{"client": "b", "node": "b", "requests": 2}]
    return json.dumps({"replicas": [{"node": "b"}], "assignment": assignment, "servers": rows})


@needs_coq
def test_servers_are_chosen_and_a_wasteful_mix_is_proved_at_its_own_cost(tmp_path):
    (file := tmp_path / "sites.rpl").write_text(SITES)
    assert by_coq(file)[1]["theorem"] == "optimum Closest network 2"
    assert by_coq(file, "-", stdin=plan(("b", "large", 2)))[1]["theorem"] == "achievable Closest network 12"


def test_servers_that_are_bought_for_no_replica_are_refused_by_name(tmp_path):
    (file := tmp_path / "sites.rpl").write_text(SITES)
    run = rpl("verify", file, "-", "--coq", "-", stdin=plan(("b", "small", 1), ("a", "small", 1)))
    assert (run.exit_code, run.stdout) == (2, "")
    assert "no replica, as at a;" in " ".join(run.stderr.split())


@needs_coq
@pytest.mark.parametrize("junk", [7, {"scale": -1, "nodes": [[[[-1]]]]}, {"scale": "Admitted", "nodes": None}])
def test_what_follows_a_contradiction_is_not_read(junk):
    document = certificate(OVERLOADED)
    document["proof"]["objects"][0]["rounds"].append(junk)
    assert by_coq(OVERLOADED, "-", stdin=json.dumps(document))[1]["theorem"] == "infeasible Closest network"


@needs_coq
def test_the_saved_file_compiles_alone_and_assumes_only_primitives(tmp_path):
    assert rpl("verify", TUTORIAL, "--coq", tmp_path / "tutorial.v").exit_code == 0
    assert 'Tree (Node "paris" [Nothing; Replica ' in (tmp_path / "tutorial.v").read_text()
    run = subprocess.run(
        [*library.require_coq(), "tutorial.v"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    statement, assumptions = run.stdout.split("Axioms:\n")
    assert statement.split() == ["answer", ":", "optimum", "Upwards", "network", "280"]
    assert run.stderr.count("Warning") == run.stderr.count("deprecated-from-Coq")  # Rocq's, on the first line
    assert {line.split()[0] for line in assumptions.splitlines()} == PRIMITIVES


@needs_coq
def test_any_name_stays_text():
    names = [
        'say "hi"',
        '"',
        "*) (*",
        "two\nlines.",
        "back\\",
        "\0\ud800\u202e",
        "Zürich 東京",
        "network",
        "x" * 100_000,
    ]
    nodes = [Node(name=name, parent="root", capacity=1, cost=1, requests=1) for name in names]
    instance = Instance((Node(name="root", capacity=0, cost=1), *nodes))
    verdict = verify(instance, certify(instance, proof="fronts"), coq=True, time_limit=600)
    assert verdict.theorem == f"optimum Closest network {len(names)}"


@needs_coq
def test_a_deep_tree_and_a_wide_one():
    chain = [Node(name=f"n{i}", parent=f"n{i - 1}" if i else None, capacity=2000, cost=9 + i) for i in range(300)]
    instance = Instance((*chain, *(Client(name=f"c{i}", parent="n1", requests=1) for i in range(1100))))
    verdict = verify(instance, certify(instance, proof="fronts"), coq=True, time_limit=600)
    assert verdict.theorem == "optimum Closest network 9"


@needs_coq
def test_a_disagreement_is_a_bug_and_a_crash_is_undecided(monkeypatch):
    monkeypatch.setattr(theorem.CoqTheorem, "holds", lambda *_: False)
    assert rpl("verify", TUTORIAL, "--proof", "coq").exit_code == 70
    monkeypatch.undo()
    monkeypatch.setattr(library, "check", lambda *_: library.CoqRun(False, "", "Error:\nStack overflow."))
    code, verdict = by_coq(TUTORIAL)
    assert (code, verdict["reason"]) == (3, "coqc gave no verdict: Error: Stack overflow")


@needs_coq
@pytest.mark.usefixtures("slow_coq")
def test_when_time_runs_out_it_is_undecided_and_the_file_is_still_written(tmp_path):
    run = rpl("verify", TUTORIAL, "--proof", "coq", "--time-limit", 2, "--json", "--coq", tmp_path / "late.v")
    verdict = json.loads(run.stdout)
    assert (run.exit_code, verdict["verified"], verdict["proofs"]) == (3, False, ["fronts"])
    assert verdict["reason"] == "time ran out before Coq had checked the proof"
    assert "Theorem answer" in (tmp_path / "late.v").read_text()


@needs_coq
@pytest.mark.usefixtures("slow_coq")
def test_ctrl_c_ends_coq_too():
    with process("verify", TUTORIAL, "--proof", "coq", *PATIENT) as run:
        compilers = []
        while not compilers and run.poll() is None:
            time.sleep(0.02)
            with suppress(psutil.Error):
                compilers = [child for child in psutil.Process(run.pid).children() if "-noglob" in child.cmdline()]
        run.send_signal(signal.SIGINT)
        assert b"Ctrl-C came before Coq" in run.communicate()[0]
    assert run.returncode == 130
    assert not compilers[0].is_running()


def test_without_coq_it_says_so_but_can_write_the_file(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    run = rpl("verify", TUTORIAL, "--proof", "coq")
    assert (run.exit_code, run.stdout) == (2, "")
    assert "apt-get install coq" in run.stderr
    assert "Theorem answer : optimum Upwards network 280." in rpl("verify", TUTORIAL, "--coq", "-").stdout


@pytest.mark.parametrize("option", [("--proof", "coq"), ("--coq", "-")])
@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("object a object b node n capacity=1 requests=1", "several objects"),
        ("minimize storage=1 write=1 node n capacity=1 requests=1 writes=1", "write cost"),
        ("budget sites=1 node n capacity=1 requests=1", "a budget"),
    ],
)
def test_what_is_outside_the_specification_is_refused_by_name(text, named, option):
    run = rpl("verify", "-", *option, stdin=text)
    assert (run.exit_code, run.stdout) == (2, "")
    assert f"does not cover {named}" in run.stderr


def test_a_proof_by_z3_is_not_for_coq():
    run = rpl("verify", TUTORIAL, "-", "--proof", "coq", stdin=json.dumps(certificate(TUTORIAL, "z3")))
    assert (run.exit_code, "rests on Z3" in run.stderr) == (2, True)
    assert rpl("verify", TUTORIAL, "--proof", "z3", "--coq", "-").exit_code == 2


ONE_NODE = "policy multiple node root capacity=6 cost=6 requests=6"
MULTIPLIERS = {
    "kind": "multipliers", "version": 1, "scale": 1, "storage": 0, "sites": 0,
    **{f"{name}_unit": [1, 1] for name in ("cost", "price", "work", "size", "space")},
    "demands": [{"senders": ["root"], "multipliers": [1]}], "nodes": [{"node": "root", "planes": [[0, 0]]}],
}  # fmt: skip
AT_THE_ROOT = {"replicas": [{"node": "root"}], "assignment": [{"client": "root", "node": "root", "requests": 6}]}


@pytest.mark.parametrize("option", [("--proof", "coq"), ("--proof", "coq", "--strict"), ("--coq", "-")])
@pytest.mark.parametrize("claim", [AT_THE_ROOT | {"status": "optimal"}, {"status": "unknown"}])
def test_a_bound_by_multipliers_is_not_for_coq(tmp_path, claim, option):
    (file := tmp_path / "one.rpl").write_text(ONE_NODE)
    document = json.dumps({"format": "rpl-certificate/1", "lower_bound": 6, "proof": MULTIPLIERS} | claim)
    assert rpl("verify", file, "-", stdin=document).exit_code == 0
    run = rpl("verify", file, "-", *option, stdin=document)
    assert (run.exit_code, run.stdout, "rests on multipliers" in run.stderr) == (2, "", True)
    with pytest.raises(InputError, match="rests on multipliers"):
        verify(load(file), document, coq=True)


def test_a_cost_is_never_rounded_but_a_bound_may_be():
    network, half = CoqNetwork(loads(ONE_NODE)), Fraction(1, 2)
    assert theorem.CoqTheorem(network, Policy.CLOSEST, bound=5 + half).statement == "lower_bound Closest network 6"
    for bound in None, 5 + half:
        with pytest.raises(ValueError, match="no count of 1"):
            _ = theorem.CoqTheorem(network, Policy.CLOSEST, cost=5 + half, bound=bound).statement


def test_the_saved_file_requires_nothing_after_its_first_line():
    first, *rest = rpl("verify", TUTORIAL, "--coq", "-").stdout.splitlines()
    assert first.startswith("From Coq Require ")
    assert [line for line in rest if "Require" in line] == []


def test_a_proof_with_a_budget_is_not_for_coq():
    document = certificate(TUTORIAL)
    document["proof"]["objects"][0]["budget"] = {"price_unit": [1, 1], "scale": 1, "storage": 0, "sites": 0}
    run = rpl("verify", TUTORIAL, "-", "--coq", "-", stdin=json.dumps(document))
    assert (run.exit_code, "rests on a budget" in run.stderr) == (2, True)


def test_a_claim_that_is_rejected_leaves_no_file(tmp_path):
    run = rpl("verify", TUTORIAL, "-", "--coq", tmp_path / "no.v", stdin='{"replicas": [], "assignment": []}')
    assert (run.exit_code, "is not written" in run.stderr) == (1, True)
    assert not list(tmp_path.iterdir())


def test_a_file_name_that_coqc_refuses_gets_a_warning(tmp_path):
    assert "rename" in rpl("verify", TUTORIAL, "--coq", tmp_path / "my-proof.v").stderr


@needs_coq
def test_the_page_shows_what_is_printed_and_what_is_proved():
    page = (EXAMPLES.parent / "docs" / "provers.md").read_text(encoding="utf-8")
    assert rpl("verify", TUTORIAL, "--proof", "coq", *PATIENT).stdout in page
    quoted = [line for line in page.splitlines() if line.startswith("Theorem ")]
    assert quoted
    assert all(line in library.source_of("Checker.Soundness").read_text() for line in quoted)
