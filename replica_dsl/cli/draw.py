"""`rpl draw`: the answer as a picture."""

import sys
import time
import warnings
from pathlib import Path

import click

from replica_dsl.cli.common import (
    Exit,
    cancel_on_interrupt,
    policy_option,
    progress_shown,
    read_network,
    time_limit_option,
    write_output,
)
from replica_dsl.cli.solve import EXITS
from replica_dsl.errors import InputError
from replica_dsl.report.text import printable
from replica_solvers.methods import METHODS, choose_policy
from replica_solvers.model import Policy
from replica_solvers.search import Options

FORMATS = ("svg", "png", "dot", "html")
SUFFIXES = {f".{format}": format for format in FORMATS} | {".gv": "dot", ".htm": "html"}


@click.command()
@click.argument("file")
@click.option("--output", "-o", metavar="F", help="A .svg, .png, .dot or .html file, instead of standard output.")
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="Instead of the output's suffix.")
@policy_option
@click.option(
    "--method",
    type=click.Choice(list(METHODS), case_sensitive=False),
    default="auto",
    metavar="M",
    help="As for rpl solve.",
)
@time_limit_option
def command(
    file: str, output: str | None, format: str | None, policy: Policy | None, method: str, time_limit: float
) -> None:
    """Draw the placement, or the conflict that rules one out.

    An HTML page is interactive, holds all three policies, and needs no network.
    """
    from replica_dsl.picture.drawing import page_policies, render, solve_scenes

    deadline = time.monotonic() + time_limit
    output = None if output == "-" else output
    format = format or _format_of(output)
    _check_destination(file, output, format)
    instance = read_network(file).instance
    policy = choose_policy(instance, method, policy)
    with cancel_on_interrupt() as cancel, progress_shown("Solving") as update:
        options = Options(time_limit=max(0, deadline - time.monotonic()), cancel=cancel, on_progress=update)
        policies = page_policies(method, policy) if format == "html" else [policy]
        scenes = solve_scenes(instance, policies, method, options)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        write_output(output, render(scenes, policy, format, title="Network" if file == "-" else Path(file).stem))
    for warning in caught:
        click.echo(f"warning: {warning.message}", err=True)
    if output:
        click.echo(f"{scenes[policy].verdict[0]} Drawn in {printable(output)}.", err=True)
    sys.exit(Exit.INTERRUPTED if cancel.is_set() else EXITS[scenes[policy].solution.status])


def _format_of(output: str | None) -> str:
    if output is None:
        return "svg"
    if format := SUFFIXES.get(Path(output).suffix.lower()):
        return format
    raise InputError(f"{output}: error: the name must end in .svg, .png, .dot or .html, unless --format is given")


def _check_destination(file: str, output: str | None, format: str) -> None:
    """Refuses before the solve, which may be long."""
    if output is None:
        if format == "png" and sys.stdout.isatty():
            raise InputError("a PNG cannot be shown in a terminal; name a file with --output")
    elif not Path(output).parent.is_dir():
        raise InputError(f"{output}: error: there is no folder {Path(output).parent}")
    elif Path(output).resolve() == Path(file).resolve():
        raise InputError(f"{output}: error: the picture would replace the network; choose another --output")
