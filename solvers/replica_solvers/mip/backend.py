"""The solver's side of `process`. Any solver but HiGHS gets its program through PuLP 3 or 4."""

import inspect
import math
import os
import pickle
import queue
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from replica_solvers.control.memory import collector_paused, process_owned
from replica_solvers.mip import highs
from replica_solvers.mip.process import Job, Report, kill_group
from replica_solvers.mip.program import Program
from replica_solvers.model import Unsupported


def _in_pulp(program: Program) -> tuple[Any, list[Any]]:
    """The problem, and its variables."""
    import pulp

    def total(terms: Iterable[tuple[int, int]], scale: int) -> Any:
        from_list = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # PuLP 4, or 3
        return from_list([(variables[j], a / scale) for j, a in terms])

    problem, (cost_scale, row_scales) = pulp.LpProblem("replicas"), highs.scales(program)
    variables = [
        problem.add_variable(f"v{j}", float(lower), float(upper), "Integer" if whole else "Continuous")
        for j, (_, _, lower, upper, whole) in enumerate(program.columns)
    ]
    problem.setObjective(total(enumerate(column.cost for column in program.columns), cost_scale))
    for row, scale in zip(program.rows, row_scales, strict=True):
        left, limit = total(row.terms.items(), scale), row.limit / scale
        problem.addConstraint(left == limit if row.is_equation else left <= limit)
    return problem, variables


def solve_with_other(name: str, job: Job) -> Report:
    """PuLP tells no more of these solvers than their last word, and that only counts if they stopped early."""
    import pulp

    problem, variables = _in_pulp(job.program)
    seconds = math.floor(min(max(0.9 * (job.deadline - time.monotonic()), 1), 10**6))
    accepted = inspect.signature(type(pulp.getSolver(name))).parameters
    wishes: dict[str, Any] = {"msg": False, "timeLimit": seconds, "gapRel": 0, "warmStart": bool(job.start)}
    if name in ("PULP_CBC_CMD", "COIN_CMD"):  # its preprocessing has called narrow programs infeasible, falsely
        wishes["options"] = ["preprocess off"]
    for j, value in job.start.items():
        variables[j].setInitialValue(value, check=False)
    started = time.monotonic()
    outcome = problem.solve(pulp.getSolver(name, **{key: wishes[key] for key in wishes if key in accepted}))
    finished = time.monotonic() - started < 0.9 * seconds
    status = getattr(outcome, "status", outcome)  # PuLP 4, or 3
    if status == -1:
        return Report(bound=math.inf if finished else -math.inf, last=True)
    values = [variable.varValue or 0.0 for variable in variables]
    exhaustive = "gapRel" in accepted or "GLPK" in name  # the others stop at a gap of their own choosing
    if finished and exhaustive and status == getattr(problem, "sol_status", 1) == 1:
        cost = math.fsum(column.cost * value for column, value in zip(job.program.columns, values, strict=True))
        return Report(values, cost, last=True)
    return Report(values, last=True)


def solve(job: Job, send: Callable[[Report], None]) -> None:
    name = _installed(job.solver) if job.solver else "HiGHS"
    if not job.program.columns:  # only the name was in question
        send(Report(last=True))
        return
    with process_owned(), collector_paused():
        send(highs.run(job, send) if name == "HiGHS" else solve_with_other(name, job))


def _installed(wanted: str) -> str:
    import pulp

    names: list[str] = pulp.listSolvers(onlyAvailable=True)
    for name in names:
        if name.lower() == wanted.lower():
            return name
    raise Unsupported(f"PuLP finds no solver named {wanted!r} here; it finds {', '.join(names)}")


def main(folder: str) -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not get among the replies
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def send(reply: Report | Unsupported) -> None:
        with suppress(BrokenPipeError):
            pickle.dump(reply, replies)
            replies.flush()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:  # the parent has died, and cannot clean up
            shutil.rmtree(folder, ignore_errors=True)
            kill_group(os.getpid())

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            solve(jobs.get(), send)
        except Unsupported as refusal:
            send(refusal)
        except Exception as error:
            send(Report(last=True, failure=str(error) or type(error).__name__))


if __name__ == "__main__":
    main(sys.argv[1])
