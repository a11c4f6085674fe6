"""`rpl export`: a network in another program's format."""

from dataclasses import replace
from pathlib import Path

import click

from replica_dsl.cli import what_if
from replica_dsl.cli.common import policy_option, read_network, refuse_to_overwrite, write_output
from replica_dsl.cli.failures import tell
from replica_dsl.cli.usage import Command
from replica_dsl.exchange.basics.limits import MOST_CELLS
from replica_dsl.exchange.writing.instances import WRITERS
from replica_solvers.control.memory import collector_paused
from replica_solvers.methods.table import choose_policy
from replica_solvers.model import Instance, Policy

FORMATS = (*WRITERS, "lp", "mps")


@click.command("export", cls=Command)
@click.argument("file")
@click.option("--output", "-o", metavar="OUT", help="The file to write, instead of standard output.")
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="By default, the extension of OUT.")
@policy_option
@what_if.options
def command(file: str, output: str | None, format: str | None, policy: Policy | None) -> None:
    """Write a network as a graph, a table or an integer program.

    GraphML, node-link JSON and CSV hold the whole network, and `rpl import` reads them back as it was.
    LP and MPS hold the integer program for one policy.

    \b
    Example: rpl export video.rpl --output video.graphml
    """
    format = format or Path(output or "").suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise click.UsageError(f"Give --format, or an --output with one of these extensions: {', '.join(FORMATS)}.")
    refuse_to_overwrite([file], output)
    instance = read_network(file).instance
    with collector_paused():
        write_output(output, text := _text(instance, policy, format))
    if format == "csv" and text.count(",") > MOST_CELLS:
        tell(f"warning: `rpl import` reads no table of over {MOST_CELLS:,} cells; JSON holds this in far less room")


def _text(instance: Instance, policy: Policy | None, format: str) -> str:
    if format in WRITERS:
        return WRITERS[format](replace(instance, policy=policy) if policy else instance)
    from replica_solvers.mip import program_text

    return program_text(instance, choose_policy(instance, asked=policy), "lp" if format == "lp" else "mps")
