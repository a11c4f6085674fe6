import os
import re

import pytest

from replica_dsl.cli import solve
from replica_dsl.errors import InputError
from replica_dsl.solving import SolverFault
from tests.cli.command_line import TUTORIAL, process, rpl


@pytest.mark.parametrize(
    ("failure", "code", "message"),
    [
        (InputError("bad \x1b[2J"), 2, "error: bad \\u001b[2J\n"),
        (PermissionError(13, "Permission denied", "f"), 2, "f: error: Permission denied\n"),
        (MemoryError(), 2, "out of memory"),
        (SolverFault("a wrong cost"), 70, "This is a bug in rpl"),
        (KeyError("oops"), 70, "This is a bug in rpl"),
        (KeyboardInterrupt(), 130, "Interrupted.\n"),
    ],
)
def test_no_failure_reads_as_an_answer(monkeypatch, failure, code, message):
    def fail(*_):
        raise failure

    monkeypatch.setattr(solve, "solve_checked", fail)
    done = rpl("solve", TUTORIAL)
    assert (done.exit_code, done.stdout) == (code, "")
    assert message in done.stderr


@pytest.mark.parametrize(("typed", "meant"), [("slove", "solve"), ("VERIFY", "verify"), ("a.rpl", "solve a.rpl")])
def test_a_mistyped_command_gets_a_suggestion(typed, meant):
    done = rpl(typed)
    assert done.exit_code == 2
    assert f"Did you mean '{meant}'?" in done.stderr


def test_a_closed_pipe_is_silent_and_loses_no_certificate(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with process("solve", TUTORIAL, "--certificate", tmp_path / "c.json", stdout=writer) as running:
        os.close(writer)
        assert (running.stderr.read(), running.wait()) == (b"", 141)
    assert rpl("verify", TUTORIAL, tmp_path / "c.json").exit_code == 0


def test_names_are_printed_in_any_locale():
    with process("solve", TUTORIAL, env=os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii"}) as running:
        assert "La Défense" in running.communicate()[0].decode()


@pytest.mark.parametrize("words", [["--help"], ["solve", TUTORIAL, "--json"]])
def test_starting_up_imports_no_heavy_library(words):
    with process(*words, python=["-v"]) as running:
        imported = set(re.findall(r"^import '(\w+)", running.communicate()[1].decode(), re.MULTILINE))
    assert running.returncode == 0
    assert "click" in imported
    assert not imported & {"pulp", "highspy", "z3", "networkx", "pygls", "matplotlib", "rich"}
