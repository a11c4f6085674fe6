"""Commands under a cap on memory."""

import sys

import pytest

from replica_dsl.cli import failures, solve
from tests.cli.command_line import TUTORIAL, process, rpl

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")


def capped(megabytes, *words):
    import resource

    with process(*words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)) as running:
        _, complaint = running.communicate()
    return running.returncode, complaint.decode().strip()


def test_a_small_file_needs_little():
    assert capped(90, "solve", TUTORIAL) == (0, "")


@pytest.mark.parametrize("words", [["solve", "--method", "z3"], ["draw", "--format", "png"]])
def test_a_library_with_no_room_to_load_gives_the_short_message(words):
    assert capped(90, *words, TUTORIAL) == (2, failures.NO_MEMORY)


def test_any_failure_with_the_memory_full_gives_the_short_message(monkeypatch):
    def fail(*_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(solve, "solve_checked", fail)
    monkeypatch.setattr(failures, "has_memory_to_spare", lambda: False)
    done = rpl("solve", TUTORIAL)
    assert (done.exit_code, done.stderr.strip()) == (2, failures.NO_MEMORY)
