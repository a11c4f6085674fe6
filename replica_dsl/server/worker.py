"""The process that solves for the server. A thread would share the interpreter's lock with the event loop.

It reads jobs from standard input. `None` cancels the job in hand, and the end of input ends the process. It writes
each answer as a length and a pickle, and then `None`.
"""

import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import BinaryIO

from replica_dsl.answers.checked import solve_checked
from replica_dsl.answers.remarks import remarks_of
from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.errors import InputError
from replica_dsl.language import analyse, loads
from replica_dsl.language.limits import refuse_if_too_large_to_solve
from replica_dsl.questions.explaining import explain
from replica_dsl.report.conflict import sentences
from replica_dsl.server.answers import Answer, Conflict, EditorJob, EditorOutcome, Failure, Verification, is_solved_live
from replica_dsl.server.hints import hints_of
from replica_dsl.server.workers import GRACE, LENGTH_BYTES
from replica_solvers.control.clock import Clock
from replica_solvers.methods.table import choose_policy
from replica_solvers.model import Instance, Policy, Result, Status, Unsupported

Inbox = queue.SimpleQueue[tuple[EditorJob, threading.Event] | None]


def survey(instance: Instance, clock: Clock) -> Iterator[Answer]:
    """The result under the file's policy, then the reason if it has no placement, then the other policies."""
    if not is_solved_live(instance):
        return
    own = choose_policy(instance)
    for policy in sorted(Policy, key=lambda each: each is not own):
        if clock.cancel.is_set():
            return
        solution = solve_checked(instance, policy, "auto", clock.lasting(clock.seconds).options())
        figures = {each.name: getattr(solution, each.name) for each in fields(Result) if each.name != "placement"}
        tables = ResultTables(solution)
        hints, remarks = (hints_of(tables), remarks_of(tables)) if policy is own else ({}, {})
        yield EditorOutcome(**figures, hints=hints, remarks=remarks)
        if policy is own and solution.status is Status.INFEASIBLE:
            why = explain(instance, policy, time_limit=clock.seconds, cancel=clock.cancel, known=solution.basis)
            yield Conflict(why, tuple(sentences(instance, why)) if why.minimal else ())


def verification(text: str, clock: Clock) -> Verification:
    from replica_dsl.report.verdict import verdict_lines
    from replica_dsl.verifying.certifying import ProofKind, solve_and_certify

    analysis = analyse(text)
    refuse_if_too_large_to_solve(analysis.instance)
    verdict = solve_and_certify(analysis.instance, None, ProofKind.AUTO, clock).verdict
    lines = tuple(line.plain.strip() for line in verdict_lines(analysis, verdict))
    return Verification(verdict.verified and verdict.settled, lines)


def answers(job: EditorJob, cancel: threading.Event) -> Iterator[Answer]:
    clock = Clock(job.seconds, cancel)
    try:
        yield from [verification(job.text, clock)] if job.verify else survey(loads(job.text), clock)
    except (InputError, Unsupported) as refusal:
        yield Failure(str(refusal))
    except Exception as error:  # whatever went wrong, the editor is told and the next job is served
        yield Failure(f"{type(error).__name__}: {error}")


def _listen(jobs: BinaryIO, inbox: Inbox) -> None:
    cancel = threading.Event()
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            job = pickle.load(jobs)
            cancel.set()
            if job:
                inbox.put((job, cancel := threading.Event()))
    cancel.set()
    inbox.put(None)
    time.sleep(GRACE)
    os._exit(1)  # the server is gone, and the job does not stop


def _send(replies: BinaryIO, answer: Answer | None) -> None:
    data = pickle.dumps(answer)
    replies.write(len(data).to_bytes(LENGTH_BYTES) + data)
    replies.flush()


def _private_streams() -> tuple[BinaryIO, BinaryIO]:
    """Takes the two pipes away from the standard streams, where libraries and child processes would find them."""
    jobs, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, a library that inspects standard input as it loads hangs while a thread is reading that pipe.
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)  # what a library prints must not be taken for an answer
    return jobs, replies


def main() -> None:
    import numpy  # noqa: F401  (known to hang in that way, numpy issue 24290, so it loads before the thread starts)

    jobs, replies = _private_streams()
    if sys.platform != "win32":
        os.nice(5)
    inbox: Inbox = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs, inbox), daemon=True).start()
    with suppress(BrokenPipeError):
        while work := inbox.get():
            for answer in answers(*work):
                _send(replies, answer)
            _send(replies, None)


if __name__ == "__main__":
    main()
