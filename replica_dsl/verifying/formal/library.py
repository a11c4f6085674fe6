"""Builds the Coq library into the user's cache, and runs `coqc` against it.

A module is named as Coq names it below `Rpl`: `Spec` is Spec.v, and `Paper.Policies` is Paper/Policies.v.
"""

import hashlib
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
POLL_SECONDS = 0.05  # how soon a time limit or Ctrl-C is noticed

Tick = Callable[[], None]  # called often; it may raise to end the work, and `coqc` with it


class CoqUnavailable(InputError):
    """Coq is not installed, or cannot build the library."""


class CoqRun(NamedTuple):
    accepted: bool
    output: str
    errors: str


def is_installed() -> bool:
    return all(shutil.which(program) for program in ("coqc", "coqdep"))


def require_coq() -> None:
    if not is_installed():
        raise CoqUnavailable(
            "coqc and coqdep are not both on the PATH. Install Coq 8.16; on Debian, `apt-get install coq` does it."
        )


def modules() -> list[str]:
    return sorted(_module_of(path.relative_to(SOURCES)) for path in SOURCES.rglob("*.v"))


def source_of(module: str) -> Path:
    return SOURCES / _path_of(module)


def check(text: str, imports: Sequence[str], tick: Tick = lambda: None) -> CoqRun:
    """Compiles Coq text that comes after an import of these modules, which are built first if need be."""
    options = _load_path(build(imports, tick))
    with TemporaryDirectory(prefix="rpl-coq-") as folder:
        Path(folder, "Claim.v").write_text(f"From {PREFIX} Require Import {' '.join(imports)}.\n{text}", "utf-8")
        return _run(["coqc", "-q", "-noglob", *options, "Claim.v"], Path(folder), tick)


def build(wanted: Iterable[str], tick: Tick = lambda: None) -> list[Path]:
    """The folders that hold these modules, compiled, and all that they need.

    A folder is named for a digest of Coq's version, the module's text and the digests of what it needs. So it is
    never stale, and several versions of rpl can share the cache.
    """
    needs = dependencies(wanted, tick)
    version = _run(["coqc", "--version"], SOURCES, tick).output
    cache = user_cache_path("rpl") / "coq"
    folders: dict[str, Path] = {}
    for module, needed in needs.items():
        inputs = [version, source_of(module).read_text("utf-8"), *(folders[other].name for other in needed)]
        folder = cache / f"{module}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]}"
        if not (folder / _path_of(module)).with_suffix(".vo").exists():
            _compile(module, folder, folders.values(), version, tick)
        folders[module] = folder
    return list(folders.values())


def dependencies(wanted: Iterable[str], tick: Tick = lambda: None) -> dict[str, list[str]]:
    """These modules and all that they need, each with those that it requires, and after them."""
    require_coq()
    listing = _run(["coqdep", "-Q", ".", PREFIX, *(_path_of(module).as_posix() for module in modules())], SOURCES, tick)
    if not listing.accepted:
        raise CoqUnavailable(f"coqdep cannot read rpl's Coq library:\n{listing.errors.strip()}")
    requires = {}
    for rule in listing.output.splitlines():
        targets, _, sources = rule.partition(": ")
        compiled = [Path(name) for name in sources.split() if name.endswith(".vo")]
        if (target := Path(targets.split()[0])).suffix == ".vo":
            requires[_module_of(target)] = [_module_of(path) for path in compiled]
    ordered: dict[str, list[str]] = {}

    def visit(module: str) -> None:
        if module not in ordered:
            for other in requires[module]:
                visit(other)
            ordered[module] = requires[module]

    for module in wanted:
        visit(module)
    return ordered


def _compile(module: str, folder: Path, built: Iterable[Path], version: str, tick: Tick) -> None:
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
        outcome = _run(["coqc", "-q", "-noglob", *_load_path([*built, draft]), str(path)], draft, tick)
        if not outcome.accepted:
            raise CoqUnavailable(
                f"Coq cannot build {path} of rpl's library, which is written for Coq 8.16.\n{version}{outcome.errors}"
            )
        if not (folder / path).with_suffix(".vo").exists():
            shutil.rmtree(folder, ignore_errors=True)  # what a cleaner of old files left of it
            with suppress(OSError):  # another build came first
                draft.rename(folder)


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


def _load_path(folders: Iterable[Path]) -> list[str]:
    return [word for folder in folders for word in ("-Q", str(folder.absolute()), PREFIX)]


def _path_of(module: str) -> Path:
    return Path(*module.split(".")).with_suffix(".v")


def _module_of(path: Path) -> str:
    return ".".join(path.with_suffix("").parts)
