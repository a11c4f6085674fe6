import json
import os
import re
import runpy
import subprocess
import sysconfig
from dataclasses import replace
from importlib.resources import files

import pytest

import replica_dsl
from replica_solvers.model import UNLIMITED
from tests.cli.command_line import EXAMPLES

SCRIPT = runpy.run_path(str(EXAMPLES / "backbones.py"))
COSTS = {"geant.rpl": [1730, 1420, 1360], "tata.rpl": [3890, 3480, 3420]}


@pytest.mark.parametrize("name", COSTS)
def test_the_script_writes_the_examples(name):
    assert SCRIPT["network_text"](SCRIPT["BACKBONES"][name]) == (EXAMPLES / name).read_text("utf-8")


@pytest.mark.parametrize("name", COSTS)
def test_policy_qos_and_bandwidth_all_matter(name):
    instance = replica_dsl.load(EXAMPLES / name)
    results = [replica_dsl.solve(instance, policy) for policy in replica_dsl.Policy]
    assert [(result.status, result.cost) for result in results] == [("optimal", cost) for cost in COSTS[name]]
    for key in "qos", "bandwidth":
        looser = replace(instance, vertices=tuple(replace(each, **{key: UNLIMITED}) for each in instance.vertices))
        assert replica_dsl.solve(looser, "closest").cost < COSTS[name][0]


@pytest.mark.parametrize("collection", ["topozoo", "sndlib"])
@pytest.mark.slow
def test_every_published_network_imports_and_solves(imported, collection):
    networks = list((files("topohub") / "data" / collection).iterdir())
    assert len(networks) > 20
    for file in networks:
        text = file.read_text("utf-8")
        instance = imported(file.name, text, "--latency", "geo", "--capacity", "100", "--requests", "30").instance
        assert len(instance.nodes) == len(json.loads(text)["nodes"])
        assert replica_dsl.solve(instance).status == "optimal"


def test_the_walkthrough_prints_what_it_shows(tmp_path):
    page = (EXAMPLES.parent / "docs" / "planning.md").read_text("utf-8")
    steps = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", page, re.DOTALL)
    environment = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    for commands, shown in steps:
        run = subprocess.run(
            ["sh", "-ec", commands], cwd=tmp_path, env=environment, encoding="utf-8", capture_output=True
        )
        assert run.returncode == 0, run.stderr
        assert set(shown.splitlines()) - {"…"} <= set((run.stdout + run.stderr).splitlines())
    assert "Kansas City" in (tmp_path / "abilene.svg").read_text("utf-8")
    assert json.loads((tmp_path / "abilene.cert.json").read_text("utf-8"))["status"] == "optimal"
