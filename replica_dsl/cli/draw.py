"""`rpl draw`: the answer as a picture."""

import sys
import warnings
from pathlib import Path

import click

from replica_dsl.cli import common, what_if
from replica_dsl.cli.methods import MethodName, prints_aside
from replica_dsl.cli.usage import Command
from replica_dsl.common.text import printable
from replica_dsl.picture.formats import FORMATS, format_of
from replica_dsl.questions.own_methods.naming import AnyMethod
from replica_solvers.control.clock import Clock
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Policy


@click.command(cls=Command)
@click.argument("file")
@click.option("--output", "-o", default="-", metavar="OUT", help="A .svg, .png, .dot or .html file.")
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="Instead of the output's suffix.")
@click.option("--all", "whole", is_flag=True, help="Draw every vertex of a large tree, instead of an overview.")
@common.policy_option
@what_if.options
@click.option("--method", type=MethodName(METHODS), default="auto", metavar="M", help="As for rpl solve.")
@common.time_limit_option
def command(
    file: str,
    output: str,
    format: str | None,
    whole: bool,
    policy: Policy | None,
    method: AnyMethod,
    time_limit: float,
) -> None:
    """Draw the placement, or the conflict that rules one out.

    A large tree is drawn as an overview: its sites, the paths between them, and the rest summed.
    An HTML page is a whole report: all three policies, the tree to explore, and the table of sites.
    With no --output, an SVG goes to standard output.
    """
    clock = Clock(time_limit)
    from replica_dsl.picture.drawing import Style, draw_network

    format = format or ("svg" if output == "-" else format_of(output, "--format"))
    if format == "png" and output == "-" and sys.stdout.isatty():
        raise click.UsageError("A terminal cannot show a PNG; name a file with --output.")
    common.refuse_to_overwrite([file], output)
    instance = common.read_network(file, clock).instance
    style = Style(format, whole, title="Network" if file == "-" else Path(file).stem)
    with (
        common.working("Solving", clock) as clock,
        warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught,
        prints_aside(),
    ):
        picture, scene = draw_network(instance, policy, method, style, clock)
    common.write_output(output, picture)
    for warning in caught:
        common.tell(f"warning: {warning.message}")
    if output != "-":
        common.tell(f"{scene.verdict[0]} Drawn in {printable(output)}.")
    common.leave(scene.solution.status, clock)
