"""Files as a release saved them. Every later release must open them, so add to these and never change one."""

import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import replica_dsl as rpl
from replica_dsl.cli import main

SAVED = Path(__file__).parent


@pytest.mark.parametrize(
    ("name", "status"),
    [("result-1.json", "feasible"), ("certificate-1.json", "optimal"), ("certificate-1-z3.json", "optimal")],
)
def test_a_saved_answer_still_verifies(name, status):
    verdict = rpl.verify(rpl.load(SAVED / "network.rpl"), (SAVED / name).read_text(encoding="utf-8"))
    assert verdict
    assert (verdict.status, verdict.cost) == (status, 280)


@pytest.mark.parametrize("path", sorted(SAVED.glob("*/*.rpl")), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_saved_proof_of_each_kind_still_shows_what_it_did(path):
    text = path.with_suffix(".json").read_text(encoding="utf-8")
    verdict, saved = rpl.verify(rpl.load(path), text), json.loads(text, parse_float=Fraction)
    assert verdict
    assert (verdict.status, verdict.cost, verdict.lower_bound) == (saved["status"], saved["cost"], saved["lower_bound"])


def test_a_saved_study_gives_its_results_again(tmp_path):
    folder = shutil.copytree(SAVED / "study-1", tmp_path / "study", ignore=shutil.ignore_patterns("*.csv"))
    assert CliRunner().invoke(main, ["experiment", "--output", str(folder)]).exit_code == 0
    assert (folder / "results.csv").read_text() == (SAVED / "study-1" / "results.csv").read_text()
