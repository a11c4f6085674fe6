"""The one driver of HiGHS. It starts from a placement, and reports each placement and bound as it finds it."""

import math
import time
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import highspy

from replica_solvers.mip.process import Job, Report
from replica_solvers.mip.program import Program

LARGEST_COST, LARGEST_COEFFICIENT, LARGEST_AMOUNT = 2**30, 2**20, 2**30  # larger ones are scaled down
BETWEEN_BOUNDS = 0.2  # seconds


def scales(program: Program) -> tuple[int, list[int]]:
    """The powers of two by which the costs, and each row, are divided."""
    rows = [_scale(max(map(abs, row.terms.values())), LARGEST_COEFFICIENT) for row in program.rows]
    return _scale(max(column.cost for column in program.columns), LARGEST_COST), rows


def run(job: Job, send: Callable[[Report], None] = lambda _: None) -> Report:
    """The last word. In a rational program the amounts are scaled too."""
    cost_scale, row_scales = scales(job.program)
    unit = _scale(max(column.upper for column in job.program.columns), LARGEST_AMOUNT) if job.rational else 1
    highs, next_word = _loaded(job, cost_scale, row_scales, unit), 0.0

    def note_bound(bound: float) -> None:
        nonlocal next_word
        if math.isfinite(bound) and time.monotonic() >= next_word:
            next_word = time.monotonic() + BETWEEN_BOUNDS
            send(Report(bound=bound * cost_scale))

    highs.cbMipImprovingSolution += lambda event: send(Report(list(map(float, event.data_out.mip_solution))))
    highs.cbMipInterrupt += lambda event: note_bound(event.data_out.mip_dual_bound)
    highs.setOptionValue("time_limit", max(0.0, job.deadline - time.monotonic()))
    highs.run()

    status, info, solution, states = (
        highs.getModelStatus(),
        highs.getInfo(),
        highs.getSolution(),
        highspy.HighsModelStatus,
    )
    if status in (states.kInfeasible, states.kUnboundedOrInfeasible):  # every column is bounded
        return Report(bound=math.inf, last=True)
    if status not in (states.kOptimal, states.kTimeLimit):
        return Report(last=True, failure=highs.modelStatusToString(status))
    values = [value * unit for value in solution.col_value]
    if job.rational:
        duals = {i: dual * cost_scale / row_scales[i] for i, dual in enumerate(solution.row_dual) if dual}
        return Report(values, duals=duals, last=True) if status == states.kOptimal else Report(last=True)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = info.mip_dual_bound if info.mip_node_count >= 0 else info.objective_function_value if found else -math.inf
    return Report(values if found else None, bound * cost_scale if math.isfinite(bound) else -math.inf, last=True)


def _loaded(job: Job, cost_scale: int, row_scales: list[int], unit: int) -> Any:
    columns, rows = job.program.columns, job.program.rows
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("threads", 1)
    highs.addVars(len(columns), [each.lower / unit for each in columns], [each.upper / unit for each in columns])
    highs.changeColsCost(len(columns), list(range(len(columns))), [each.cost / cost_scale for each in columns])
    if whole := [j for j, column in enumerate(columns) if column.whole and not job.rational]:
        highs.changeColsIntegrality(len(whole), whole, [highspy.HighsVarType.kInteger] * len(whole))
    upper = [row.limit / (scale * unit) for row, scale in zip(rows, row_scales, strict=True)]
    lower = [limit if row.is_equation else -math.inf for row, limit in zip(rows, upper, strict=True)]
    *starts, size = accumulate((len(row.terms) for row in rows), initial=0)
    coefficients = [a / scale for row, scale in zip(rows, row_scales, strict=True) for a in row.terms.values()]
    highs.addRows(len(rows), lower, upper, size, starts, [j for row in rows for j in row.terms], coefficients)
    if job.start:
        highs.setSolution(len(job.start), list(job.start), list(map(float, job.start.values())))
    return highs


def _scale(largest: int, most: int) -> int:
    return 1 << ((max(largest, 1) - 1) // most).bit_length()
