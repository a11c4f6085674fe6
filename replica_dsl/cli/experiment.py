"""`rpl experiment`: the study of §7."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from replica_dsl.cli.common import Amount, Exit, Share
from replica_dsl.cli.failures import tell
from replica_dsl.cli.usage import Command
from replica_dsl.errors import InputError
from replica_dsl.report.text import printable
from replica_dsl.study.folder import MANIFEST, saved_settings, settle
from replica_dsl.study.options import option_text
from replica_dsl.study.recipe import DEMANDS, SHAPES
from replica_dsl.study.trials import GENERATORS, LIMITS, SERVERS, StudySettings


def _several(kind: Callable[[str], Any]) -> Callable[[str], tuple[Any, ...]]:
    """The type of values with commas between them. Their order and their repeats make no other study."""
    order = kind.choices.index if isinstance(kind, click.Choice) else None
    return lambda text: tuple(sorted({kind(word.strip()) for word in text.split(",")}, key=order))


FOLDER = click.Path(file_okay=False, path_type=Path)
SETTINGS: dict[str, tuple[Any, str | None, str]] = {
    "seed": (click.INT, "N", "Decides every tree."),
    "trees": (click.IntRange(1, 10_000), "N", "Trees for each load."),
    "loads": (_several(Amount(0, 1, min_open=True)), "λ,…", "All requests over all capacity."),
    "min_size": (click.IntRange(2, 100_000), "N", "The fewest vertices of a tree."),
    "max_size": (click.IntRange(2, 100_000), "N", "The most vertices of a tree."),
    "generators": (
        _several(click.Choice(list(GENERATORS))),
        "G,…",
        "edge: a tenth are nodes, with clients under childless ones; spread: a third, with clients under any.",
    ),
    "servers": (_several(click.Choice(SERVERS)), "S,…", "equal or mixed capacities."),
    "limits": (_several(click.Choice(LIMITS)), "L,…", "none (as in the paper), qos, bandwidth or both."),
    "shape": (click.Choice(list(SHAPES)), None, "How nodes choose their parents."),
    "demand": (click.Choice(list(DEMANDS)), None, "The distribution of the requests."),
    "heterogeneity": (Share(), "H", "Mixed capacities lie within 1000 × (1 ± H)."),
    "tightness": (Share(), "T", "Of QoS and bandwidth, as in rpl generate."),
    "effort": (click.IntRange(min=0), "N", "Rounds that the engine may spend on proving an optimum."),
}


def _setting_options(function: Callable[..., None]) -> Callable[..., None]:
    """They have no default for Click, since one that is left out is the folder's own."""
    for name, (kind, metavar, description) in reversed(SETTINGS.items()):
        text = f"{description}  [default: {option_text(getattr(StudySettings(), name))}]"
        function = click.option(f"--{name.replace('_', '-')}", type=kind, metavar=metavar, help=text)(function)
    return function


@click.command(cls=Command)
@click.option("--output", "-o", "folder", type=FOLDER, default="study", show_default=True, help="The study's folder.")
@_setting_options
@click.option("--workers", type=click.IntRange(min=1), metavar="N", help="Processes.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler instead.")
def command(folder: Path, workers: int | None, scheduler: str | None, **options: Any) -> None:
    """Run the study of §7, and write its tables and figures.

    Each tree is saved as it finishes. To resume, run the command again: settings left out are the folder's own.
    """
    from replica_dsl.study.experiment import complete, publish
    from replica_dsl.study.tables import print_study
    from replica_dsl.study.workers import usable_cores

    if workers and scheduler:
        raise click.UsageError("--workers is for this machine, and --scheduler for a cluster: give one of them.")
    settings = settle(folder, _saved(folder), {name: value for name, value in options.items() if value is not None})
    try:
        with _progress() as on_progress:
            records = complete(folder, settings, scheduler or workers or usable_cores(), on_progress, _warn)
    except KeyboardInterrupt:
        tell("Interrupted. The finished trees are kept, and the same command resumes.")
        sys.exit(Exit.INTERRUPTED)
    points, files = publish(folder, settings, records)
    print_study(points)
    click.echo(f"Wrote to {printable(str(folder))}: {', '.join(files)}")


def _warn(message: str) -> None:
    tell(f"warning: {printable(message)}")


def _saved(folder: Path) -> StudySettings | None:
    """The folder's settings, held to the same rules as the options."""
    if (saved := saved_settings(folder)) is None:
        return None
    try:
        return StudySettings(**{name: kind(option_text(saved[name])) for name, (kind, _, _) in SETTINGS.items()})
    except click.BadParameter as error:
        raise InputError(f"{folder / MANIFEST} is damaged: {error.message}") from error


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
