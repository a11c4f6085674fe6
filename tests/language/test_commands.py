import os

import pytest
from click.testing import CliRunner

from replica_dsl.cli import main

UNTIDY, TIDY = "NODE a capacity=5{client c requests=1}", "node a capacity=5 {\n  client c requests=1\n}\n"


@pytest.fixture
def rpl(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words, stdin=None: CliRunner().invoke(main, words, input=stdin, catch_exceptions=False)


def test_check_goes_through_every_file(rpl, tmp_path):
    (tmp_path / "bad.rpl").write_text("node a")
    done = rpl("check", "bad.rpl", "missing.rpl", "-", stdin=TIDY)
    assert done.exit_code == 2
    assert done.stdout == "<stdin>: ok, 1 node, 1 client\n"
    assert "bad.rpl:1:6: error:" in done.stderr
    assert "missing.rpl: error: No such file" in done.stderr


def test_a_warning_fails_only_a_strict_check(rpl):
    text = "node a capacity=1 latency=2"
    assert "<stdin>:1:19: warning:" in rpl("check", "-", stdin=text).stderr
    assert [rpl("check", "-", *strict, stdin=text).exit_code for strict in ([], ["--strict"])] == [0, 2]


def test_fmt_rewrites_once(rpl, tmp_path):
    (path := tmp_path / "a.rpl").write_text(UNTIDY, encoding="utf-16")
    assert rpl("fmt", "--check", "a.rpl").exit_code == 1
    assert path.read_text(encoding="utf-16") == UNTIDY
    assert rpl("fmt", "a.rpl").exit_code == 0
    assert path.read_bytes() == TIDY.encode()
    written = path.stat().st_ino
    assert rpl("fmt", "--check", "a.rpl").exit_code == rpl("fmt", "a.rpl").exit_code == 0
    assert path.stat().st_ino == written


def test_fmt_filters_standard_input(rpl):
    assert rpl("fmt", "-", stdin=UNTIDY).stdout == TIDY


@pytest.mark.parametrize("content", [b"NODE a {", b"NODE a capacity=1,500", b"NODE caf\xe9 capacity=1"])
def test_fmt_leaves_what_it_is_not_sure_of(rpl, tmp_path, content):
    (tmp_path / "bad.rpl").write_bytes(content)
    (tmp_path / "good.rpl").write_text(UNTIDY)
    done = rpl("fmt", "bad.rpl", "good.rpl")
    assert (done.exit_code, "bad.rpl:1:" in done.stderr) == (2, True)
    assert [path.read_bytes() for path in sorted(tmp_path.iterdir())] == [content, TIDY.encode()]


def test_a_failed_write_leaves_the_file(rpl, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    (tmp_path / "a.rpl").write_text(UNTIDY)
    done = rpl("fmt", "a.rpl")
    assert (done.exit_code, done.stderr) == (2, "a.rpl: error: No space left on device\n")
    assert [path.read_text() for path in tmp_path.iterdir()] == [UNTIDY]
