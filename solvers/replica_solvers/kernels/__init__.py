"""Chooses between a kernel's compiled form and its source. docs/installing.md says how to write a kernel.

A *kernel* is a package named `kernel`, in typed Python that Cython can compile. Compiled, its integers have 64 bits.
As plain Python they have any size. Both forms take the same steps, and one process may use both.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from replica_solvers.kernels.source import SWITCH, builds_of, compiled_name, is_switched_off, kernels

__all__ = ["LARGEST", "description", "load"]

LARGEST = 2**58  # sixteen such numbers add up within 64 bits


def load(kernel: str, largest: int) -> ModuleType:
    """The compiled form of the named package, if there is one and no number exceeds `largest`; or else the package."""
    compiled = largest <= LARGEST and not is_switched_off() and _current_build(kernel)
    return import_module(compiled or kernel)


def description() -> str:
    """How the kernels run, where their numbers fit."""
    if not all(map(builds_of, kernels())):
        return "plain Python"
    if is_switched_off():
        return f"plain Python, since {SWITCH} is set"
    return "compiled" if all(map(_current_build, kernels())) else "plain Python, since the source has changed"


@cache
def _current_build(kernel: str) -> str | None:
    return name if builds_of(kernel) and find_spec(name := compiled_name(kernel)) else None
