"""Joins the files of a kernel into one source for Cython. `setup.py` runs this file, so it imports nothing of ours.

In one module the C compiler can inline any call, no declaration is repeated in a `.pxd` file, and Cython's own support
code is compiled once. The module's name holds a checksum of that source, so an older build is never imported.
"""

import os
import re
import zlib
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

ROOT = Path(__file__).parents[2]
SWITCH = "RPL_PLAIN"
DIRECTIVES = "# cython: language_level=3, infer_types=True, auto_pickle=False, binding=False, boundscheck=False\n"
KERNEL_IMPORT = re.compile(r"\nfrom (replica_solvers[\w.]*\.kernels?\.\w+) import (?:\([^)]*\)|.*)")


def is_switched_off() -> bool:
    return os.environ.get(SWITCH, "") not in ("", "0")


def kernels() -> list[str]:
    files = sorted(ROOT.glob("replica_solvers/**/kernel/__init__.py"))
    return [".".join(file.parent.relative_to(ROOT).parts) for file in files]


def joined_source(kernel: str) -> str:
    """Each file of the kernel, after those that it imports from any kernel. A `.pyx` file stands in for its `.py`."""
    texts: dict[str, str] = {}

    def add(module: str) -> None:
        if module not in texts:
            native = _path(module).with_suffix(".pyx")
            text = (native if native.exists() else native.with_suffix(".py")).read_text("utf-8")
            pieces = KERNEL_IMPORT.split(text)
            for imported in pieces[1::2]:
                add(imported)
            texts[module] = "\n".join(pieces[::2]).replace("from __future__ import annotations", "")

    for file in sorted(_path(kernel).glob("[!_]*.py")):
        add(f"{kernel}.{file.stem}")
    return DIRECTIVES + "".join(f"\n# {module}\n{text}" for module, text in texts.items())


def compiled_name(kernel: str) -> str:
    return f"{kernel}_{zlib.crc32(joined_source(kernel).encode()):08x}"


def builds_of(kernel: str, root: Path = ROOT) -> list[Path]:
    """The compiled modules of the kernel for this Python, of whatever source."""
    return list(root.glob(f"{kernel.replace('.', '/')}_*{EXTENSION_SUFFIXES[0]}"))


def _path(module: str) -> Path:
    return ROOT.joinpath(*module.split("."))
