"""The mistakes that a caller of the public functions makes."""

import inspect
import io
import math
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import replica_dsl as rpl
from tests import users_script

NETWORK = rpl.loads("node a capacity=5 { client c requests=1 }")
CALLS = [rpl.solve, rpl.certify, lambda instance, **more: rpl.verify(instance, rpl.solve(NETWORK), **more)]


@pytest.mark.parametrize("call", CALLS)
def test_a_path_is_no_instance(call):
    with pytest.raises(TypeError, match=r"not str; load\(path\)"):
        call("video.rpl")


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("seconds", [None, math.nan, -1, "10"])
def test_a_time_limit_is_a_number_of_seconds(call, seconds):
    with pytest.raises(rpl.InputError, match="time_limit must be"):
        call(NETWORK, time_limit=seconds)


@pytest.mark.parametrize("call", CALLS)
def test_there_may_be_no_time_limit(call):
    assert call(NETWORK, time_limit=math.inf).cost == 5


@pytest.mark.parametrize("gap", [5, -0.1, math.nan])
def test_a_gap_is_a_share(gap):
    with pytest.raises(rpl.InputError, match="between 0 and 1"):
        rpl.solve(NETWORK, gap=gap)


def test_every_public_name_is_there_and_no_other_is_made_up():
    assert all(getattr(rpl, name).__name__ == name for name in rpl.__all__)
    assert set(rpl.__all__) <= set(dir(rpl))
    assert not hasattr(rpl, "judge")


def test_words_ignore_case_as_on_the_command_line():
    assert rpl.solve(NETWORK, "Multiple", method="MG").method == "mg"


@pytest.mark.parametrize(
    ("call", "hint"),
    [
        (lambda: rpl.load(io.StringIO()), "loads(text)"),
        (lambda: rpl.loads(Path("video.rpl")), "load(path)"),
        (lambda: rpl.dumps(rpl.solve(NETWORK)), ".instance"),
        (lambda: rpl.to_networkx(rpl.solve(NETWORK)), ".instance"),
        (lambda: rpl.from_networkx(NETWORK), "to_networkx(instance)"),
        (lambda: rpl.verify(NETWORK, None), "certify(instance)"),
    ],
)
def test_an_argument_of_a_wrong_type_gets_a_hint(call, hint):
    with pytest.raises(TypeError, match=re.escape(hint)):
        call()


def test_from_networkx_names_its_own_arguments():
    with pytest.warns(UserWarning, match="set requests=…$"):
        rpl.from_networkx(nx.path_graph(2))
    with pytest.raises(rpl.InputError, match=r'"--b".* with drop_unreachable=…'):
        rpl.from_networkx(nx.empty_graph(["a", "--b"]), root="a")


@pytest.mark.parametrize(("call", "kind"), [(rpl.solve, rpl.Solution), (rpl.certify, rpl.Certificate)])
def test_a_result_is_a_solution_that_a_notebook_can_show(call, kind):
    result = call(NETWORK)
    assert type(result) is kind
    assert isinstance(result, rpl.Solution)
    assert "<svg" in result._repr_svg_()
    assert ('"proof"' in result.to_json()) == (kind is rpl.Certificate)


def test_the_library_leaves_the_cycle_collector_running(monkeypatch):
    monkeypatch.setattr("gc.disable", lambda: pytest.fail("the host's collector was turned off"))
    instance = rpl.loads("node a capacity=5 { client b requests=3 }")
    assert rpl.verify(instance, rpl.certify(instance).to_json())


def test_a_users_script_runs(tmp_path):
    users_script.main(tmp_path)


def test_every_public_name_is_in_the_manual_and_each_function_in_the_users_script():
    manual = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    functions = [name for name in rpl.__all__ if name.islower()]
    assert [name for name in rpl.__all__ if not re.search(rf"`{name}\b", manual)] == []
    assert [name for name in functions if f"rpl.{name}(" not in inspect.getsource(users_script)] == []
    for name in functions:
        [stated] = re.findall(rf"^\|[^|]*`{name}\((.*?)\)`", manual, re.MULTILINE)
        given, real = re.findall(r"(?:^|, )\*?(\w+)", stated), list(inspect.signature(getattr(rpl, name)).parameters)
        assert given == (real[: len(given)] if "…" in stated else real)


def test_importing_loads_no_large_library():
    code = "import sys, replica_dsl; print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "replica_dsl" in loaded
    assert not loaded & {
        "click",
        "cloudpickle",
        "highspy",
        "matplotlib",
        "networkx",
        "numpy",
        "pandas",
        "pulp",
        "rich",
        "z3",
    }
