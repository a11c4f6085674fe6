"""`rpl explain`: why there is no placement, which limits bind, or why a node holds a replica or none."""

import click

from replica_dsl.cli import common, what_if
from replica_dsl.cli.usage import Command
from replica_dsl.questions.explaining import explain
from replica_dsl.questions.explaining.document import explanation_json
from replica_solvers.control.clock import Clock
from replica_solvers.model import Policy, Status


@click.command(cls=Command)
@click.argument("file")
@click.option("--node", metavar="NAME", help="Say why this node holds a replica, or why none.")
@common.policy_option
@what_if.options
@common.time_limit_option
@common.gap_option("Stop each search at this gap, such as 1%.")
@common.json_option
def command(file: str, node: str | None, policy: Policy | None, time_limit: float, gap: float, as_json: bool) -> None:
    """Say why there is no placement, which limits bind, or why a node has a replica.

    With no placement, shows a minimal conflict, the demand that cannot be served, the least change to a single value
    that gives a placement, and whether a looser policy has one. Otherwise shows what lifting each limit would save.
    With --node, solves with the opposite at that node, and shows the extra cost and what moves.
    """
    clock = Clock(time_limit)
    analysis = common.read_network(file, clock)
    with common.working("Explaining", clock):
        why = explain(analysis.instance, policy, node=node, time_limit=clock.left, gap=gap, cancel=clock.cancel)
    if as_json:
        common.write_output(None, explanation_json(why, analysis.network))
    else:
        from replica_dsl.report.explanation import long_form

        common.show(long_form(analysis.instance, why, analysis.network))
    unanswered = node is not None and (why.alternative is None or why.alternative.status is Status.UNKNOWN)
    common.leave(Status.UNKNOWN if unanswered and why.status is Status.FEASIBLE else why.status, clock)
