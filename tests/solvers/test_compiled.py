"""Choosing between the compiled engine and its source. `.ci/compiled` and `.ci/wheel` run a real compiler."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import replica_dsl as rpl
from replica_solvers import compiled
from replica_solvers.building import trial
from replica_solvers.model import Client, Instance, Node, Policy

WHICH = """
from pathlib import Path
from replica_solvers import compiled
from replica_solvers.fronts import pareto
print("_compiled" in Path(pareto.__file__).parts, compiled.description())
"""


@pytest.fixture
def package(tmp_path):
    """A copy of the solvers, with a module of source where a compiled one would be."""
    copy = tmp_path / "replica_solvers"
    shutil.copytree(compiled.PACKAGE, copy, ignore=shutil.ignore_patterns("_compiled", "__pycache__"))
    compiled.folder_for(copy).mkdir(parents=True)
    shutil.copy(copy / "fronts" / "pareto.py", compiled.folder_for(copy))
    return copy


def engine_of(package, switch=""):
    environment = os.environ | {"RPL_PLAIN": switch}
    command = [sys.executable, "-c", WHICH]
    return subprocess.check_output(command, cwd=package.parent, env=environment, text=True).strip()


def test_compiled_modules_are_imported_unless_switched_off(package):
    assert engine_of(package) == engine_of(package, switch="0") == "True compiled"
    assert engine_of(package, switch="1") == "False plain Python, since RPL_PLAIN is set"


@pytest.mark.parametrize("edited", ["fronts/labels.py", "problem.py"])
def test_an_edit_is_never_hidden_by_compiled_code(package, edited):
    with (package / edited).open("a") as source:
        source.write("EDITED = True\n")
    assert engine_of(package) == "False plain Python, since the source has changed"


def test_with_nothing_compiled_the_source_runs(package):
    shutil.rmtree(package / compiled.FOLDER)
    assert engine_of(package) == "False plain Python"


def test_the_version_names_the_engine():
    shown = subprocess.check_output([sys.executable, "-c", "from replica_dsl.cli import main; main()", "--version"])
    assert shown.decode().splitlines()[1] == f"engine: {compiled.description()}"


def test_the_trial_of_a_build_finds_placements_with_costs_beyond_64_bits(capsys):
    trial.print_answers()
    costs = [int(line.split()[0]) for line in capsys.readouterr().out.splitlines()]
    assert len(costs) == 12
    assert min(costs[6:]) > 2**64


@pytest.mark.parametrize("policy", Policy)
def test_the_engine_takes_an_instance_made_of_numpy_s_numbers(policy):
    vertices = (
        Node(name="top", capacity=np.int64(9), cost=np.int64(5)),
        Node(name="edge", parent="top", capacity=np.int64(4), cost=np.int64(2), bandwidth=np.int64(3)),
        Client(name="near", parent="top", requests=np.int64(6)),
        Client(name="far", parent="edge", requests=np.int64(4), qos=np.int64(2)),
    )
    assert rpl.solve(Instance(vertices), policy).cost == 7
