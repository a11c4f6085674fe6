"""`rpl sweep`: how the optimum moves with one value."""

from functools import partial
from pathlib import Path

import click

from replica_dsl.cli import common, what_if
from replica_dsl.cli.methods import MethodName, prints_aside
from replica_dsl.cli.usage import Command
from replica_dsl.common.errors import InputError
from replica_dsl.questions.own_methods.naming import AnyMethod
from replica_dsl.questions.planning.sweeping import SweepResult, Variation, sweep_over, values_in
from replica_solvers.control.clock import Clock
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Policy

FORMATS = ("svg", "png", "pdf", "csv", "json")


def _once(_: click.Context, option: click.Parameter, given: tuple[str, ...]) -> str:
    """Click would keep the last, and pass over the others."""
    if given[1:]:
        raise click.UsageError(
            f"--{option.name} is given {len(given)} times, and a sweep varies one thing. "
            "Fix the other with --set or --growth, and sweep once for each of its values."
        )
    return "".join(given)


_single_option = partial(click.option, required=True, multiple=True, callback=_once)


@click.command(cls=Command)
@click.argument("file")
@_single_option("--vary", metavar="WHAT", help="growth, policy, or what --set takes without its value.")
@_single_option("--values", metavar="LIST", help="Such as 4,6,10; or FROM:TO:STEP, such as 1:2:0.25.")
@common.policy_option
@what_if.options
@click.option("--method", type=MethodName(METHODS), default="auto", metavar="M", help="As for rpl solve.")
@common.time_limit_option
@common.gap_option("Leave each point at this gap, such as 1%.")
@common.workers_options
@common.json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print the table as CSV.")
@click.option("--output", "-o", metavar="OUT", help="Also write a chart (.svg, .png, .pdf), or a .csv or .json file.")
def command(
    file: str,
    vary: str,
    values: str,
    policy: Policy | None,
    method: AnyMethod,
    time_limit: float,
    gap: float,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    as_csv: bool,
    output: str | None,
) -> None:
    """Show how the optimum moves with QoS, growth, a budget or any other value.

    The time limit is for all the points together. It and Ctrl-C both end with the points so far.

    \b
    Examples: rpl sweep network.rpl --vary qos --values 4,6,10 --output qos.svg
              rpl sweep network.rpl --vary 'budget sites' --values 10:50:10
    """
    clock = Clock(time_limit)
    from replica_dsl.report.sweep import sweep_lines

    if as_json and as_csv:
        raise click.UsageError("--json and --csv each fill standard output; choose one.")
    format = Path(output or "").suffix.lower().removeprefix(".")
    if output is not None and format not in FORMATS:
        raise InputError(f"{output}: error: the name must end in .svg, .png, .pdf, .csv or .json")
    common.refuse_to_overwrite([file], output)
    texts, where = values_in(values), common.where(workers, scheduler)
    analysis = common.read_network(file, clock, as_written=True)
    variation = Variation(analysis.instance, vary, what_if.asked(), analysis.network)
    activity = ["Sweeping"]
    with common.working(lambda: activity[-1], clock) as clock, prints_aside():

        def announce(place: int) -> None:
            activity.append(f"Point {place + 1} of {len(texts)}, at {texts[place]} ·")

        sweep = sweep_over(
            variation, texts, policy, clock, method=method, gap=gap, where=where, on_point=announce, warn=common.warn
        )
    try:
        if as_json or as_csv:
            common.write_output(None, _content(sweep, "json" if as_json else "csv"))
        else:
            common.show(sweep_lines(sweep))
    finally:  # a reader that closes the pipe early still gets its file
        if output is not None:
            common.write_output(output, _content(sweep, format))
    common.leave(sweep.status, clock)


def _content(sweep: SweepResult, format: str) -> str | bytes:
    if format == "json":
        return sweep.to_json()
    if format == "csv":
        from replica_dsl.report.sweep import sweep_csv

        return sweep_csv(sweep)
    from replica_dsl.picture.chart import chart

    return chart(sweep, format)
