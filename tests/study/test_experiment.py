import csv
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from unittest import mock

import click
import pytest
from click.testing import CliRunner

from replica_dsl import solve
from replica_dsl.cli import main
from replica_dsl.language import loads
from replica_dsl.questions import workers
from replica_dsl.research.study import experiment
from replica_dsl.research.study.folder import JOURNAL, MANIFEST, read_journal
from replica_dsl.research.study.trials import StudySettings, Task, Trial, measure, study_runs

SMALL = ["--trees", "2", "--loads", "0.2,0.6", "--max-size", "30", "--generators", "edge", "--limits", "none"]
TREES = 8
RUNS = study_runs(StudySettings())
PRIVATE = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}


def rpl_experiment(folder, *options):
    return CliRunner().invoke(main, ["experiment", "--output", str(folder), *options])


def costs(folder):
    with (folder / "results.csv").open() as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("replica_dsl.research.study.figures.figures", lambda *_: [])


@pytest.fixture
def study(tmp_path, no_figures):
    assert rpl_experiment(tmp_path / "study", *SMALL, "--workers", "1").exit_code == 0
    return tmp_path / "study"


@pytest.fixture
def measured(monkeypatch):
    """The trials that are measured from now on."""
    trials = []
    monkeypatch.setattr(experiment, "measure", lambda *work: trials.append(work[-1].trial) or measure(*work))
    return trials


def test_a_study_writes_tidy_tables_and_four_figures(tmp_path):
    outcome = rpl_experiment(tmp_path, *SMALL, "--workers", "1")
    assert outcome.exit_code == 0
    assert len(costs(tmp_path)) == TREES * len(RUNS)
    pictures = {path.name: path.read_bytes() for path in tmp_path.glob("*.png")}
    assert set(pictures) == {"success-equal.png", "cost-equal.png", "success-mixed.png", "cost-mixed.png"}
    assert all(content.startswith(b"\x89PNG") for content in pictures.values())


def test_a_row_says_how_to_generate_its_tree(study):
    row = next(row for row in costs(study) if (row["servers"], row["method"]) == ("mixed", "mg"))
    options = [f"--{key}={row[key]}" for key in ("size", "seed", "load")]
    text = CliRunner().invoke(main, ["generate", *options, "--node-share=0.1", "--heterogeneity=0.5"]).stdout
    assert solve(loads(text), method="mg").cost == int(row["cost"])


def test_the_costs_do_not_depend_on_the_number_of_workers(study, tmp_path):
    assert rpl_experiment(tmp_path / "parallel", *SMALL, "--workers", "2").exit_code == 0
    assert costs(tmp_path / "parallel") == costs(study)


def test_the_costs_do_not_depend_on_the_clock(monkeypatch):
    work = StudySettings(max_size=150), {}, Task(Trial("spread", "mixed", "none", 0.3, 1), RUNS)
    usual = measure(*work)
    hours = iter(range(0, 10**12, 3600))
    monkeypatch.setattr(time, "monotonic", lambda: next(hours))
    assert [run[:5] for run in measure(*work).outcomes] == [run[:5] for run in usual.outcomes]


def test_an_optimum_that_is_not_proved_is_recorded_with_its_bound():
    outcome = measure(StudySettings(effort=0), {}, Task(Trial("spread", "mixed", "none", 0.2, 1), RUNS)).outcomes[2]
    assert (outcome.method, outcome.policy, outcome.status) == ("fronts", "multiple", "feasible")
    assert outcome.lower_bound < outcome.cost


@pytest.mark.parametrize("damage", [b"", b"\0\xff\n", b'\n[["edge"],[]]\n', b"\n17\n"])
def test_only_a_torn_tree_is_measured_again(study, measured, damage):
    before, journal = costs(study), study / JOURNAL
    journal.write_bytes(journal.read_bytes()[:-40] + damage)
    for _ in range(2):
        assert rpl_experiment(study, "--workers", "1").exit_code == 0
    assert measured == [Trial("edge", "mixed", "none", 0.6, 2)]
    assert costs(study) == before


def test_other_settings_are_refused_and_change_nothing(study):
    before = {path: path.read_bytes() for path in study.iterdir()}
    refusal = rpl_experiment(study, "--seed", "2", "--loads", "0.6,0.2")
    assert refusal.exit_code == 2
    assert "made with --seed 1;" in refusal.stderr
    assert {path: path.read_bytes() for path in study.iterdir()} == before


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("rpl-study/1", "rpl-study/2", "has the format rpl-study/2"),
        ('"seed": 1', '"seed": ', "line 4"),
        ('"seed"', '"sead"', "lacks 'seed'"),
        ('"edge"', '"egde"', "damaged"),
        ('"trees": 2', '"trees": -2', "damaged"),
        ('"min_size": 15', '"min_size": 99', "is over --max-size"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(study, old, new, reason):
    (study / MANIFEST).write_text((study / MANIFEST).read_text().replace(old, new))
    refusal = rpl_experiment(study)
    assert refusal.exit_code == 2
    assert reason in refusal.stderr


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    assert "holds files but no study" in rpl_experiment(tmp_path, *SMALL).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("options", ["--loads=0.1,,", "--loads=0", "--limits=latency", "--min-size=500"])
def test_bad_settings_start_no_study(tmp_path, options):
    refusal = rpl_experiment(tmp_path / "study", options)
    assert refusal.exit_code == 2
    assert options.partition("=")[0] in refusal.stderr
    assert not (tmp_path / "study").exists()


@pytest.mark.parametrize(("ending", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_an_interrupted_study_keeps_its_trees_and_leaves_no_worker(tmp_path, ending, code):
    command = [sys.executable, "-m", "replica_dsl", "experiment", "--output", tmp_path, "--workers", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            while process.poll() is None and not (finished := read_journal(tmp_path, {})):
                time.sleep(0.05)
            (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
            _, errors = process.communicate(timeout=60)  # returns once every worker has let go of the pipe
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == code
    assert "Traceback" not in errors
    assert finished.items() <= read_journal(tmp_path, {}).items()
    assert json.loads((tmp_path / MANIFEST).read_text())["settings"]["trees"] == 30


@pytest.fixture
def cluster(tmp_path):
    """A scheduler on the loopback interface, and the processes of its two workers."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, **PRIVATE) as local, ExitStack() as stack:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--no-nanny"]
        command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--nthreads=1"]
        processes = [stack.enter_context(subprocess.Popen([*command, f"--local-directory={tmp_path}"])) for _ in "ab"]
        for process in processes:
            stack.callback(process.kill)
        local.wait_for_workers(2, timeout=120)
        yield local.scheduler, processes


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_midway_gives_the_same_costs(cluster, tmp_path, no_figures, monkeypatch):
    scheduler, (doomed, _) = cluster
    options = [*SMALL, "--trees", "15"]
    rpl_experiment(tmp_path / "local", *options, "--workers", "1")
    append = experiment.append_to_journal
    monkeypatch.setattr(experiment, "append_to_journal", lambda *row: doomed.kill() or append(*row))
    assert rpl_experiment(tmp_path / "cluster", *options, "--scheduler", scheduler.address).exit_code == 0
    assert len(scheduler.workers) == 1
    assert costs(tmp_path / "cluster") == costs(tmp_path / "local")


@pytest.mark.slow
def test_a_cluster_with_no_workers_is_reported_and_waited_for(tmp_path, no_figures, monkeypatch):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, processes=False, protocol="tcp", **PRIVATE) as empty:
        late = threading.Timer(60, empty.scale, [1])  # so that a silent wait fails, and does not hang
        late.start()
        monkeypatch.setattr(workers, "WATCH_SECONDS", 0.05, raising=False)
        echo = click.echo
        monkeypatch.setattr(click, "echo", lambda *words, **more: echo(*words, **more) or empty.scale(1))
        outcome = rpl_experiment(tmp_path, *SMALL, "--scheduler", empty.scheduler_address)
        late.cancel()
    assert outcome.exit_code == 0
    assert outcome.stderr.count("warning: the cluster has no workers") == 1
    assert len(read_journal(tmp_path, {})) == TREES


def test_windows_gets_no_more_processes_than_its_pool_takes(monkeypatch):
    pool = mock.Mock(side_effect=InterruptedError)
    monkeypatch.setattr(workers, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(workers, "sys", mock.Mock(platform="win32"), raising=False)
    with pytest.raises(InterruptedError), workers.workers_at(128, print):
        pass
    assert pool.call_args.args[0] == 61


def test_a_scheduler_without_dask_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    refusal = rpl_experiment(tmp_path, *SMALL, "--scheduler", "unused")
    assert refusal.exit_code == 2
    assert "replica-dsl[cluster]" in refusal.stderr
