"""`--stats` and `--tune`: what each round of a search achieved, and other values for the solvers' parameters."""

from collections.abc import Callable

import click

from replica_dsl.cli import common
from replica_solvers.control.clock import RoundStatistics
from replica_solvers.control.parameters import DEFAULTS, Parameters
from replica_solvers.model import Unsupported
from replica_solvers.model.decimals import decimal_text

LINE = "{:<18} {:>8} {:>11} {:>18} {:>18}"
SWITCHED = {"on": 1, "true": 1, "off": 0, "false": 0}


def round_printer() -> Callable[[RoundStatistics], None]:
    """Prints the heading now, and gives the function that prints a round."""

    def print_round(round_: RoundStatistics) -> None:
        labels = "" if round_.labels is None else f"{round_.labels:,}"
        amounts = ("" if amount is None else decimal_text(amount) for amount in (round_.cost, round_.lower_bound))
        common.tell(LINE.format(round_.name, f"{round_.seconds:.3f}", labels, *amounts).rstrip())

    common.tell(LINE.format("round", "seconds", "labels", "cost", "bound"))
    return print_round


def _tuned(_context: click.Context, _: click.Parameter, settings: tuple[str, ...]) -> Parameters:
    parameters = DEFAULTS
    for setting in settings:
        name, _equals, text = setting.partition("=")
        try:
            parameters = parameters.tuned(**{name: SWITCHED[text] if text in SWITCHED else float(text)})
        except Unsupported as refusal:
            raise click.BadParameter(str(refusal)) from None
        except ValueError:
            raise click.BadParameter(f'"{setting}" is not NAME=VALUE, with a number, on or off') from None
    return parameters


tune_option = click.option(
    "--tune",
    "parameters",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_tuned,
    help="Change a parameter of the solvers, such as pruning=off.",
)
