"""The solver's side of `process`: turns each program into a PuLP problem, under PuLP 3 or 4, and reports on it."""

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

import highspy
import pulp

from replica_solvers.control.memory import collector_paused, process_owned
from replica_solvers.mip.process import Job, Report, kill_group
from replica_solvers.model import Unsupported

Send = Callable[[Report], None]
LARGEST_COST, LARGEST_COEFFICIENT = 2**30, 2**20  # larger ones are scaled down
BETWEEN_BOUNDS = 0.2  # seconds


class Model:
    """A job's program in PuLP."""

    def __init__(self, job: Job) -> None:
        columns, rows = job.program.columns, job.program.rows
        self.problem = pulp.LpProblem("replicas")
        category = {False: "Continuous", True: "Continuous" if job.rational else "Integer"}
        self.variables = [
            self.problem.add_variable(name, float(lower), float(upper), category[whole])
            for name, _, lower, upper, whole in columns
        ]
        self.cost_scale = _scale(max(column.cost for column in columns), LARGEST_COST)
        self.row_scales = [_scale(max(map(abs, row.terms.values())), LARGEST_COEFFICIENT) for row in rows]
        self.problem.setObjective(self._sum(enumerate(column.cost for column in columns), self.cost_scale))
        for row, scale in zip(rows, self.row_scales, strict=True):
            total, limit = self._sum(row.terms.items(), scale), row.limit / scale
            self.problem.addConstraint(total == limit if row.is_equation else total <= limit)

    def _sum(self, terms: Iterable[tuple[int, int]], scale: int) -> Any:
        from_list = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)  # PuLP 4, or 3
        return from_list([(self.variables[j], a / scale) for j, a in terms])


class WatchedHighs(pulp.HiGHS):  # type: ignore[misc]
    """HiGHS with a warm start, which reports each placement and bound as it finds it."""

    def __init__(self, model: Model, job: Job, send: Send) -> None:
        super().__init__(msg=False, gapRel=0, threads=1)
        self.model, self.job, self.send = model, job, send
        self.positions: list[int] = []
        self.next_word = 0.0

    def callSolver(self, lp: Any) -> None:  # noqa: N802
        highs, start = lp.solverModel, self.job.start
        position = {variable.name: j for j, variable in enumerate(lp.variables())}
        self.positions = [position[column.name] for column in self.job.program.columns]
        if start:
            highs.setSolution(len(start), [self.positions[j] for j in start], [float(v) for v in start.values()])
        highs.cbMipImprovingSolution += lambda event: self.send(Report(self._values(event.data_out.mip_solution)))
        highs.cbMipInterrupt += lambda event: self._note_bound(event.data_out.mip_dual_bound)
        highs.setOptionValue("time_limit", max(0.0, self.job.deadline - time.monotonic()))
        highs.run()
        self.send(self._verdict(highs))

    def findSolutionValues(self, lp: Any, *_: Any) -> Any:  # noqa: N802
        raise _Reported

    def _values(self, solution: Any) -> list[float]:
        return [float(solution[j]) for j in self.positions]

    def _note_bound(self, bound: float) -> None:
        if math.isfinite(bound) and time.monotonic() >= self.next_word:
            self.next_word = time.monotonic() + BETWEEN_BOUNDS
            self.send(Report(bound=bound * self.model.cost_scale))

    def _verdict(self, highs: Any) -> Report:
        """PuLP 3 says "optimal" after a time limit, so this asks HiGHS itself."""
        status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        states, scale = highspy.HighsModelStatus, self.model.cost_scale
        if status in (states.kInfeasible, states.kUnboundedOrInfeasible):  # every column is bounded
            return Report(bound=math.inf, last=True)
        if status not in (states.kOptimal, states.kTimeLimit):
            return Report(last=True, failure=highs.modelStatusToString(status))
        if self.job.rational and status == states.kTimeLimit:
            return Report(last=True)
        if self.job.rational:
            duals = {i: dual * scale / self.model.row_scales[i] for i, dual in enumerate(solution.row_dual) if dual}
            return Report(self._values(solution.col_value), duals=duals, last=True)
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        bound = info.mip_dual_bound * scale if math.isfinite(info.mip_dual_bound) else -math.inf
        return Report(self._values(solution.col_value) if found else None, bound, last=True)


class _Reported(Exception):
    """Spares PuLP from copying back a solution that has already been sent."""


def solve_with_other(name: str, model: Model, job: Job) -> Report:
    """PuLP tells no more of these solvers than their last word, and that only counts if they stopped early."""
    seconds = math.floor(min(max(0.9 * (job.deadline - time.monotonic()), 1), 10**6))
    accepted = inspect.signature(type(pulp.getSolver(name))).parameters
    wishes: dict[str, Any] = {"msg": False, "timeLimit": seconds, "gapRel": 0, "warmStart": bool(job.start)}
    if name in ("PULP_CBC_CMD", "COIN_CMD"):  # its preprocessing has called narrow programs infeasible, falsely
        wishes["options"] = ["preprocess off"]
    for j, value in job.start.items():
        model.variables[j].setInitialValue(value, check=False)
    started = time.monotonic()
    outcome = model.problem.solve(pulp.getSolver(name, **{key: wishes[key] for key in wishes if key in accepted}))
    finished = time.monotonic() - started < 0.9 * seconds
    status = getattr(outcome, "status", outcome)  # PuLP 4, or 3
    if status == -1:
        return Report(bound=math.inf if finished else -math.inf, last=True)
    values = [variable.varValue or 0.0 for variable in model.variables]
    exhaustive = "gapRel" in accepted or "GLPK" in name  # the others stop at a gap of their own choosing
    if finished and exhaustive and status == getattr(model.problem, "sol_status", 1) == 1:
        cost = math.fsum(column.cost * value for column, value in zip(job.program.columns, values, strict=True))
        return Report(values, cost, last=True)
    return Report(values, last=True)


def solve(job: Job, send: Send) -> None:
    name = _installed(job.solver) if job.solver else "HiGHS"
    if not job.program.columns:  # only the name was in question
        send(Report(last=True))
        return
    with process_owned(), collector_paused():
        model = Model(job)
    if name == "HiGHS":
        with suppress(_Reported):
            model.problem.solve(WatchedHighs(model, job, send))
    else:
        send(solve_with_other(name, model, job))


def _installed(wanted: str) -> str:
    names: list[str] = pulp.listSolvers(onlyAvailable=True)
    for name in names:
        if name.lower() == wanted.lower():
            return name
    raise Unsupported(f"PuLP finds no solver named {wanted!r} here; it finds {', '.join(names)}")


def _scale(largest: int, most: int) -> int:
    return 1 << ((max(largest, 1) - 1) // most).bit_length()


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
