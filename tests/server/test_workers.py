import asyncio
import os
import signal
import subprocess
import sys

import pytest
import pytest_asyncio

from replica_dsl.server import workers
from replica_dsl.server.answers import EditorJob, Failure
from replica_solvers.model import Policy, Status
from tests.language.texts import hard_text

pytestmark = [pytest.mark.asyncio(loop_scope="module"), pytest.mark.skipif(sys.platform == "win32", reason="signals")]

EASY = "policy multiple node a capacity=5 requests=1"


@pytest_asyncio.fixture
async def pool(monkeypatch):
    """Workers, with the processes that they have started."""
    spawn, pool = workers._spawn, workers.Workers()
    pool.started = []

    async def recorded():
        pool.started.append(await spawn())
        return pool.started[-1]

    monkeypatch.setattr(workers, "_spawn", recorded)
    keeper = asyncio.create_task(pool.close_on_exit())
    yield pool
    keeper.cancel()
    await asyncio.wait([keeper])
    await asyncio.wait_for(asyncio.gather(*(worker.wait() for worker in pool.started)), 30)


async def answers_to(pool, text, seconds=60):
    await pool.run(EditorJob(text, seconds), (answers := []).append)
    return answers


async def test_a_cancelled_job_says_no_more_and_a_short_one_ends_by_itself(pool):
    assert [answer.policy for answer in await answers_to(pool, EASY)] == ["multiple", "closest", "upwards"]
    assert len(pool.started) == 1
    long = asyncio.create_task(pool.run(EditorJob(hard_text(), 3600), (late := []).append))
    await asyncio.sleep(0.3)
    long.cancel()
    await asyncio.wait([long])
    first, *_ = await answers_to(pool, hard_text(), seconds=0.2)
    assert (first.policy, late) == (Policy.UPWARDS, [])
    assert first.status in (Status.FEASIBLE, Status.UNKNOWN)


async def test_a_worker_that_hangs_is_killed_and_replaced(pool, monkeypatch):
    assert isinstance((await answers_to(pool, "not a network"))[0], Failure)
    os.kill(pool.started[0].pid, signal.SIGSTOP)
    with monkeypatch.context() as impatient:
        impatient.setattr(workers, "GRACE", 0.05)
        impatient.setattr(workers, "SLACK", 0.05)
        assert [type(answer) for answer in await answers_to(pool, EASY, seconds=0)] == [Failure]
    assert await pool.started[0].wait() == -signal.SIGKILL
    assert (await answers_to(pool, EASY))[0].cost == 5


WATCHED_WORKER = """
import os, sys, threading
from replica_dsl.server import worker

def start(thread):
    print("numpy" in sys.modules, os.path.samestat(os.fstat(0), os.stat(os.devnull)), file=sys.stderr, flush=True)
    os._exit(0)

threading.Thread.start = start
worker.main()
"""


async def test_no_library_loads_while_a_thread_reads_standard_input():
    """That hangs on Windows."""
    done = subprocess.run([sys.executable, "-c", WATCHED_WORKER], input="", capture_output=True, text=True, timeout=120)
    assert done.stderr.split() == ["True", "True"]
