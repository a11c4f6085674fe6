"""`--method module:function`, and a method of one's own in a study."""

import json
import subprocess
import sys
import threading

import pytest
from click.testing import CliRunner

import replica_dsl as rpl
from replica_dsl.cli import main
from replica_dsl.research.study.trials import trials_of
from tests.study.test_experiment import PRIVATE, SMALL, TREES, costs

MODULE = """
import sys

print("loading")
SKIPPED = 0

def everywhere(instance, policy):
    print("thinking")
    return [node.name for node in instance.nodes[SKIPPED:]]

def root(instance, policy):
    return [instance.root]

def broken(instance, policy):
    return open("no such file")

def leaving(instance, policy):
    sys.exit(1)
"""
STUDY = {"trees": 2, "loads": [0.2, 0.6], "max_size": 30, "generators": "edge", "limits": "none"}


@pytest.fixture(autouse=True)
def _beside_a_module(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(MODULE)
    (tmp_path / "tree.rpl").write_text("node a capacity=4 { node b capacity=4 { client c requests=6 } }")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("replica_dsl.research.study.figures.figures", lambda *_: [])


def run(words):
    """As in a new process, in which the module is not loaded yet."""
    try:
        return CliRunner().invoke(main, words.split())
    finally:
        sys.modules.pop("mine", None)


@pytest.mark.parametrize("module", ["mine", "mine.py", "./mine.py"])
def test_solve_keeps_the_json_clean(module):
    outcome = run(f"solve tree.rpl --policy multiple --method {module}:everywhere --json --certificate proof.json")
    assert outcome.exit_code == 0
    assert (json.loads(outcome.stdout)["method"], json.loads(outcome.stdout)["cost"]) == ("everywhere", 8)
    assert outcome.stderr.split() == ["loading", "thinking"]
    assert run("verify tree.rpl proof.json").exit_code == 0


def test_draw_takes_the_method_too():
    assert "cost 8" in run("draw tree.rpl --policy multiple --method mine:everywhere").stdout


def test_an_invalid_answer_is_undecided():
    outcome = run("solve tree.rpl --method mine:root")
    assert outcome.exit_code == 3
    assert "✗ a has a load of 6 and a capacity of 4" in outcome.stdout
    assert "root under closest: a has a load of 6" in run("compare tree.rpl --method mine:root").stdout


@pytest.mark.parametrize(
    ("method", "says"),
    [
        ("everywhere", "module:function"),
        ("mien:root", 'no module is named "mien"'),
        ("mine.deeper:root", "no module is named"),
        ("lost.py:root", "there is no file lost.py"),
        ("mine:", "names no method"),
        ("mine:SKIPPED", 'has no function "SKIPPED"'),
        ("mine:leaving", "sys.exit(1)"),
        ("mine:broken", 'mine.py", line 15, in broken'),
    ],
)
@pytest.mark.parametrize("command", ["solve tree.rpl", "compare tree.rpl", "experiment --workers 1"])
def test_a_fault_of_the_method_is_bad_input_and_no_bug(command, method, says):
    outcome = run(f"{command} --method {method}")
    assert (outcome.exit_code, outcome.stdout.replace("loading\n", "")) == (2, "")
    assert says in outcome.stderr
    assert "bug" not in outcome.stderr


def test_a_module_that_cannot_be_loaded_says_where(tmp_path):
    (tmp_path / "mine.py").write_text("\nimport nothing_of_the_kind\n")
    outcome = run("solve tree.rpl --method mine:root")
    assert outcome.exit_code == 2
    assert 'mine.py", line 2' in outcome.stderr


def experiment(more=""):
    return run(f"experiment {' '.join(SMALL)} --workers 1 {more}")


def test_a_study_measures_only_a_method_that_is_new_or_changed(tmp_path):
    assert experiment().exit_code == 0
    before = costs(tmp_path / "study")
    assert experiment("--method mine:everywhere").stdout.count("thinking") == 3 * TREES
    again = experiment("--method mine:everywhere")
    assert "thinking" not in again.stdout
    assert "everywhere  multiple" in again.stdout
    rows = costs(tmp_path / "study")
    assert [row for row in rows if row["method"] != "everywhere"] == [row | {"violation": ""} for row in before]

    (tmp_path / "mine.py").write_text(MODULE.replace("SKIPPED = 0", "SKIPPED = 1"))
    assert experiment("--method mine:everywhere").stdout.count("thinking") == 3 * TREES
    assert costs(tmp_path / "study") != rows


def test_a_saved_study_never_loads_code(tmp_path):
    experiment("--method mine:everywhere")
    rows, journal = costs(tmp_path / "study"), tmp_path / "study" / "journal.jsonl"
    finished = experiment()
    journal.write_bytes(journal.read_bytes()[:-20])
    unfinished = experiment()
    assert (finished.exit_code, unfinished.exit_code, costs(tmp_path / "study")) == (0, 2, rows)
    assert 'your method "everywhere"; name it again' in unfinished.stderr
    manifest = tmp_path / "study" / "study.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"methods": {"mine:everywhere": None}}))
    forged = experiment()
    assert "is damaged" in forged.stderr
    assert "loading" not in finished.output + unfinished.output + forged.output


def test_a_script_needs_no_guard_for_its_workers(tmp_path):
    script = f"""
import replica_dsl as rpl
from replica_dsl.research.study.trials import trials_of
print("started")
tables = [
    rpl.experiment(methods=["mg", lambda tree, _: tree.nodes], workers=workers, **{STUDY}).table("methods")
    for workers in (1, 2)
]
print(tables[0].equals(tables[1]), tables[0].solved.iloc[-1])
"""
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    started, equal, solved = done.stdout.split()
    assert (started, equal) == ("started", "True")
    assert int(solved) > 0


@pytest.mark.slow
def test_a_cluster_needs_no_copy_of_the_module(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    experiment("--method mine:everywhere")
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **PRIVATE) as cluster:
        words = f"experiment {' '.join(SMALL)} --scheduler {cluster.scheduler_address}"
        failed = run(f"{words} --output failed --method mine:broken")
        (tmp_path / "mine.py").write_text(MODULE + "import os\nos.remove(__file__)\n")
        monkeypatch.setattr("replica_dsl.research.study.experiment.trials_of", forgetting_the_module)
        assert run(f"{words} --output far --method mine:everywhere").exit_code == 0
    assert costs(tmp_path / "far") == costs(tmp_path / "study")
    assert "in broken" in failed.stderr
    assert "rpl generate --size" in failed.stderr


def forgetting_the_module(settings):
    sys.modules.pop("mine", None)
    return trials_of(settings)


def test_a_method_that_cannot_be_pickled_runs_in_this_process():
    lock = threading.Lock()

    def locked(instance, policy):
        with lock:
            return instance.nodes

    assert rpl.experiment(methods=["mg", locked], policy="multiple", **STUDY).finished
    with pytest.raises(rpl.InputError, match="cannot be pickled"):
        rpl.experiment(methods=[locked], workers=2, **STUDY)


def test_the_tables_and_figures_have_the_method(tmp_path):
    def nowhere(instance, policy):
        return []

    study = rpl.experiment(methods=[nowhere], policy="upwards", workers=1, **STUDY)
    assert " ".join(study.table("methods").method) == "fronts fronts ctda ctdlf cbu utd ubcf mb nowhere"
    assert study.table("results").query("method == 'nowhere'").violation.notna().all()
    assert set(study.table().query("method == 'nowhere'").success_rate) == {0}
    figure = study.figure("success", "mixed")
    assert "nowhere, Upwards" in [text.get_text() for text in figure.legends[0].get_texts()]
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert repr(study) == "<Study of 8 methods on 8 trees>"
    assert "nowhere" in study._repr_html_()
    assert not (tmp_path / "study").exists()


def test_the_function_resumes_what_the_command_began(tmp_path):
    paused = experiment("--time-limit 0")
    assert (paused.exit_code, "same command resumes" in paused.stderr) == (3, True)
    with pytest.warns(UserWarning, match="8 still to run"):
        assert rpl.experiment("study", time_limit=0).table().empty
    with pytest.raises(rpl.InputError, match="made with `trees` 2"):
        rpl.experiment("study", trees=3)
    assert [file.name for file in rpl.experiment("study", workers=1, **STUDY).files] == ["results.csv", "summary.csv"]
