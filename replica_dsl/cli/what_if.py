"""`--set`, `--growth`, `--survive` and `--reach`. A command that has them gets them applied by `read_network`."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from replica_dsl.language import parse_number
from replica_dsl.questions.planning.settings import LOSSES, refuse_change
from replica_dsl.questions.planning.what_if import WhatIf
from replica_solvers.model import Reach
from replica_solvers.model.decimals import decimal_text

Function = TypeVar("Function", bound=Callable[..., Any])

KEY = "replica_dsl.what_if"  # in Click's context


def asked() -> WhatIf:
    context = click.get_current_context(silent=True)
    what_if: WhatIf = context.meta.get(KEY, WhatIf()) if context else WhatIf()
    return what_if


def as_options() -> list[str]:
    """The words that ask another command for the same."""
    settings, growth, survive, reach = asked()
    words = [word for setting in settings for word in ("--set", setting)]
    words += ["--survive", survive] if survive else []
    words += ["--reach", reach] if reach else []
    return words if growth == 1 else [*words, "--growth", decimal_text(growth)]


def _keep(context: click.Context, option: click.Parameter, value: Any) -> None:
    context.meta[KEY] = asked()._replace(**{str(option.name): value})


def _keep_growth(context: click.Context, option: click.Parameter, text: str | None) -> None:
    if text is not None and text.strip().endswith("%"):
        raise click.BadParameter("it is a factor: for 30% more, write 1.3.")
    try:
        refuse_change(text or "")
        _keep(context, option, 1 if text is None else parse_number(text))
    except ValueError as fault:
        raise click.BadParameter(f"{fault}.") from None


def options(command: Function) -> Function:
    growth = click.option(
        "--growth", metavar="F", callback=_keep_growth, expose_value=False, help="Multiply every demand by this factor."
    )
    settings = click.option(
        "--set",
        "settings",
        metavar="TEXT",
        multiple=True,
        callback=_keep,
        expose_value=False,
        help="Replace values for this run: 'qos=5' everywhere, or a statement such as 'node lyon pinned=true'.",
    )
    survive = click.option(
        "--survive",
        type=click.Choice(list(map(str, LOSSES)), case_sensitive=False),
        callback=_keep,
        expose_value=False,
        help="Serve all demand after the loss of any one site or server. Overrides the file's.",
    )
    reach = click.option(
        "--reach",
        type=click.Choice(list(map(str, Reach)), case_sensitive=False),
        callback=_keep,
        expose_value=False,
        help="Serve from the nodes on the way to the root, or from any node, over all links. Overrides the file's.",
    )
    return settings(growth(survive(reach(command))))
