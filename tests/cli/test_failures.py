import io
import os
import re
import sys

import pytest

from replica_dsl.cli import solve
from replica_dsl.cli.common import Proportion, write_output
from replica_dsl.common.errors import InputError, SolverFault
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

    monkeypatch.setattr(solve, "solve_with", fail)
    done = rpl("solve", TUTORIAL)
    assert (done.exit_code, done.stdout) == (code, "")
    assert message in done.stderr


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("slove", "solve"), ("VERIFY", "verify"), ("a.rpl", "solve a.rpl"), ("help draw", "draw --help")],
)
def test_a_mistyped_command_gets_a_suggestion(typed, meant):
    done = rpl(*typed.split())
    assert done.exit_code == 2
    assert f"Did you mean '{meant}'?" in done.stderr


@pytest.mark.parametrize(
    "words",
    [
        "solve mine --certificate",
        "verify mine --output",
        "verify other mine --smtlib",
        "draw mine --format svg --output",
        "export mine --format csv --output",
        "import mine --output",
        "import other --demand mine --output",
    ],
)
def test_no_command_writes_over_its_input(tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    (mine := tmp_path / "mine").write_bytes(TUTORIAL.read_bytes())
    done = rpl(*words.split(), mine)
    assert (done.exit_code, "already reads or writes that file" in done.stderr) == (2, True)
    assert mine.read_bytes() == TUTORIAL.read_bytes()


@pytest.mark.parametrize(("typed", "share"), [("0.05", 0.05), ("5%", 0.05), ("100%", 1), ("0", 0)])
def test_a_share_may_be_a_percentage(typed, share):
    assert Proportion()(typed) == share


@pytest.mark.parametrize(("gap", "says"), [("5", "write 0.05 or 5%"), ("101%", "between 0 and 1"), ("nan%", "number")])
def test_a_gap_that_is_no_share_is_refused(gap, says):
    done = rpl("solve", TUTORIAL, "--gap", gap)
    assert (done.exit_code, says in done.stderr) == (2, True)


def test_a_closed_pipe_is_silent_and_loses_no_certificate(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with process("solve", TUTORIAL, "--certificate", tmp_path / "c.json", stdout=writer) as running:
        os.close(writer)
        assert (running.stderr.read(), running.wait()) == (b"", 141)
    assert rpl("verify", TUTORIAL, tmp_path / "c.json").exit_code == 0


def test_a_write_that_ends_early_is_taken_up_again(monkeypatch):
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:3])

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Narrow()))
    write_output(None, "La Défense")
    assert sys.stdout.buffer.getvalue().decode() == "La Défense"


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_device_is_named():
    done = rpl("generate", "--output", "/dev/full")
    assert (done.exit_code, done.stderr) == (2, "/dev/full: error: No space left on device\n")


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
