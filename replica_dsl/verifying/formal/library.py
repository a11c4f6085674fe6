"""Builds the Coq library into the user's cache, and runs `coqc` against it.

A module is named as Coq names it below `Rpl`: `Spec` is Spec.v, and `Paper.Policies` is Paper/Policies.v.
"""

import hashlib
import re
import shutil
import subprocess
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from platformdirs import user_cache_path

from replica_dsl.common.errors import InputError

SOURCES = Path(__file__).parent
PREFIX = "Rpl"
REQUIREMENT = re.compile(rf"^From {PREFIX} Require Import ([\w. ]+)\.$", re.MULTILINE)
COMPILERS = (("coqc",), ("rocq", "compile"))  # from version 9 Coq is named Rocq, and may come without `coqc`
VERSIONS = "Coq 8.16 to Rocq 9.2"
POLL_SECONDS = 0.05  # how soon a time limit or Ctrl-C is noticed

Tick = Callable[[], None]  # called often; it may raise to end the work, and `coqc` with it


class CoqUnavailable(InputError):
    """Coq is not installed, or cannot build the library."""


class CoqRun(NamedTuple):
    accepted: bool
    output: str
    errors: str


def require_coq() -> list[str]:
    """The command that compiles a file."""
    for command in COMPILERS:
        if shutil.which(command[0]):
            return list(command)
    raise CoqUnavailable(
        "neither coqc nor rocq is on the PATH. Install Coq 8.16 or later, or Rocq; on Debian,"
        " `apt-get install coq libcoq-stdlib` does it."
    )


def source_of(module: str) -> Path:
    return SOURCES / _path_of(module)


def dependencies(wanted: Iterable[str]) -> dict[str, list[str]]:
    """These modules and all that they need, each with those that it requires, and after them."""
    ordered: dict[str, list[str]] = {}

    def visit(module: str) -> None:
        if module not in ordered:
            needed = " ".join(REQUIREMENT.findall(source_of(module).read_text("utf-8"))).split()
            for other in needed:
                visit(other)
            ordered[module] = needed

    for module in wanted:
        visit(module)
    return ordered


def check(text: str, imports: Sequence[str], tick: Tick = lambda: None) -> CoqRun:
    """Compiles Coq text that comes after an import of these modules, which are built first if need be."""
    text = f"From {PREFIX} Require Import {' '.join(imports)}.\n{text}"
    outcome = _compile_text(text, build(imports, tick), tick)
    if not outcome.accepted and _discard_if_damaged(_folders(imports, tick), tick):
        return _compile_text(text, build(imports, tick), tick)
    return outcome


def build(wanted: Iterable[str], tick: Tick = lambda: None) -> list[Path]:
    """The folders that hold these modules, compiled, and all that they need."""
    folders = _folders(wanted, tick)
    failure = _build_missing(folders, tick)
    if failure and _discard_if_damaged(folders, tick):
        failure = _build_missing(folders, tick)
    if not failure:
        return list(folders.values())
    if not (bare := _compile_text("From Coq Require Lia.", [], tick)).accepted:
        raise CoqUnavailable(
            "Coq cannot load its standard library. On Debian, `apt-get install libcoq-stdlib` installs it; with opam,"
            f" `opam install rocq-stdlib`.\n{bare.errors.strip()}"
        )
    raise CoqUnavailable(failure)


def _folders(wanted: Iterable[str], tick: Tick) -> dict[str, Path]:
    """Where each of these modules, and of all that they need, is kept.

    A folder is named for a digest of Coq's version, the module's text and the digests of what it needs. So several
    versions of rpl and of Coq can share the cache.
    """
    version = _version(tick)
    cache = user_cache_path("rpl") / "coq"
    folders: dict[str, Path] = {}
    for module, needed in dependencies(wanted).items():
        inputs = [version, source_of(module).read_text("utf-8"), *(folders[other].name for other in needed)]
        folders[module] = cache / f"{module}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}"
    return folders


def _build_missing(folders: dict[str, Path], tick: Tick) -> str | None:
    """Returns what went wrong, if anything did."""
    built: list[Path] = []
    for module, folder in folders.items():
        if not _is_built(module, folder) and not (outcome := _compile_module(module, folder, built, tick)).accepted:
            return (
                f"Coq cannot build {_path_of(module)} of rpl's library, which is written for {VERSIONS}.\n"
                f"{_version(tick)}{outcome.errors}"
            )
        built.append(folder)
    return None


def _discard_if_damaged(folders: dict[str, Path], tick: Tick) -> bool:
    """Coq may refuse to load what it built: a file was cut short, or the standard library has changed since."""
    built = {module: folder for module, folder in folders.items() if _is_built(module, folder)}
    if not built or _compile_text(f"From {PREFIX} Require {' '.join(built)}.", built.values(), tick).accepted:
        return False
    for folder in built.values():
        shutil.rmtree(folder, ignore_errors=True)
    return True


def _is_built(module: str, folder: Path) -> bool:
    return (folder / _path_of(module)).with_suffix(".vo").is_file()


def _compile_module(module: str, folder: Path, built: Iterable[Path], tick: Tick) -> CoqRun:
    """The folder appears whole or not at all, so a build may be interrupted, or race with another."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        scratch = TemporaryDirectory(dir=folder.parent, prefix="building-")
    except OSError as error:
        raise CoqUnavailable(
            f"the Coq library cannot be built in {folder.parent}: {error.strerror}."
            " Set XDG_CACHE_HOME to a folder that can be written."
        ) from error
    with scratch:
        draft, path = Path(scratch.name, "draft"), _path_of(module)
        (draft / path).parent.mkdir(parents=True)
        shutil.copyfile(source_of(module), draft / path)
        outcome = _compile(path, draft, [*built, draft], tick)
        if outcome.accepted and not _is_built(module, folder):
            shutil.rmtree(folder, ignore_errors=True)  # what a cleaner of old files left of it
            with suppress(OSError):  # another build came first
                draft.rename(folder)
        return outcome


def _compile_text(text: str, built: Iterable[Path], tick: Tick) -> CoqRun:
    with TemporaryDirectory(prefix="rpl-coq-") as folder:
        Path(folder, "Claim.v").write_text(text, "utf-8")
        return _compile(Path("Claim.v"), Path(folder), built, tick)


def _compile(path: Path, folder: Path, built: Iterable[Path], tick: Tick) -> CoqRun:
    """Warnings are off, so that what Coq says is the error."""
    load_path = [word for each in built for word in ("-Q", str(each.absolute()), PREFIX)]
    return _run([*require_coq(), "-q", "-noglob", "-w", "-all", *load_path, str(path)], folder, tick)


def _version(tick: Tick) -> str:
    return _run([*require_coq(), "--version"], SOURCES, tick).output


def _run(command: list[str], folder: Path, tick: Tick) -> CoqRun:
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, cwd=folder, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, encoding="utf-8", errors="replace"
    ) as process:
        try:
            while True:
                tick()
                with suppress(subprocess.TimeoutExpired):
                    output, errors = process.communicate(timeout=POLL_SECONDS)
                    break
        finally:
            process.kill()
    if process.returncode:
        tick()  # a terminal sends Ctrl-C to coqc too, and that is no verdict
    return CoqRun(process.returncode == 0, output, errors)


def _path_of(module: str) -> Path:
    return Path(*module.split(".")).with_suffix(".v")
