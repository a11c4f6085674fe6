"""Runs `rpl` in this process, which is quick, or in its own, for what only a process can show."""

import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from replica_dsl.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
TUTORIAL, OVERLOADED = EXAMPLES / "tutorial.rpl", EXAMPLES / "overloaded.rpl"


def rpl(*words, stdin=None):
    return CliRunner().invoke(main, [str(word) for word in words], input=stdin, catch_exceptions=False)


def process(*words, python=(), **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([sys.executable, *python, "-m", "replica_dsl", *map(str, words)], **streams)
