"""The build backend (PEP 517): that of setuptools, whose wheel then gains the compiled engine if that can be built.

The plain wheel comes first, and stands whatever goes wrong afterwards. An editable install is left plain.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from setuptools import build_meta

from replica_solvers.building.compiling import compile_engine
from replica_solvers.compiled import PACKAGE, SWITCH, is_switched_off

TOOLS = ["mypy~=2.5.0", "packaging>=24", "wheel>=0.45"]  # mypyc is part of mypy; its code changes between releases

Settings = dict[str, Any] | None

build_editable = build_meta.build_editable
build_sdist = build_meta.build_sdist
get_requires_for_build_editable = build_meta.get_requires_for_build_editable
get_requires_for_build_sdist = build_meta.get_requires_for_build_sdist
prepare_metadata_for_build_editable = build_meta.prepare_metadata_for_build_editable
prepare_metadata_for_build_wheel = build_meta.prepare_metadata_for_build_wheel


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    return [*build_meta.get_requires_for_build_wheel(config_settings), *([] if _obstacle() else TOOLS)]


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    plain = Path(wheel_directory, build_meta.build_wheel(wheel_directory, config_settings, metadata_directory))
    if not (obstacle := _obstacle()):
        try:
            return _compiled_wheel(plain).name
        except Exception as error:
            obstacle = str(error)
    print(f"The engine will run as plain Python: {obstacle}", file=sys.stderr)
    return plain.name


def _obstacle() -> str | None:
    """Why there is no point in fetching the tools."""
    if is_switched_off():
        return f"{SWITCH} is set"
    if sys.implementation.name != "cpython" or sysconfig.get_config_var("Py_GIL_DISABLED"):
        return "this is not the usual build of CPython"
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return "Python's C headers are not installed"
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cl")
    return None if compiler and shutil.which(compiler[0]) else "there is no C compiler"


def _compiled_wheel(plain: Path) -> Path:
    """Replaces the wheel by one for this Python and this platform."""
    from packaging.tags import sys_tags

    # The `manylinux` and `musllinux` tags promise that the wheel runs on other systems too.
    tag = next(tag for tag in sys_tags() if not tag.platform.startswith(("manylinux", "musllinux")))
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        _wheel("unpack", "--dest", scratch, str(plain))
        (unpacked,) = Path(scratch).iterdir()
        compile_engine(unpacked / PACKAGE.name)
        (description,) = unpacked.glob("*.dist-info/WHEEL")
        text = description.read_text(encoding="utf-8").replace("Tag: py3-none-any", f"Tag: {tag}")
        description.write_text(text.replace("Root-Is-Purelib: true", "Root-Is-Purelib: false"), encoding="utf-8")
        _wheel("pack", "--dest-dir", scratch, str(unpacked))
        (packed,) = Path(scratch).glob("*.whl")
        compiled = Path(shutil.move(packed, plain.with_name(packed.name)))
    plain.unlink()
    return compiled


def _wheel(*arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "wheel", *arguments], check=True)
