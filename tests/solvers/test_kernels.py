"""Choosing between a compiled kernel and its source. `.ci/compiled` and `.ci/wheel` run a real compiler."""

import os
import shutil
import subprocess
import sys
from importlib.machinery import EXTENSION_SUFFIXES

import numpy as np
import pytest

import replica_dsl as rpl
from replica_solvers import kernels
from replica_solvers.kernels import source
from replica_solvers.model import Client, Instance, Node, Policy

KERNEL = "replica_solvers.fronts.kernel"
WHICH = f"""
from replica_solvers import kernels
kernels.import_module = str
print(*(kernels.load("{KERNEL}", largest) != "{KERNEL}" for largest in (10**9, 2**63)), kernels.description())
"""


@pytest.fixture
def root(tmp_path):
    """A copy of the solvers, with an empty file for each compiled kernel."""
    unbuilt = shutil.ignore_patterns("kernel_*", "__pycache__")
    shutil.copytree(source.ROOT / "replica_solvers", tmp_path / "replica_solvers", ignore=unbuilt)
    for kernel in source.kernels():
        (tmp_path / (source.compiled_name(kernel).replace(".", "/") + EXTENSION_SUFFIXES[0])).touch()
    return tmp_path


def engine_of(root, switch=""):
    environment = os.environ | {"RPL_PLAIN": switch}
    return subprocess.check_output([sys.executable, "-c", WHICH], cwd=root, env=environment, text=True).strip()


def test_the_compiled_form_is_chosen_where_numbers_fit_unless_it_is_switched_off(root):
    assert engine_of(root) == engine_of(root, switch="0") == "True False compiled"
    assert engine_of(root, switch="1") == "False False plain Python, since RPL_PLAIN is set"


@pytest.mark.parametrize("edited", ["fronts/kernel/front.py", "fronts/kernel/new.py", "kernels/arrays.pyx"])
def test_an_edit_is_never_hidden_by_compiled_code(root, edited):
    with (root / "replica_solvers" / edited).open("a") as text:
        text.write("EDITED = True\n")
    assert engine_of(root) == "False False plain Python, since the source has changed"


def test_with_nothing_compiled_the_source_runs(root):
    source.builds_of(KERNEL, root)[0].unlink()
    assert engine_of(root) == "False False plain Python"


def test_the_version_names_the_engine():
    shown = subprocess.check_output([sys.executable, "-c", "from replica_dsl.cli import main; main()", "--version"])
    assert shown.decode().splitlines()[1] == f"engine: {kernels.description()}"


@pytest.mark.parametrize("policy", Policy)
def test_the_engine_takes_an_instance_made_of_numpy_s_numbers(policy):
    vertices = (
        Node(name="top", capacity=np.int64(9), cost=np.int64(5)),
        Node(name="edge", parent="top", capacity=np.int64(4), cost=np.int64(2), bandwidth=np.int64(3)),
        Client(name="near", parent="top", requests=np.int64(6)),
        Client(name="far", parent="edge", requests=np.int64(4), qos=np.int64(2)),
    )
    assert rpl.solve(Instance(vertices), policy).cost == 7
