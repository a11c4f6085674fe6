"""The server's side of its worker processes. A job is asked to stop, and killed if it does not."""

import asyncio
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress

from replica_dsl.server.answers import Answer, EditorJob, Failure

MOST_AT_ONCE = 3
GRACE = 2.0  # seconds for a job to stop by itself, and so to clean up after its own solvers
LENGTH_BYTES = 8
STEPS = 4  # of a job, each with its own time limit: three policies and an explanation
SLACK = 30.0  # seconds for starting up and reading the file


class Workers:
    """Workers are kept between jobs, so that an edit does not wait for imports."""

    def __init__(self) -> None:
        self._idle: list[Process] = []
        self._slots = asyncio.Semaphore(MOST_AT_ONCE)

    async def run(self, job: EditorJob, on_answer: Callable[[Answer], None]) -> None:
        """Passes on each answer as it comes. Cancelling this stops the job, and no more answers are passed on."""
        async with self._slots:
            self._idle = [worker for worker in self._idle if worker.returncode is None]
            worker = self._idle.pop() if self._idle else await _spawn()
            listeners = [on_answer]
            conversation = asyncio.create_task(_converse(worker, job, listeners))
            try:
                await asyncio.wait([conversation], timeout=STEPS * job.seconds + SLACK)
                if not (conversation.done() and conversation.result()):
                    on_answer(Failure("its process ended, or hung, without an answer"))
            finally:
                listeners.clear()
                await self._release(worker, conversation)

    async def close_on_exit(self) -> None:
        """Runs as long as the event loop does, and then ends the idle workers."""
        try:
            await asyncio.Event().wait()
        finally:
            while self._idle:
                await _end(self._idle.pop())

    async def _release(self, worker: Process, conversation: asyncio.Task[bool]) -> None:
        try:
            if not conversation.done():
                _send(worker, None)
                await asyncio.wait([conversation], timeout=GRACE)
        finally:
            if conversation.done() and not conversation.cancelled() and conversation.result():
                self._idle.append(worker)
            else:
                conversation.cancel()
                await _end(worker)


async def _spawn() -> Process:
    # -P keeps the folder that the editor has open off the import path. A new session keeps Ctrl-C away.
    command = [sys.executable, "-P", "-m", "replica_dsl.server.worker"]
    return await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE, start_new_session=True)


async def _converse(worker: Process, job: EditorJob, listeners: list[Callable[[Answer], None]]) -> bool:
    """Whether the worker saw the job through."""
    assert worker.stdout
    _send(worker, job)
    with suppress(asyncio.IncompleteReadError):
        while True:
            length = int.from_bytes(await worker.stdout.readexactly(LENGTH_BYTES))
            if (answer := pickle.loads(await worker.stdout.readexactly(length))) is None:
                return True
            for listener in listeners:
                listener(answer)
    return False


def _send(worker: Process, job: EditorJob | None) -> None:
    assert worker.stdin
    worker.stdin.write(pickle.dumps(job))


async def _end(worker: Process) -> None:
    assert worker.stdin
    worker.stdin.close()
    try:
        with suppress(TimeoutError):
            await asyncio.wait_for(worker.communicate(), GRACE)
    finally:
        if worker.returncode is None:
            worker.kill()
