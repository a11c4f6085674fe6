"""`rpl draw`: the answer as a picture."""

import sys
import warnings
from pathlib import Path

import click

from replica_dsl.cli import common
from replica_dsl.cli.usage import Command
from replica_dsl.errors import InputError
from replica_dsl.report.text import printable
from replica_solvers.clock import Clock
from replica_solvers.methods import METHODS, choose_policy
from replica_solvers.model import Policy

FORMATS = ("svg", "png", "dot", "html")
SUFFIXES = {f".{format}": format for format in FORMATS} | {".gv": "dot", ".htm": "html"}
METHOD = click.Choice(list(METHODS), case_sensitive=False)


@click.command(cls=Command)
@click.argument("file")
@click.option("--output", "-o", default="-", metavar="OUT", help="A .svg, .png, .dot or .html file.")
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="Instead of the output's suffix.")
@common.policy_option
@click.option("--method", type=METHOD, default="auto", metavar="M", help="As for rpl solve.")
@common.time_limit_option
def command(file: str, output: str, format: str | None, policy: Policy | None, method: str, time_limit: float) -> None:
    """Draw the placement, or the conflict that rules one out.

    An HTML page is interactive, holds all three policies, and needs no network.
    With no --output, an SVG goes to standard output.
    """
    clock = Clock(time_limit)
    from replica_dsl.picture.drawing import page_policies, render, solve_scenes
    from replica_dsl.picture.pace import abridged, before_drawing

    format = format or _format_of(output)
    if format == "png" and output == "-" and sys.stdout.isatty():
        raise click.UsageError("A terminal cannot show a PNG; name a file with --output.")
    common.refuse_to_overwrite([file], output)
    instance = common.read_network(file, clock).instance
    policy = choose_policy(instance, method, policy)
    with common.working("Solving", clock) as clock:
        policies = page_policies(method, policy) if format == "html" else [policy]
        scenes = solve_scenes(instance, policies, method, before_drawing(instance, format, clock))

    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        scenes = abridged(scenes, instance, format, clock)
        picture = render(scenes, policy, format, title="Network" if file == "-" else Path(file).stem)
    common.write_output(output, picture)
    for warning in caught:
        common.tell(f"warning: {warning.message}")
    if output != "-":
        common.tell(f"{scenes[policy].verdict[0]} Drawn in {printable(output)}.")
    common.leave(scenes[policy].solution.status, clock)


def _format_of(output: str) -> str:
    if format := "svg" if output == "-" else SUFFIXES.get(Path(output).suffix.lower()):
        return format
    raise InputError(f"{output}: error: the name must end in .svg, .png, .dot or .html, unless --format is given")
