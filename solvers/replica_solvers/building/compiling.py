"""Compiles a copy of the source, and keeps the result only if it solves some small trees as the source does."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from replica_solvers.compiled import FOLDER, SWITCH, folder_for

MOST_SECONDS = 600  # for one step. Compiling takes under a minute, and a compiler that hangs must not hang the install.


class NotCompiled(Exception):
    """Says why. The engine then runs as plain Python."""


def compile_engine(package: Path) -> None:
    """Adds the compiled modules to this copy of `replica_solvers`, in place of any that it had."""
    if missing := [tool for tool in ("mypyc", "setuptools") if not find_spec(tool)]:
        raise NotCompiled(f'it needs {" and ".join(missing)}; run `pip install -e ".[compile]"`')
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        copy = Path(scratch, package.name)
        shutil.copytree(package, copy, ignore=shutil.ignore_patterns(FOLDER.name, "__pycache__"))
        _run("extensions", scratch, "built")
        folder = shutil.copytree(Path(scratch, "built", package.name, "fronts"), folder_for(copy))
        if _run("trial", scratch, "compiled") != _run("trial", scratch, "plain", plain=True):
            raise NotCompiled("the compiled modules gave other answers than their source")
        shutil.rmtree(package / FOLDER, ignore_errors=True)
        unfinished = shutil.copytree(folder, package / FOLDER / "unfinished")
        unfinished.rename(package / folder.relative_to(copy))


def _run(module: str, folder: str, argument: str, plain: bool = False) -> str:
    """Runs a module of the copy in `folder`. It has a process of its own, so that not even a crash ends this one."""
    command = [sys.executable, "-m", f"{__package__}.{module}", argument]
    path = os.pathsep.join(filter(None, [folder, os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path, SWITCH: "1" if plain else "0"}
    try:
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, errors="replace", timeout=MOST_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise NotCompiled(f"{module}.py took over {MOST_SECONDS} s") from None
    if done.returncode:
        raise NotCompiled(f"{module}.py ended with code {done.returncode}:\n{done.stdout[-1000:]}{done.stderr[-2000:]}")
    return done.stdout
