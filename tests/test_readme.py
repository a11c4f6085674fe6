"""The README's examples do what it shows, and CI runs its test command."""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from replica_dsl.cli import main

PROJECT = Path(__file__).parents[1]
README = (PROJECT / "README.md").read_text(encoding="utf-8")


def blocks(language):
    return [body for kind, body in re.findall(r"^```(\w*)\n(.*?)^```", README, re.M | re.S) if kind == language]


@pytest.fixture
def beside_the_first_network(tmp_path, monkeypatch):
    (tmp_path / "video.rpl").write_text(blocks("")[0], encoding="utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("command", "shown"), re.findall(r"\$ rpl (.*)\n([^$]*)", blocks("console")[0]))
def test_a_command_prints_what_is_shown(beside_the_first_network, command, shown):
    assert CliRunner().invoke(main, command.split()).stdout == shown


def test_the_python_example_runs(beside_the_first_network):
    names = {}
    exec(blocks("python")[0], names)
    assert names["result"].status == "optimal"


def test_ci_runs_the_test_command():
    assert blocks("sh")[1].strip() in (PROJECT / ".ci" / "run").read_text()


@pytest.mark.parametrize(
    "page", [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_every_link_leads_to_a_file_and_its_heading(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / name if name else page, anchor) for name, anchor in links]
    assert [path for path, _ in targets if not path.exists()] == []
    assert [(path.name, anchor) for path, anchor in targets if anchor and anchor not in anchors_of(path)] == []


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
