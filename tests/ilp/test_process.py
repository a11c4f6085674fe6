"""The solver's process: it can always be stopped, leaves nothing behind, and starts from anywhere."""

import os
import subprocess
import sys
import tempfile
import threading
import time

import psutil
import pytest

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_solvers.control.clock import Options
from replica_solvers.model import Policy
from tests.ilp.helpers import answer, packing, unconfirmed  # noqa: F401

TEXT = "node a capacity=3 cost=1 { node b capacity=5 cost=5 { client c requests=3 client d requests=2 } }"
SMALL = rpl.loads(TEXT)
ANSWER = """
while [ $# -gt 0 ]; do [ "$1" = -solution ] && echo "Infeasible - objective value 0" > "$2"; shift; done
"""

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in solvers are shell scripts")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files. Every test must leave it empty, and leave no process."""
    (folder := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    before = psutil.Process().children(recursive=True)
    yield folder
    assert set(psutil.Process().children(recursive=True)) <= set(before)
    assert not list(folder.iterdir())


@pytest.fixture
def cbc(tmp_path, monkeypatch):
    """Installs a shell script as the solver COIN_CMD, and gives the file in which it leaves its process id."""

    def install(script):
        (tmp_path / "cbc").write_text(
            f"#!/bin/sh\necho $$ > '{tmp_path}/id'\nmv '{tmp_path}/id' '{tmp_path}/pid'\n{script}"
        )
        (tmp_path / "cbc").chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
        return tmp_path / "pid"

    return install


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def has_ended(pid_file):
    try:
        return psutil.Process(int(pid_file.read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_a_solver_that_hangs_is_stopped_by_the_time_limit(cbc):
    pid = cbc("exec sleep 600")
    assert rpl.solve(SMALL, "upwards", method="ilp", solver="coin_cmd", time_limit=2).status == "unknown"
    assert not pid.exists() or eventually(lambda: has_ended(pid))


def test_cancelling_stops_a_solver_that_hangs(cbc):
    pid, options = cbc("exec sleep 600"), Options(solver="COIN_CMD", time_limit=float("inf"))
    threading.Thread(target=lambda: (eventually(pid.exists), options.cancel.set())).start()
    assert solve_checked(SMALL, Policy.UPWARDS, "ilp", options).status == "unknown"
    assert eventually(lambda: has_ended(pid))


def test_a_killed_parent_takes_the_solver_and_its_files_along(cbc, scratch):
    pid = cbc("exec sleep 600")
    script = f"import replica_dsl as rpl; rpl.solve(rpl.loads({TEXT!r}), 'upwards', method='ilp', solver='COIN_CMD')"
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        started = eventually(pid.exists)
        parent.kill()
    assert started
    assert eventually(lambda: has_ended(pid) and not list(scratch.iterdir()))


@pytest.mark.parametrize(
    ("script", "limit", "status"), [(ANSWER, 600, "infeasible"), (f"sleep 1{ANSWER}", 2, "unknown")]
)
def test_another_solver_is_believed_only_if_it_ends_before_its_limit(cbc, script, limit, status):
    cbc(script)
    assert rpl.solve(SMALL, "upwards", method="ilp", solver="COIN_CMD", time_limit=limit).status == status


@pytest.mark.parametrize("script", ["exit 1", "kill -9 $PPID"])
def test_a_solver_that_crashes_decides_nothing(cbc, script, caplog):
    cbc(script)
    assert rpl.solve(SMALL, "upwards", method="ilp", solver="COIN_CMD").status == "unknown"
    assert "the integer solver failed" in caplog.text


def test_an_unknown_solver_is_refused_with_those_that_there_are():
    with pytest.raises(rpl.Unsupported, match=r"'nonesuch'.*HiGHS"):
        rpl.solve(SMALL, "upwards", method="ilp", solver="nonesuch")


def test_the_cbc_that_comes_with_pulp_3_agrees():
    try:
        result = rpl.solve(SMALL, "upwards", method="ilp", solver="PULP_CBC_CMD")
    except rpl.Unsupported:
        pytest.skip("PuLP 4 comes without CBC")
    assert answer(result) == ("optimal", 5)


def test_progress_arrives_and_cancelling_keeps_the_placement():
    seen, cancel = [], threading.Event()

    def note(progress):
        seen.append(progress)
        if progress.cost is not None:
            cancel.set()

    result = solve_checked(packing(40, 22), Policy.UPWARDS, "ilp", Options(cancel=cancel, on_progress=note))
    assert answer(result) == ("feasible", seen[-1].cost)


@pytest.mark.parametrize("method", ["ilp", "ilp-paper"])
def test_no_time_builds_no_model(method):
    assert rpl.solve(packing(), "closest", method=method, time_limit=0).status == "unknown"


def test_it_runs_from_a_script_with_no_main_guard_and_in_a_pool_worker(tmp_path):
    (script := tmp_path / "plain.py").write_text(f"""
import multiprocessing
import replica_dsl as rpl

def cost():
    return rpl.solve(rpl.loads({TEXT!r}), "upwards", method="ilp").cost

print(cost(), flush=True)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply(cost))
""")
    assert subprocess.check_output([sys.executable, script], text=True).split() == ["5", "5"]
