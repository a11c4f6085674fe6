"""What the tests that run Coq share."""

import os
import shutil

import pytest

from replica_dsl.verifying.formal import library

MAY_SKIP = not any(shutil.which(program) for program, *_ in library.COMPILERS) and not os.environ.get("CI")
NEEDS_COQ = [pytest.mark.slow, pytest.mark.skipif(MAY_SKIP, reason="Coq is not installed; .ci/coq installs it")]
CLOSED = "Closed under the global context"
SPECIFIED = ("qos", "bandwidth", "pinned", "service", "read")
SERVERS = ("slots", "setup", "disk")


def needs_coq(test):
    for mark in NEEDS_COQ:
        test = mark(test)
    return test


def output_of(text, *imports):
    """What Coq prints for text that it must accept."""
    outcome = library.check(text, imports)
    assert outcome.accepted, outcome.errors
    return outcome.output


def assert_no_axioms(module, *theorems):
    output = output_of("".join(f"Print Assumptions {theorem}.\n" for theorem in theorems), module)
    assert output.splitlines() == [CLOSED] * len(theorems)
