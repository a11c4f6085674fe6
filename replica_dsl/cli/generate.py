"""`rpl generate`: a seeded random tree."""

from collections.abc import Callable
from typing import Any

import click

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.cli.common import Amount, Share, refuse_to_overwrite, write_output
from replica_dsl.cli.usage import Command
from replica_dsl.language import dumps, parse_number
from replica_dsl.study.generator import ATTACHMENTS, DEMANDS, SHAPES, Recipe, generate
from replica_solvers.model import Policy, Updates

SHARE = Share()


def _option(name: str, kind: Any, metavar: str | None, description: str) -> Callable[[Any], Any]:
    default = getattr(Recipe(), name.replace("-", "_"))
    default = default if default is None else str(default)
    return click.option(f"--{name}", type=kind, default=default, show_default=True, metavar=metavar, help=description)


@click.command(cls=Command)
@_option("size", click.IntRange(2, 2_000_000), "N", "Nodes and clients together.")
@_option("seed", int, "N", "The same options and seed give the same file.")
@_option("load", Amount(0, 1000), "λ", "All requests over all capacity.")
@_option("shape", click.Choice(list(SHAPES)), None, "How nodes choose their parents.")
@_option("node-share", SHARE, "S", "The share of the vertices that are nodes.")
@_option("attach", click.Choice(ATTACHMENTS), None, "Clients under childless nodes only, or under any node.")
@_option("demand", click.Choice(list(DEMANDS)), None, "The distribution of the requests.")
@_option("capacity", click.IntRange(1, 10**12), "W", "The mean capacity of a node.")
@_option("heterogeneity", SHARE, "H", "Capacities lie within W × (1 ± H).")
@_option("latency", click.IntRange(1, 10**6), "N", "Latencies lie between 1 and N.")
@_option("qos", SHARE, "T", "Tightness: at 0 there is no QoS, at 1 a client reaches only its parent.")
@_option("bandwidth", SHARE, "T", "Tightness: at 0 there is no limit, at 1 a link carries only what must cross it.")
@_option("objects", click.IntRange(0, 1000), "N", "Object types, of falling popularity.")
@_option("read", parse_number, "X", "The weight of the read cost.")
@_option("write", parse_number, "X", "The weight of the write cost; the root writes once.")
@_option("updates", click.Choice(Updates, case_sensitive=False), None, "The tree that carries the writes.")
@_option("service", click.IntRange(0, 10**6), "N", "Service times lie between 0 and N.")
@_option("pinned", SHARE, "S", "The share of the nodes that are pinned, the root first.")
@_option("policy", click.Choice(Policy, case_sensitive=False), None, "The policy line of the file.")
@click.option("--output", "-o", metavar="FILE", help="Write here instead of to standard output.")
def command(output: str | None, **options: Any) -> None:
    """Write a random tree.

    The tree may have no placement: that grows likelier with the load and the tightness.
    """
    refuse_to_overwrite((), output)
    recipe = Recipe(**options)
    write_output(output, dumps(generate(recipe), header=_command_line(recipe)))


def _command_line(recipe: Recipe) -> str:
    """The command that writes this tree again."""
    words = ["rpl generate"]
    for name, value in vars(recipe).items():
        if name in ("size", "seed") or value != getattr(Recipe(), name):
            words.append(f"--{name.replace('_', '-')} {decimal_text(value) if name in ('read', 'write') else value}")
    return " ".join(words)
