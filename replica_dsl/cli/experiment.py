"""`rpl experiment`: the study of §7."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from replica_dsl.cli import common
from replica_dsl.cli.common import Amount, Exit
from replica_dsl.cli.declared import given, options_of, spelt_as_flags
from replica_dsl.cli.failures import tell
from replica_dsl.cli.methods import methods_option
from replica_dsl.cli.usage import Command
from replica_dsl.common.text import printable
from replica_dsl.questions.own_methods.naming import AnyMethod, as_methods
from replica_dsl.research.study.runs import HEURISTICS
from replica_dsl.research.study.trials import StudySettings
from replica_solvers.control.clock import Clock

FOLDER = click.Path(file_okay=False, path_type=Path)
RESUME = "The finished trees are kept, and the same command resumes."


@click.command(cls=Command)
@click.option("--output", "-o", "folder", type=FOLDER, default="study", show_default=True, help="The study's folder.")
@options_of(StudySettings)
@methods_option(HEURISTICS)
@click.option("--time-limit", type=Amount(min=0), default=math.inf, metavar="S", help="Pause after so many seconds.")
@common.workers_options
def command(
    folder: Path,
    methods: tuple[AnyMethod, ...],
    time_limit: float,
    workers: int | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Run the study of §7, and write its tables and figures.

    Each tree is saved as it finishes. To resume, run the command again: settings left out are the folder's own.
    """
    from replica_dsl.research.study.experiment import run_study
    from replica_dsl.research.study.tables import print_study

    where, clock = common.where(workers, scheduler), Clock(time_limit)
    try:
        with spelt_as_flags(), _progress() as on_progress:
            study = run_study(folder, given(options), as_methods(methods), where, clock, on_progress, common.warn)
    except KeyboardInterrupt:
        tell(f"Interrupted. {RESUME}")
        sys.exit(Exit.INTERRUPTED)
    if not study.finished:
        tell(f"The time limit of {time_limit:g} s was reached. {RESUME}")
        sys.exit(Exit.UNDECIDED)
    print_study(study)
    click.echo(f"Wrote to {printable(str(folder))}: {', '.join(file.name for file in study.files)}")


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    from rich.progress import MofNCompleteColumn, Progress

    from replica_dsl.report.console import err

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=err, transient=True, disable=not sys.stderr.isatty()) as bar:

        def show(done: int, total: int) -> None:
            if not bar.tasks:  # added here, so that the trees of an earlier run do not count as speed
                bar.add_task("Trees", completed=done, total=total)
            bar.update(bar.task_ids[0], completed=done)

        yield show
