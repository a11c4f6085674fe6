"""Commands under a cap on memory."""

import os
import subprocess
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
    assert capped(120, "solve", TUTORIAL) == (0, "")


@pytest.mark.parametrize("words", [["solve", "--method", "z3"], ["draw", "--format", "png"]])
def test_a_library_with_no_room_to_load_gives_the_short_message(words):
    assert capped(120, *words, TUTORIAL) == (2, failures.NO_MEMORY)


def test_small_objects_that_fill_the_memory_do_not_hang_the_command():
    """CPython needs a new integer to enter a handler that is far into a function, and tries until it gets one."""
    script = f"""
import resource
from replica_dsl.cli import main, solve
def hoard(*_, kept=[None] * 3_000_000):
    {"_ = 0; " * 200}
    with open({os.devnull!r}):
        for number in range(len(kept)):
            kept[number] = max(number, 0)
solve.solve_with = hoard
resource.setrlimit(resource.RLIMIT_AS, (120 << 20,) * 2)
main(["solve", {str(TUTORIAL)!r}])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60, check=False)
    assert (done.returncode, done.stderr.strip()) == (2, failures.NO_MEMORY)


def test_any_failure_with_the_memory_full_gives_the_short_message(monkeypatch):
    def fail(*_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(solve, "solve_with", fail)
    monkeypatch.setattr(failures, "has_memory_to_spare", lambda: False)
    done = rpl("solve", TUTORIAL)
    assert (done.exit_code, done.stderr.strip()) == (2, failures.NO_MEMORY)
