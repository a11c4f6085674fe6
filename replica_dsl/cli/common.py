"""What the commands share: options, input and output."""

import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from replica_dsl.cli.failures import Exit as Exit
from replica_dsl.files import write_atomically
from replica_dsl.language import Analysis, analyse_file
from replica_solvers.model import Policy
from replica_solvers.search import Progress


class Amount(click.FloatRange):
    """A range of floats without NaN, which passes every comparison that Click makes."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if math.isnan(number := super().convert(value, param, ctx)):
            self.fail(f"{value!r} is not a number.", param, ctx)
        return number


policy_option = click.option(
    "--policy", type=click.Choice(Policy, case_sensitive=False), help="The access policy, instead of the file's."
)
time_limit_option = click.option(
    "--time-limit", type=Amount(min=0), default=60, show_default=True, metavar="S", help="In seconds."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print the whole answer as JSON.")


def read_network(file: str) -> Analysis:
    """Reads a `.rpl` file, or standard input for `-`, and prints its warnings. `.instance` raises on its errors."""
    analysis = analyse_file(file)
    analysis.instance  # noqa: B018
    for warning in analysis.diagnostics:
        click.echo(warning.render(), err=True)
    return analysis


def write_output(output: str | None, content: str | bytes) -> None:
    """Writes to the file, or to standard output where there is none or it is `-`."""
    if output is None or output == "-":
        sys.stdout.buffer.write(content.encode() if isinstance(content, str) else content)
    else:
        write_atomically(output, content)


@contextmanager
def cancel_on_interrupt() -> Iterator[threading.Event]:
    """Turns the first Ctrl-C into an event, so that work can end with what it has. A second one is not caught."""
    cancel = threading.Event()

    def interrupted(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, interrupted)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def progress_shown(activity: str) -> Iterator[Callable[[Progress], None] | None]:
    """Shows a live line, on a terminal only, and gives the function that updates its cost and bound."""
    if not sys.stderr.isatty():
        yield None
        return
    from replica_dsl.report.progress import progress_line

    with progress_line(activity) as line:
        yield line.update
