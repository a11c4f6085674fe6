"""The time limit and Ctrl-C in the steps around the search."""

import json
import signal
import sys
import threading

import pytest

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.cli import common, verify
from replica_dsl.picture import pace
from replica_solvers.control import clock
from tests.cli.command_line import EXAMPLES, TUTORIAL, rpl
from tests.tuning import tuned

needs_alarm = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no timer that interrupts")


def endless(*_):
    threading.Event().wait(30)


@pytest.fixture
def endless_reading(monkeypatch):
    monkeypatch.setattr(common, "analyse_source", endless)
    with tuned(step_grace_seconds=0.01):
        yield


@needs_alarm
@pytest.mark.usefixtures("endless_reading")
@pytest.mark.parametrize("command", ["solve", "verify", "explain", "compare", "bound", "draw"])
def test_reading_is_cut_short(command):
    done = rpl(command, TUTORIAL, "--time-limit", 0)
    assert (done.exit_code, done.stdout) == (3, "")
    assert done.stderr == f"Undecided: the time limit of 0 s was reached while reading {TUTORIAL}.\n"
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


@needs_alarm
@pytest.mark.usefixtures("endless_reading")
@pytest.mark.parametrize("command", ["solve", "verify"])
def test_json_still_says_unknown(command):
    document = json.loads(rpl(command, TUTORIAL, "--time-limit", 0, "--json", "--policy", "upwards").stdout)
    assert (document["policy"], document["status"], document["cost"]) == ("upwards", "unknown", None)
    assert not document.get("verified")


@needs_alarm
def test_reading_a_certificate_is_cut_short(monkeypatch):
    monkeypatch.setattr(verify, "parse_claim", endless)
    with tuned(step_grace_seconds=0.5):
        done = rpl("verify", TUTORIAL, "-", "--time-limit", 0, stdin="{}")
    assert (done.exit_code, "while reading" in done.stderr) == (3, True)


@pytest.mark.parametrize("seconds", ["0", "inf"])
def test_a_small_file_is_read_under_any_limit(seconds):
    assert "under upwards" in rpl("solve", TUTORIAL, "--time-limit", seconds).stdout


def test_a_formula_that_there_is_no_time_for_loses_neither_verdict_nor_file(monkeypatch, tmp_path):
    write = verify._write_formula
    monkeypatch.setattr(verify, "_write_formula", lambda *given: write(*given[:-1], clock.Clock(0)))
    (formula := tmp_path / "f.smt2").write_text("mine")
    done = rpl("verify", TUTORIAL, "--proof", "fronts", "--smtlib", formula)
    assert (done.exit_code, done.stdout.split()[0], formula.read_text()) == (3, "Verified", "mine")
    assert "is not written" in done.stderr


@pytest.mark.parametrize("format", ["svg", "dot", "html"])
def test_a_picture_shows_what_there_is_time_to_draw(monkeypatch, format):
    monkeypatch.setitem(pace.PACES, format, pace.Pace(vertices_a_second=10))
    done = rpl("draw", EXAMPLES / "tata.rpl", "--all", "--format", format, "--time-limit", 0)
    assert "there was time to draw 15 vertices" in done.stderr
    assert "15 of the 143 vertices" in done.stdout


def test_ctrl_c_while_writing_lets_the_answer_out_and_a_second_one_does_not(monkeypatch):
    json_pieces = CheckedResult.json_pieces

    def solve_with_interrupts(count):
        def interrupted(solution):
            for _ in range(count):
                signal.raise_signal(signal.SIGINT)
            return json_pieces(solution)

        monkeypatch.setattr(CheckedResult, "json_pieces", interrupted)
        return rpl("solve", TUTORIAL, "--json")

    once, twice = solve_with_interrupts(1), solve_with_interrupts(2)
    assert (once.exit_code, json.loads(once.stdout)["cost"]) == (130, 280)
    assert (twice.exit_code, twice.stdout, twice.stderr) == (130, "", "Interrupted.\n")
