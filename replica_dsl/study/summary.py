"""The two measures of §7.2, and the study as tidy CSV."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from replica_dsl.study.comparison import relative_cost
from replica_dsl.study.trials import ENGINE, RUNS, Outcome, StudySettings, Trial, TrialRecord, recipe_of
from replica_solvers.model import Policy, Status

REFERENCE = RUNS.index((ENGINE, Policy.MULTIPLE))  # its optimum is the paper's mixed bound (§7.1)


class Point(NamedTuple):
    """One method on the trees of one load."""

    generator: str
    servers: str
    limits: str
    load: float
    method: str
    policy: str
    trees: int
    solved: int
    proved: int  # optimal, or infeasible
    success_rate: float
    relative_cost: float | None  # None where no tree has a placement


def summarise(records: Iterable[TrialRecord]) -> list[Point]:
    groups = defaultdict(list)
    for trial, outcomes in records:
        groups[trial.generator, trial.servers, trial.limits, trial.load].append(outcomes)
    return [point for key, trees in groups.items() for point in _points(key, trees)]


def _points(key: tuple[str, str, str, float], trees: list[list[Outcome]]) -> Iterator[Point]:
    bounds = [outcomes[REFERENCE].lower_bound or 0 for outcomes in trees]
    solvable = [any(outcome.cost is not None for outcome in outcomes) for outcomes in trees]
    for runs in zip(*trees, strict=True):
        scores = [
            0 if run.cost is None else relative_cost(bound, run.cost)
            for run, bound, counts in zip(runs, bounds, solvable, strict=True)
            if counts
        ]
        solved = sum(run.cost is not None for run in runs)
        yield Point(
            *key,
            method=runs[0].method,
            policy=runs[0].policy,
            trees=len(runs),
            solved=solved,
            proved=sum(run.status in (Status.OPTIMAL, Status.INFEASIBLE) for run in runs),
            success_rate=round(solved / len(runs), 4),
            relative_cost=round(fmean(scores), 4) if scores else None,
        )


def results_csv(settings: StudySettings, records: Iterable[TrialRecord]) -> str:
    """One row for each tree and method. `size` and `seed` are the tree's own, for `rpl generate`."""
    rows: list[Sequence[object]] = [(*Trial._fields, "size", "seed", *Outcome._fields)]
    for trial, outcomes in records:
        recipe = recipe_of(settings, trial)
        rows += [(*trial, recipe.size, recipe.seed, *outcome) for outcome in outcomes]
    return _csv(rows)


def summary_csv(points: Iterable[Point]) -> str:
    return _csv([Point._fields, *points])


def _csv(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
