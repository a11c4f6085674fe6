"""What the commands share: options, input and output."""

import gc
import math
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from replica_dsl.cli import what_if
from replica_dsl.cli.alarm import cut_short
from replica_dsl.cli.failures import Exit as Exit
from replica_dsl.cli.failures import tell as tell
from replica_dsl.common.errors import InputError
from replica_dsl.common.files import write_atomically
from replica_dsl.common.text import printable
from replica_dsl.language.analysis import Analysis, analyse_source, read_source
from replica_dsl.language.limits import refuse_if_too_large_to_solve
from replica_solvers.control.clock import Clock
from replica_solvers.control.memory import collector_paused
from replica_solvers.model import Policy, Status

if TYPE_CHECKING:
    from rich.text import Text


class Amount(click.FloatRange):
    """A range of floats without NaN, which passes every comparison that Click makes."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value!r} is not a number.", param, ctx)
        return number


class Proportion(Amount):
    """From 0 to 1, or the same as a percentage."""

    def __init__(self) -> None:
        super().__init__(0, 1)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        text = str(value)
        number = Amount().convert(text.removesuffix("%"), param, ctx) / (100 if text.endswith("%") else 1)
        if not 0 <= number <= 1:
            self.fail(f"{text} is not between 0 and 1. For five per cent, write 0.05 or 5%.", param, ctx)
        return number


policy_option = click.option(
    "--policy",
    type=click.Choice(Policy, case_sensitive=False),
    help="Who may serve a client on its way up: the first replica, any one, or several. Overrides the file's.",
)
time_limit_option = click.option(
    "--time-limit", type=Amount(min=0), default=60, show_default=True, metavar="S", help="In seconds."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the whole answer as JSON.")


def gap_option(meaning: str) -> Callable[[Any], Any]:
    return click.option("--gap", type=Proportion(), default=0, metavar="G", help=meaning)


def _by_key(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for text in given:
        key, equals, heading = (part.strip() for part in text.partition("="))
        if not (key and equals):
            raise click.BadParameter(f"write KEY=HEADING, not {text!r}.")
        if columns.setdefault(key, heading) != heading:
            raise click.BadParameter(f"{key} is given twice.")
    return columns


def column_option(example: str) -> Callable[[Callable[..., Any]], Any]:
    help = f"The column that holds a key, as in {example}. With no heading, none does."
    return click.option("--column", "columns", metavar="KEY=HEADING", multiple=True, callback=_by_key, help=help)


def workers_options(command: Callable[..., None]) -> Callable[..., None]:
    on_cluster = click.option(
        "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler instead."
    )
    help = "Processes.  [default: one for each core]"
    return click.option("--workers", type=click.IntRange(min=1), metavar="N", help=help)(on_cluster(command))


def where(workers: int | None, scheduler: str | None) -> int | str | None:
    if workers and scheduler:
        raise click.UsageError("--workers is for this machine, and --scheduler for a cluster: give one of them.")
    return scheduler or workers


def warn(message: str) -> None:
    tell(f"warning: {printable(message)}")


def read_network(file: str, clock: Clock | None = None, *, as_written: bool = False) -> Analysis:
    """Reads a `.rpl` file, or standard input for `-`, and prints its warnings. Raises on its errors, or `OutOfTime`.

    A command that has a clock is going to solve, so a network that is too large for that is refused here. Unless it
    is wanted `as_written`, the instance is the one that the command's `--set` and `--growth` make of it.
    """
    findings = read_source(file)
    with reading(findings.source.name, clock or Clock(math.inf)):
        analysis = analyse_source(findings)
    instance = analysis.instance
    if clock:
        refuse_if_too_large_to_solve(instance)
    for warning in analysis.diagnostics:
        tell(warning.render())
    return analysis if as_written else replace(analysis, _instance=what_if.asked().applied(instance, analysis.network))


@contextmanager
def reading(name: str, clock: Clock) -> Iterator[None]:
    """Holds the parsing of an input to the time limit, though a small one is read even with no time left."""
    late = f"Undecided: the time limit of {clock.seconds:g} s was reached while reading {name}."
    with cut_short(clock.with_grace().seconds, late), collector_paused():
        yield
        gc.freeze()  # what was read stays to the end, so the cycle collector need never scan it


def write_output(output: str | None, content: str | bytes) -> None:
    """Writes to the file, or to standard output where there is none or it is `-`."""
    if output is None or output == "-":
        unwritten = memoryview(content.encode() if isinstance(content, str) else content)
        while unwritten:  # with PYTHONUNBUFFERED set, a signal or a full disk ends a write early and in silence
            unwritten = unwritten[sys.stdout.buffer.write(unwritten) :]
        sys.stdout.flush()
    else:
        write_atomically(output, content)


@contextmanager
def _cancel_on_interrupt(cancel: threading.Event) -> Iterator[None]:
    """Turns the first Ctrl-C into the event, so that work can end with what it has. A second one is not caught."""

    def interrupted(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, interrupted)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def working(activity: str | Callable[[], str], clock: Clock) -> Iterator[Clock]:
    """Long work as a person follows it: the clock that is given shows progress, and Ctrl-C stops it.

    From here to the end of the command the first Ctrl-C only stops the clock, so that no answer is left half written.
    """
    if not clock.cancel.is_set():
        click.get_current_context().with_resource(_cancel_on_interrupt(clock.cancel))
    if not sys.stderr.isatty():  # only a terminal gets the live line
        yield replace(clock, on_progress=None)
        return
    from replica_dsl.report.progress import progress_line

    with progress_line(activity) as line:
        yield replace(clock, on_progress=line.update)


def show(lines: Iterable["Text"], aside: bool = False) -> None:
    """On standard output, or `aside` on standard error."""
    from replica_dsl.report.console import err, out

    (err if aside else out).show(lines)


def refuse_to_overwrite(inputs: Iterable[str | None], *outputs: str | None) -> None:
    """Before any long work, makes sure that each output can be a file of its own."""
    taken = {Path(path).resolve() for path in inputs if path and path != "-"}
    for output in outputs:
        if output is None or output == "-":
            continue
        if (target := Path(output).resolve()) in taken:
            raise InputError(f"{output}: error: this command already reads or writes that file; choose another name")
        if target.is_dir() or not target.parent.is_dir():
            fault = "this is a folder" if target.is_dir() else "its folder does not exist"
            raise InputError(f"{output}: error: cannot write here: {fault}")
        taken.add(target)


def leave(outcome: Status | Exit, clock: Clock) -> NoReturn:
    exits = {Status.INFEASIBLE: Exit.NO, Status.UNKNOWN: Exit.UNDECIDED}
    code = outcome if isinstance(outcome, Exit) else exits.get(outcome, Exit.OK)
    sys.exit(Exit.INTERRUPTED if clock.cancel.is_set() else code)
