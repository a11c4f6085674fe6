"""The examples in the pages on the commands and on Python give what the pages say."""

import doctest
import re
import shutil

import pytest

from tests.cli.command_line import EXAMPLES, rpl

DOCS = EXAMPLES.parent / "docs"


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["commands.md", "what-if.md"])
def test_the_commands_print_what_the_page_shows(name):
    page = (DOCS / name).read_text(encoding="utf-8")
    sessions = re.findall(r"^\$ rpl (.*?)\n(.*?)(?=^\$ |^```)", page, re.MULTILINE | re.DOTALL)
    assert sessions
    for words, shown in sessions:
        assert rpl(*words.split()).stdout == shown


def test_python_gives_what_the_page_shows():
    failed, attempted = doctest.testfile(str(DOCS / "python.md"), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed
