"""Runs what a study still lacks, then writes its tables and figures."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from replica_dsl.files import write_atomically
from replica_dsl.study.folder import append_to_journal, read_journal
from replica_dsl.study.summary import Point, results_csv, summarise, summary_csv
from replica_dsl.study.trials import StudySettings, TrialRecord, trials_of
from replica_dsl.study.workers import on_cluster, on_this_machine


def complete(
    folder: Path,
    settings: StudySettings,
    where: int | str,
    on_progress: Callable[[int, int], None],
    warn: Callable[[str], None],
) -> list[TrialRecord]:
    """Every record, in the study's own order. `where` is a number of local workers, or a scheduler's address."""
    trials, records = trials_of(settings), read_journal(folder)
    missing = [trial for trial in trials if trial not in records]
    on_progress(len(trials) - len(missing), len(trials))
    if missing:
        running = (
            on_cluster(settings, missing, where, warn)
            if isinstance(where, str)
            else on_this_machine(settings, missing, where)
        )
        with closing(running):
            for done, record in enumerate(running, start=len(trials) - len(missing) + 1):
                append_to_journal(folder, record)
                records[record.trial] = record
                on_progress(done, len(trials))
    return [records[trial] for trial in trials]


def publish(folder: Path, settings: StudySettings, records: list[TrialRecord]) -> tuple[list[Point], list[str]]:
    """Writes the CSV files and the figures. Gives the summary, and the names of the files."""
    from replica_dsl.study.figures import figures

    points = summarise(records)
    files: dict[str, str | bytes] = {"results.csv": results_csv(settings, records), "summary.csv": summary_csv(points)}
    files.update(figures(settings, points))
    for name, content in files.items():
        write_atomically(folder / name, content)
    return points, list(files)
