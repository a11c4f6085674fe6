"""`--column`, for the commands that read tables."""

from collections.abc import Callable
from typing import Any

import click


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
