"""The slips that a newcomer makes on the command line, and what each is told."""

import re
import shutil

import pytest

from replica_dsl.cli import COMMANDS
from tests.cli.command_line import TUTORIAL, rpl


@pytest.fixture(autouse=True)
def _beside_a_network(tmp_path, monkeypatch):
    shutil.copy(TUTORIAL, tmp_path / "video.rpl")
    (tmp_path / "sites.xlsx").write_bytes(b"PK\3\4\0")
    (tmp_path / "sites.csv").write_text("Site;Uplink;Capacity (Gbps)\ncore;;100\n")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        ("solve video.rpl upwards", "Did you mean --policy upwards?"),
        ("solve video.rpl ilp", "Did you mean --method ilp?"),
        ("explain video.rpl json", "Did you mean --json?"),
        ("export video.rpl csv", "Did you mean --format csv?"),
        ("draw video.rpl video.png", "Did you mean --output video.png?"),
        ("import sites.xlsx sites.csv", "Unexpected argument 'sites.csv'."),
        ("explain video.rpl -o answer.json", "use '> FILE'."),
        ("solve video", 'did you mean "video.rpl"?'),
        ("check video.rlp", 'did you mean "video.rpl"?'),
        ("fmt Video.rpl.txt", 'did you mean "video.rpl"?'),
        ("import site.csv", 'did you mean "sites.csv"?'),
        ("solve other.rpl", "No such file or directory"),
        ("solve nowhere/video.rpl", "No such file or directory"),
        ("solve sites.xlsx", "rpl import reads xlsx"),
        ("solve sites.csv", "rpl import turns it into one"),
    ],
)
def test_a_slip_is_refused_with_what_was_probably_meant(words, ending):
    done = rpl(*words.split())
    assert (done.exit_code, done.stdout) == (2, "")
    assert done.stderr.rstrip().endswith(ending)


def test_the_network_in_the_help_solves():
    network = rpl("--help").stdout.partition("first.rpl`:")[2].partition("Exit codes")[0]
    assert rpl("solve", "-", stdin=network).stdout.startswith("Optimal under closest: cost 40,")


def test_the_help_groups_every_command_by_what_people_do():
    shown = rpl("--help").stdout
    assert re.findall(r"^(\w[\w ]*):$", shown, re.MULTILINE)[1:] == ["Plan", "Prove", "Write and exchange", "Research"]
    assert re.findall(r"^  ([a-z]+)  ", shown, re.MULTILINE) == list(COMMANDS)
    assert "..." not in shown.partition("Plan:")[2]
