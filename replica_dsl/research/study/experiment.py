"""Runs what a study still lacks, then writes its tables and figures."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from replica_dsl.common.errors import InputError
from replica_dsl.common.files import write_atomically
from replica_dsl.common.text import csv_text
from replica_dsl.questions.own_methods.naming import AnyMethod, MethodFunction, OwnMethod, name_of
from replica_dsl.questions.own_methods.packing import packed
from replica_dsl.questions.workers import WorkersLost, usable_cores, workers_at
from replica_dsl.research.study.folder import Measured, append_to_journal, read_journal, settle
from replica_dsl.research.study.options import OptionError
from replica_dsl.research.study.runs import HEURISTICS, Run
from replica_dsl.research.study.summary import Point, results_table, summarise, summary_table
from replica_dsl.research.study.trials import (
    Fingerprints,
    StudySettings,
    Task,
    TrialRecord,
    measure,
    study_runs,
    trials_of,
)
from replica_solvers.control.clock import Clock


@dataclass(frozen=True, repr=False)
class StudyResult:
    settings: StudySettings
    methods: tuple[str, ...]  # those that were named, if any
    records: list[TrialRecord]  # of the finished trees, in the study's own order
    files: tuple[Path, ...] = ()

    @property
    def finished(self) -> bool:
        return len(self.records) == len(trials_of(self.settings))

    @cached_property
    def points(self) -> list[Point]:
        return summarise(self.records)


def run_study(
    folder: Path | None,
    asked: Mapping[str, Any],
    methods: Sequence[AnyMethod],
    where: int | str | None,
    clock: Clock,
    on_progress: Callable[[int, int], None],
    warn: Callable[[str], None],
) -> StudyResult:
    """`where` is a number of local workers, or a scheduler's address. With no folder, nothing is saved."""
    if others := [method for method in methods if isinstance(method, str) and method not in HEURISTICS]:
        raise OptionError(f"a study has the optima already, and takes {', '.join(HEURISTICS)}, not {others[0]}")
    functions, named, where = _prepared(methods, where)
    settings, named = settle(folder, asked, named) if folder else (StudySettings(**asked), named)
    trials, runs = trials_of(settings), study_runs(settings, list(named))
    measured = read_journal(folder, named) if folder else {}
    tasks = [Task(trial, left) for trial in trials if (left := _lacking(measured.get(trial, {}), runs))]
    if absent := [name for task in tasks for name, _ in task.runs if named.get(name) and name not in functions]:
        advice = "name it again, as a study never loads code by itself"
        raise OptionError(f'{folder} holds an unfinished study of your method "{absent[0]}"; {advice}')

    on_progress(len(trials) - len(tasks), len(trials))
    if tasks:
        with closing(_records(partial(measure, settings, functions), tasks, where, clock, warn)) as running:
            for done, record in enumerate(running, start=len(trials) - len(tasks) + 1):
                if folder:
                    append_to_journal(folder, record, named)
                measured.setdefault(record.trial, {}).update({outcome.run: outcome for outcome in record.outcomes})
                on_progress(done, len(trials))
    finished = [trial for trial in trials if not _lacking(measured.get(trial, {}), runs)]
    records = [TrialRecord(trial, [measured[trial][run] for run in runs]) for trial in finished]
    study = StudyResult(settings, tuple(named), records)
    return replace(study, files=_publish(folder, study)) if folder and study.finished else study


def _records(
    work: Callable[[Task], TrialRecord], tasks: list[Task], where: int | str, clock: Clock, warn: Callable[[str], None]
) -> Generator[TrialRecord]:
    """As they finish, until the clock is spent."""
    if isinstance(where, int) and (where := min(where, len(tasks))) == 1:
        yield from (work(task) for task in tasks if not clock.spent)
        return
    try:
        with workers_at(where, warn) as workers:
            yield from workers.results(work, tasks, clock)
    except WorkersLost as lost:
        raise InputError(f"{lost}; the finished trees are kept, and the same command resumes") from lost


def _prepared(
    methods: Sequence[AnyMethod], where: int | str | None
) -> tuple[Mapping[str, MethodFunction], Fingerprints, int | str]:
    """The caller's functions in the form that `where` needs, and the fingerprint of each method."""
    own = {method.name: method.function for method in methods if isinstance(method, OwnMethod)}
    packs = {name: packed(function) for name, function in own.items()}
    named = {name: packs[name].fingerprint if name in packs else None for name in map(name_of, methods)}
    if stuck := [name for name, pack in packs.items() if pack.pickled is None]:
        if where not in (None, 1):
            raise OptionError(f"the method {stuck[0]} cannot be pickled for other processes; set `workers` to 1")
        where = 1
    where = where or usable_cores()
    return own if where == 1 else packs, named, where


def _lacking(measured: Measured, runs: list[Run]) -> list[Run]:
    return [run for run in runs if run not in measured]


def _publish(folder: Path, study: StudyResult) -> tuple[Path, ...]:
    from replica_dsl.research.study.figures import figures

    tables = {"results.csv": results_table(study.settings, study.records), "summary.csv": summary_table(study.points)}
    files: dict[str, str | bytes] = {name: csv_text([columns, *rows]) for name, (columns, rows) in tables.items()}
    files.update(figures(study.settings, study.points))
    for name, content in files.items():
        write_atomically(folder / name, content)
    return tuple(folder / name for name in files)
