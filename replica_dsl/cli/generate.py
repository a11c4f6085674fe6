"""`rpl generate`: a seeded random tree."""

from typing import Any

import click

from replica_dsl.cli.common import refuse_to_overwrite, write_output
from replica_dsl.cli.declared import given, options_of, spelt_as_flags
from replica_dsl.cli.usage import Command
from replica_dsl.language import dumps
from replica_dsl.research.study.generator import generate
from replica_dsl.research.study.recipe import Recipe


@click.command(cls=Command)
@options_of(Recipe)
@click.option("--output", "-o", metavar="FILE", help="Write here instead of to standard output.")
def command(output: str | None, **options: Any) -> None:
    """Write a random tree.

    The tree may have no placement: that grows likelier with the load and the tightness. With --servers, --titles,
    --disk or a budget it always has one, under each policy, as nodes are enlarged where that is needed.
    """
    refuse_to_overwrite((), output)
    with spelt_as_flags():
        recipe = Recipe(**given(options))
        write_output(output, dumps(generate(recipe), header=recipe.command_line()))
