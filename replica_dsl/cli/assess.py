"""`rpl assess`: how good a given plan is, and when it breaks."""

import click

from replica_dsl.cli import common, what_if
from replica_dsl.cli.usage import Command
from replica_solvers.control.clock import Clock
from replica_solvers.model import Policy


@click.command(cls=Command)
@click.argument("file")
@click.argument("plan")
@common.column_option("count=Boxes")
@common.policy_option
@what_if.options
@common.time_limit_option
@common.gap_option("Stop the search for the optimum at this gap.")
@click.option("--all", "everything", is_flag=True, help="Show every change and every site.")
@common.json_option
def command(
    file: str,
    plan: str,
    columns: dict[str, str],
    policy: Policy | None,
    time_limit: float,
    gap: float,
    everything: bool,
    as_json: bool,
) -> None:
    """Say what a plan costs, how far it is from the optimum, and when it breaks.

    PLAN is a result of `rpl solve`, or a table with the column `node` and, where they apply, `server`, `count` and
    `object`. Its replicas and servers are fixed, and the assignment is found afresh. The report has the changes that
    lead to the optimum, the growth that the plan takes, and what the loss of each site leaves unserved.

    \b
    Example: rpl assess network.rpl today.csv --growth 1.3
    """
    clock = Clock(time_limit)
    from replica_dsl.cli.given_plan import read_given_plan
    from replica_dsl.questions.planning.assessing import assess_plan
    from replica_dsl.report.assessment import assessment_lines

    if file == plan == "-":
        raise click.UsageError("FILE and PLAN cannot both be standard input.")
    instance = common.read_network(file, clock).instance
    given, policy = read_given_plan(plan, instance, policy, clock, columns)
    with common.working("Assessing", clock) as clock:
        found = assess_plan(instance, given.plan, policy, clock, given.hint, gap)
    if as_json:
        common.write_output(None, found.to_json())
    else:
        common.show(assessment_lines(found, everything))
    common.leave(found.status, clock)
