"""The commands of the planner's guide print what it shows, where `…` stands for anything."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from replica_dsl.questions.explaining import explanation
from tests.cli.command_line import EXAMPLES, rpl

FILES, DOCS = EXAMPLES / "planning", EXAMPLES.parent / "docs"
GUIDE = (DOCS / "planning.md").read_text(encoding="utf-8")
MEAN_LATENCY = re.compile(r"(?m)(?<=\d) +\d\.\d\d$")  # it differs between placements of one cost


def steady(output):
    """Without the marks of a floating-point basis, which a busy machine has no time to confirm exactly."""
    output = re.sub(r"(?m)^.*floating-point solver's word.*\n", "", output)
    return MEAN_LATENCY.sub("", output.replace("optimal*", "optimal "))


@pytest.mark.slow
def test_the_commands_print_what_the_guide_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "planning"))
    shutil.copy(EXAMPLES / "geant.rpl", ".")
    monkeypatch.setattr(explanation, "AFTER_BUDGET_SECONDS", 0)
    sessions = re.findall(r"^\$ (.*?)\n(.*?)(?=^\$ |^```)", GUIDE, re.MULTILINE | re.DOTALL)
    assert len(sessions) > 10
    for command, shown in sessions:
        program, *words = shlex.split(command)
        if program == "echo":
            line, _, file = words
            Path(file).write_text(f"{Path(file).read_text('utf-8')}{line}\n", encoding="utf-8")
            continue
        done = rpl(*words)
        assert done.exit_code == shown.startswith(("No placement", "The plan does not work")), done.stderr
        pattern = ".*".join(map(re.escape, steady(shown).split("…")))
        assert re.fullmatch(pattern, steady(done.stdout), re.DOTALL), f"{command}\n{done.stdout}"
    for fresh, kept in ("plan.svg", "renater.svg"), ("qos.svg", "renater-qos.svg"), ("day.svg", "renater-day.svg"):
        figures = [
            re.findall(r"cost \d+|>[\d,]{3,}<", path.read_text("utf-8"))
            for path in (Path(fresh), DOCS / "images" / kept)
        ]
        assert figures[0] == figures[1] != []


def test_the_script_writes_the_examples():
    script = runpy.run_path(str(FILES / "make.py"))
    for name, text in script["FILES"].items():
        assert text() == (FILES / name).read_text("utf-8")
