"""`rpl draw`: the answer as a picture."""

import sys

import click

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.cli import common, outputs, what_if
from replica_dsl.cli.methods import MethodName, prints_aside
from replica_dsl.cli.usage import Command
from replica_dsl.common.text import printable
from replica_dsl.picture.formats import FORMATS, format_of
from replica_dsl.questions.own_methods.naming import AnyMethod
from replica_solvers.control.clock import Clock
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Instance, Policy


@click.command(cls=Command)
@click.argument("file")
@click.option("--output", "-o", default="-", metavar="OUT", help="A .svg, .png, .dot, .html or .pdf file.")
@click.option("--format", type=click.Choice(FORMATS, case_sensitive=False), help="Instead of the output's suffix.")
@click.option("--all", "whole", is_flag=True, help="Draw every vertex of a large tree, instead of an overview.")
@click.option("--map", "on_map", is_flag=True, help="Draw the map, from lat and lon, instead of the tree.")
@click.option("--plan", metavar="PLAN", help="Draw this plan or saved result, as rpl assess reads it, without solving.")
@common.column_option("count=Boxes")
@common.policy_option
@what_if.options
@click.option("--method", type=MethodName(METHODS), default="auto", metavar="M", help="As for rpl solve.")
@common.time_limit_option
def command(
    file: str,
    output: str,
    format: str | None,
    whole: bool,
    on_map: bool,
    plan: str | None,
    columns: dict[str, str],
    policy: Policy | None,
    method: AnyMethod,
    time_limit: float,
) -> None:
    """Draw the placement, or the conflict that rules one out.

    A large tree is drawn as an overview: its sites, the paths between them, and the rest summed.
    A PDF is a whole report: what to buy, the map, and the sites. An HTML page adds the other policies, and the tree
    to explore.
    With no --output, an SVG goes to standard output.
    """
    clock = Clock(time_limit)
    from replica_dsl.picture.drawing import Style, draw_network, draw_result

    format = format or ("svg" if output == "-" else format_of(output, "--format"))
    if format in ("png", "pdf") and output == "-" and sys.stdout.isatty():
        raise click.UsageError(f"A terminal cannot show a {format.upper()}; name a file with --output.")
    if plan and method != "auto":
        raise click.UsageError("--plan is drawn without solving, so it takes no --method.")
    if columns and not plan:
        raise click.UsageError("--column is for the table that --plan names.")
    if file == plan == "-":
        raise click.UsageError("FILE and PLAN cannot both be standard input.")
    common.refuse_to_overwrite([file, plan], output)
    instance = common.read_network(file, clock).instance
    style = Style(format, whole, outputs.title_of(file), on_map, outputs.inputs_of(file, plan))
    style.require_suitable(instance)
    given = _given(instance, plan, columns, policy, clock) if plan else None
    with outputs.warnings_told(), common.working("Drawing" if given else "Solving", clock) as clock, prints_aside():
        picture, scene = (
            draw_result(given, style, clock) if given else draw_network(instance, policy, method, style, clock)
        )
    common.write_output(output, picture)
    if output != "-":
        common.tell(f"{scene.findings[0]} Drawn in {printable(output)}.")
    common.leave(scene.solution.status, clock)


def _given(
    instance: Instance, plan: str, columns: dict[str, str], policy: Policy | None, clock: Clock
) -> CheckedResult:
    """The plan as an answer that claims only to work. One that does not work ends the command, with the reason."""
    from replica_dsl.cli.given_plan import read_given_plan
    from replica_dsl.questions.planning.assessing import assign_plan
    from replica_dsl.report.assessment import MOST_ROWS, plan_verdict

    given, policy = read_given_plan(plan, instance, policy, clock, columns)
    with common.working("Assigning", clock) as clock:
        found = assign_plan(instance, given.plan, policy, clock, given.hint)
    if found.placement is None:
        common.show(plan_verdict(found, MOST_ROWS, "rpl assess --all"), aside=True)
        common.tell("Nothing was drawn.")
        common.leave(found.status, clock)
    status, cost, placement, terms = found.status, found.cost, found.placement, found.terms
    return CheckedResult(
        policy=policy, method="plan", status=status, cost=cost, placement=placement, instance=instance, terms=terms
    )
