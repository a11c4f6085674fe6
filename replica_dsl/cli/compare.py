"""`rpl compare`: the policies and the heuristics side by side."""

import click

from replica_dsl.cli import common, what_if
from replica_dsl.cli.methods import methods_option, prints_aside
from replica_dsl.cli.usage import Command
from replica_dsl.questions.own_methods.naming import AnyMethod, as_methods
from replica_dsl.research.study.comparison import ComparisonRow, compare, comparison_json
from replica_solvers.control.clock import Clock
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Policy, Status


@click.command(cls=Command)
@click.argument("file")
@click.option("--policy", type=click.Choice(Policy, case_sensitive=False), help="Compare under this policy alone.")
@methods_option(METHODS)
@what_if.options
@common.time_limit_option
@common.json_option
def command(file: str, policy: Policy | None, methods: tuple[AnyMethod, ...], time_limit: float, as_json: bool) -> None:
    """Set each policy's optimum beside every heuristic.

    The time limit is for the whole table. The file's own policy plays no part.
    """
    clock = Clock(time_limit)
    instance = common.read_network(file, clock).instance
    with common.working("Comparing", clock) as clock, prints_aside():
        rows = compare(instance, clock, as_methods(methods), policy)
    if as_json:
        common.write_output(None, comparison_json(rows))
    else:
        from replica_dsl.research.study.tables import print_comparison

        print_comparison(rows)
    common.leave(_verdict(rows, policy or Policy.MULTIPLE), clock)


def _verdict(rows: list[ComparisonRow], loosest: Policy) -> Status:
    if any(row.cost is not None for row in rows):
        return Status.FEASIBLE
    impossible = any(row.policy is loosest and row.status == Status.INFEASIBLE for row in rows)
    return Status.INFEASIBLE if impossible else Status.UNKNOWN
