"""The paper's theorems assume nothing, and `rpl claims` says so only once Coq has."""

import json

import pytest

from replica_dsl.research.paper.theorems import THEOREMS, Theorem
from replica_dsl.verifying.formal import library
from tests.cli.command_line import EXAMPLES, rpl
from tests.formal.coq import assert_no_axioms, needs_coq

SMALLEST = ["--vertices", "2", "--most-n", "2", "--triples", "1", "--numbers", "2"]
MAIN_THEOREMS = {
    "Paper.PolicyOrder": ["policy_order"],
    "Paper.Conjecture": ["conjecture_family", "conjecture_is_false"],
    "Paper.ThreePassOptimal": ["theorem_1", "theorem_1_for_any_ties"],
    "Paper.ThreePartition": ["theorem_2"],
    "Paper.TwoPartition": ["theorem_3"],
}


def by_coq(done):
    return [(row["claim"], row["verdict"]) for row in json.loads(done.stdout)["claims"] if "Coq" in row["evidence"]]


@needs_coq
@pytest.mark.parametrize("module", MAIN_THEOREMS)
def test_the_theorems_use_no_axiom(module):
    assert_no_axioms(module, *MAIN_THEOREMS[module])


def test_the_manual_names_each_theorem():
    page = (EXAMPLES.parent / "docs" / "paper.md").read_text(encoding="utf-8")
    assert not [name for names in MAIN_THEOREMS.values() for name in names if f"| `{name}` |" not in page]


@needs_coq
def test_claims_checks_the_proofs_when_asked():
    done = rpl("claims", *SMALLEST, "--proof", "coq", "--json")
    assert done.exit_code == 0
    assert by_coq(done) == [(theorem.claim, "proved") for theorem in THEOREMS]


@needs_coq
def test_with_no_time_coq_proves_nothing():
    done = rpl("claims", "--proof", "coq", "--time-limit", "0", "--json")
    assert done.exit_code == 3
    assert [row["verdict"] for row in json.loads(done.stdout)["claims"][-len(THEOREMS) :]] == ["undecided"] * 5


def test_without_coq_claims_names_the_theorems_and_checks_none(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = rpl("claims", *SMALLEST, "--json")
    assert (done.exit_code, by_coq(done)) == (0, [])
    assert [row["name"] for row in json.loads(done.stdout)["coq_theorems"]] == [each.name for each in THEOREMS]
    printed = rpl("claims", *SMALLEST).stdout
    assert all(theorem.name in printed for theorem in THEOREMS)


def test_without_coq_asking_for_it_is_an_error(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = rpl("claims", "--proof", "coq")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "Install Coq" in done.stderr


@needs_coq
@pytest.mark.parametrize(
    ("source", "reason"),
    [("Theorem absurd : 0 = 1. Admitted.", "absurd : 0 = 1"), ("Definition other := 0.", "absurd")],
    ids=["admitted", "missing"],
)
def test_a_theorem_with_no_proof_is_not_called_proved(monkeypatch, tmp_path, source, reason):
    (tmp_path / "Hollow.v").write_text(source)
    monkeypatch.setattr(library, "SOURCES", tmp_path)
    monkeypatch.setattr(library, "user_cache_path", lambda _: tmp_path / "cache")
    monkeypatch.setattr(
        "replica_dsl.research.paper.claims.THEOREMS", [Theorem("§0", "0 is 1", "always", "Hollow.absurd")]
    )
    done = rpl("claims", *SMALLEST, "--proof", "coq")
    assert (done.exit_code, done.stdout) == (2, "")
    assert reason in done.stderr.partition("without assumptions")[2]
