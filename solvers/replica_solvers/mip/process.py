"""Runs the solver in a process of its own, the only place where one that hangs can be stopped.

It is a plain subprocess: `multiprocessing` would need a `__main__` guard, and is refused inside its own workers.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import IO, NamedTuple

from replica_solvers.mip.program import Program
from replica_solvers.model import Unsupported

HEARTBEAT = 0.02  # seconds
GRACE = 0.5  # seconds past its deadline before a solver counts as hung
LAST_WORD = 0.1  # seconds to wait for a solver that may be about to finish, which saves starting another


class Job(NamedTuple):
    program: Program
    solver: str | None
    deadline: float  # by `time.monotonic`, which all processes share
    start: Mapping[int, int] = {}
    rational: bool = False


class Report(NamedTuple):
    """The solver's word so far. `bound` leaves out the program's constant, and is infinite for "infeasible"."""

    values: Sequence[float] | None = None
    bound: float = -math.inf
    duals: Mapping[int, float] | None = None
    last: bool = False
    failure: str | None = None


class SolverProcess:
    """Starts with its first job and serves one after another. Closing it leaves no process and no file."""

    def __init__(self) -> None:
        self._cleanup = ExitStack()
        self._child: subprocess.Popen[bytes] | None = None

    def reports(self, job: Job) -> Generator[Report, None, None]:
        """What the solver finds, with an empty report at each heartbeat. Leaving early stops the solver."""
        child = self._child = self._child or self._spawn()
        inbox: queue.SimpleQueue[Report | Unsupported] = queue.SimpleQueue()
        talk = threading.Thread(target=_converse, args=(child.stdin, child.stdout, job, inbox), daemon=True)
        talk.start()
        try:
            while time.monotonic() < job.deadline + GRACE:
                try:
                    report = inbox.get(timeout=HEARTBEAT)
                except queue.Empty:
                    report = Report()
                if isinstance(report, Unsupported):
                    raise report
                yield report
                if report.last:
                    return
        finally:
            talk.join(timeout=LAST_WORD)
            if talk.is_alive() or not child.stdout or child.stdout.closed:
                self.close()

    def close(self) -> None:
        self._child = None
        self._cleanup.close()

    def _spawn(self) -> "subprocess.Popen[bytes]":
        folder = self._cleanup.enter_context(tempfile.TemporaryDirectory(prefix="rpl-", ignore_cleanup_errors=True))
        path = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)
        child = subprocess.Popen(
            [sys.executable, "-m", "replica_solvers.mip.backend", folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=folder,
            env=os.environ | {"PYTHONPATH": path, "TMPDIR": folder, "TMP": folder, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # out of reach of Ctrl-C, and in one group with any solver that it starts
        )
        self._cleanup.callback(_stop, child)
        return child


_open_process: ContextVar[SolverProcess | None] = ContextVar("open_process", default=None)


@contextmanager
def solver_process() -> Iterator[SolverProcess]:
    """The process for the programs of this block. Blocks within it share it, so a loop of solves starts PuLP once."""
    if process := _open_process.get():
        yield process
        return
    token = _open_process.set(process := SolverProcess())
    try:
        yield process
    finally:
        _open_process.reset(token)
        process.close()


def kill_group(leader: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/f", "/t", "/pid", str(leader)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def _stop(child: "subprocess.Popen[bytes]") -> None:
    kill_group(child.pid)
    child.wait()
    with suppress(OSError), child:  # closes the pipes
        pass


def _converse(jobs: IO[bytes], replies: IO[bytes], job: Job, inbox: "queue.SimpleQueue[Report | Unsupported]") -> None:
    try:
        pickle.dump(job, jobs)
        jobs.flush()
        while isinstance(reply := pickle.load(replies), Report) and not reply.last:
            inbox.put(reply)
        inbox.put(reply)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        replies.close()
        inbox.put(Report(last=True, failure="its process ended without an answer"))
