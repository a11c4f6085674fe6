"""The two measures of §7.2, and the study as tidy CSV."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from replica_dsl.answers.tables import AMOUNT, COUNT, MEAN, PART, TEXT, ResultTable
from replica_dsl.research.study.comparison import relative_cost
from replica_dsl.research.study.trials import REFERENCE, Outcome, StudySettings, TrialRecord, recipe_of
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Status

PANEL = {"generator": TEXT, "servers": TEXT, "limits": TEXT, "load": MEAN}
RUN = {"method": TEXT, "policy": TEXT}
SCORE = {"trees": COUNT, "solved": COUNT, "proved": COUNT, "success_rate": PART, "relative_cost": MEAN}
OUTCOME = {"status": TEXT, "cost": AMOUNT, "lower_bound": AMOUNT, "seconds": MEAN}


class Score(NamedTuple):
    """One method on some trees."""

    method: str
    policy: str
    trees: int
    solved: int
    proved: int  # optimal, or infeasible
    success_rate: float
    relative_cost: float | None  # None where no tree has a placement


class Point(NamedTuple):
    """The `Score` of one method on the trees of one load."""

    generator: str
    servers: str
    limits: str
    load: float
    method: str
    policy: str
    trees: int
    solved: int
    proved: int
    success_rate: float
    relative_cost: float | None


def summarise(records: Iterable[TrialRecord]) -> list[Point]:
    groups = defaultdict(list)
    for trial, outcomes in records:
        groups[trial.generator, trial.servers, trial.limits, trial.load].append(outcomes)
    return [Point._make((*key, *score)) for key, trees in groups.items() for score in scores_on(trees)]


def scores_on(trees: list[list[Outcome]]) -> Iterator[Score]:
    bounds = [next(each.lower_bound or 0 for each in outcomes if each[:2] == REFERENCE) for outcomes in trees]
    solvable = [any(outcome.cost is not None for outcome in outcomes) for outcomes in trees]
    for runs in zip(*trees, strict=True):
        scores = [
            0 if run.cost is None else relative_cost(bound, run.cost)
            for run, bound, counts in zip(runs, bounds, solvable, strict=True)
            if counts
        ]
        solved = sum(run.cost is not None for run in runs)
        yield Score(
            method=runs[0].method,
            policy=runs[0].policy,
            trees=len(runs),
            solved=solved,
            proved=sum(run.status in (Status.OPTIMAL, Status.INFEASIBLE) for run in runs),
            success_rate=round(solved / len(runs), 4),
            relative_cost=round(fmean(scores), 4) if scores else None,
        )


def summary_table(points: Sequence[Point]) -> ResultTable:
    return ResultTable(PANEL | RUN | SCORE, points)


def methods_table(records: Sequence[TrialRecord]) -> ResultTable:
    """Each method over all the trees."""
    return ResultTable(RUN | SCORE, list(scores_on([record.outcomes for record in records])))


def results_table(settings: StudySettings, records: Sequence[TrialRecord]) -> ResultTable:
    """One row for each tree and method. `size` and `seed` are the tree's own, for `rpl generate`."""
    columns = PANEL | {"tree": COUNT, "size": COUNT, "seed": COUNT} | RUN | OUTCOME
    if records and any(outcome.method not in METHODS for outcome in records[0].outcomes):
        columns |= {"violation": TEXT}
    rows = []
    for trial, outcomes in records:
        recipe = recipe_of(settings, trial)
        rows += [(*trial, recipe.size, recipe.seed, *outcome)[: len(columns)] for outcome in outcomes]
    return ResultTable(columns, rows)
