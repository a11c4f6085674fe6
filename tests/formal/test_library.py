"""Building the library into the cache, and running coqc."""

import os
import re
import shlex
import sys
from contextlib import suppress

import psutil
import pytest

from replica_dsl.verifying.formal import library
from tests.formal.coq import needs_coq, output_of

MODULES = sorted(
    ".".join(path.relative_to(library.SOURCES).with_suffix("").parts) for path in library.SOURCES.rglob("*.v")
)


@pytest.fixture
def small(tmp_path, monkeypatch):
    """A library of three modules, with a cache of its own."""
    sources = tmp_path / "the sources"
    (sources / "Deep").mkdir(parents=True)
    (sources / "Base.v").write_text("Definition base := 1.")
    (sources / "Deep" / "Above.v").write_text("From Rpl Require Import Base.\nDefinition above := S base.")
    (sources / "Broken.v").write_text("Definition broken : nat := true.")
    monkeypatch.setattr(library, "SOURCES", sources)
    monkeypatch.setattr(library, "user_cache_path", lambda _: tmp_path / "the cache")
    return sources


@needs_coq
def test_what_is_needed_is_built_once_and_again_when_its_source_changes(small):
    assert "= 2" in output_of("Compute above.", "Deep.Above")
    compiled = {path: path.stat().st_mtime_ns for path in small.parent.rglob("*.vo")}
    assert sorted(path.name for path in compiled) == ["Above.vo", "Base.vo"]
    library.build(["Deep.Above"])
    assert {path: path.stat().st_mtime_ns for path in small.parent.rglob("*.vo")} == compiled
    (small / "Base.v").write_text("Definition base := 5.")
    assert "= 6" in output_of("Compute above.", "Deep.Above")


@needs_coq
def test_a_compiled_file_that_was_deleted_is_built_again(small):
    [folder] = library.build(["Base"])
    (folder / "Base.vo").unlink()
    assert "= 1" in output_of("Compute base.", "Base")


@needs_coq
@pytest.mark.parametrize("built", ["Base", "Deep.Above"])
@pytest.mark.parametrize(
    "damage", [lambda whole: b"", lambda whole: whole[: len(whole) // 2], lambda whole: whole[::-1]]
)
def test_a_damaged_cache_is_built_again(small, built, damage):
    compiled = library.build([built])[0] / "Base.vo"
    compiled.write_bytes(damage(compiled.read_bytes()))
    assert "= 2" in output_of("Compute above.", "Deep.Above")


@needs_coq
def test_a_file_that_was_built_on_another_library_is_built_again(small):
    compiled = library.build(["Deep.Above"])[0] / "Base.vo"
    text = (small / "Base.v").read_text()
    (small / "Base.v").write_text("Definition base := 5.")
    compiled.write_bytes((library.build(["Base"])[0] / "Base.vo").read_bytes())
    (small / "Base.v").write_text(text)
    assert "= 2" in output_of("Compute above.", "Deep.Above")


def only_program(folder, monkeypatch, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder))


@needs_coq
def test_rocq_is_found_without_coqc(small, tmp_path, monkeypatch):
    real = f"PATH={shlex.quote(os.environ['PATH'])} {shlex.join(library.require_coq())}"
    only_program(tmp_path, monkeypatch, "rocq", f'[ "$1" = compile ] && shift && {real} "$@"')
    assert "= 2" in output_of("Compute above.", "Deep.Above")


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_without_the_standard_library_the_error_names_its_package(small, tmp_path, monkeypatch):
    only_program(tmp_path, monkeypatch, "rocq", "echo 'Error: Unable to locate library' >&2; exit 1")
    with pytest.raises(library.CoqUnavailable, match="apt-get install libcoq-stdlib"):
        library.build(["Base"])


@needs_coq
def test_a_false_theorem_is_not_accepted(small):
    outcome = library.check("Goal base = 2. reflexivity. Qed.", ["Base"])
    assert not outcome.accepted
    assert "Unable to unify" in outcome.errors


@needs_coq
def test_a_module_that_does_not_build_is_named_and_leaves_nothing(small):
    with pytest.raises(library.CoqUnavailable, match=r"cannot build Broken\.v"):
        library.build(["Broken"])
    assert not list((small.parent / "the cache" / "coq").iterdir())


@needs_coq
def test_a_cache_that_cannot_be_written_is_named(small):
    (small.parent / "the cache").write_text("a file")
    with pytest.raises(library.CoqUnavailable, match="XDG_CACHE_HOME"):
        library.build(["Base"])


@needs_coq
def test_a_tick_that_raises_ends_coqc(small):
    running = []

    def tick():
        with suppress(psutil.NoSuchProcess):  # an earlier coqc has just ended
            running.extend(child for child in psutil.Process().children() if "Claim.v" in child.cmdline())
        if running:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        library.check("Goal True. do 1000000 do 1000000 idtac.", ["Base"], tick)
    assert not running[0].is_running()


def test_without_coq_the_error_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(library.CoqUnavailable, match="apt-get install coq"):
        library.check("", ["Spec"])


@pytest.mark.parametrize("module", MODULES)
def test_no_module_assumes_anything(module):
    assumes = r"\b(Admitted|admit|Axioms?|Parameters?|Conjectures?|Unset \w+ Checking|bypass_check)\b"
    code = re.sub(r"\(\*.*?\*\)", "", library.source_of(module).read_text(), flags=re.DOTALL)
    assert not re.findall(assumes, code)


@needs_coq
def test_every_module_builds():
    assert len(library.build(MODULES)) == len(MODULES)
