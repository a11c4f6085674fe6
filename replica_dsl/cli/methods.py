"""`--method`, which takes one of rpl's methods or one of the user's own."""

import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, redirect_stdout
from typing import Any

import click

from replica_dsl.questions.own_methods.naming import as_method


class MethodName(click.Choice[str]):
    def __init__(self, names: Iterable[str]) -> None:
        super().__init__(list(names), case_sensitive=False)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if ":" in value:
            with prints_aside():
                return as_method(value)
        try:
            return super().convert(value, param, ctx)
        except click.BadParameter as error:
            self.fail(f"{error.message} Name a method of your own as module:function.", param, ctx)


def methods_option(names: Iterable[str]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    text = "Add a method of your own, as module:function; or keep only the heuristics so named. May be repeated."
    return click.option("--method", "methods", type=MethodName(names), multiple=True, metavar="M", help=text)


def prints_aside() -> AbstractContextManager[Any]:
    """What a user's code prints must not end up in the JSON."""
    return redirect_stdout(sys.stderr)
