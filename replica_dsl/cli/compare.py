"""`rpl compare`: the policies and the heuristics side by side."""

from typing import Any

import click

from replica_dsl.cli.common import json_option, leave, read_network, time_limit_option, working, write_output
from replica_dsl.cli.usage import Command
from replica_dsl.documents import json_text
from replica_dsl.study.comparison import ComparisonRow, compare
from replica_solvers.clock import Clock
from replica_solvers.model import Policy, Status

FORMAT = "rpl-comparison/1"


@click.command(cls=Command)
@click.argument("file")
@time_limit_option
@json_option
def command(file: str, time_limit: float, as_json: bool) -> None:
    """Set each policy's optimum beside every heuristic.

    The time limit is for the whole table. The file's own policy plays no part.
    """
    clock = Clock(time_limit)
    instance = read_network(file, clock).instance
    with working("Comparing", clock) as clock:
        entries = compare(instance, clock)
    if as_json:
        write_output(None, json_text({"format": FORMAT, "rows": [_row(entry) for entry in entries]}))
    else:
        from replica_dsl.study.tables import print_comparison

        print_comparison(entries)
    leave(_verdict(entries), clock)


def _row(entry: ComparisonRow) -> dict[str, Any]:
    """Costs and bounds stay exact; ratios, which are seldom decimals, are rounded."""
    row = entry._asdict()
    rounded = {"gap": 9, "relative_cost": 9, "seconds": 3}
    return row | {key: round(float(row[key]), places) for key, places in rounded.items() if row[key] is not None}


def _verdict(entries: list[ComparisonRow]) -> Status:
    if any(entry.cost is not None for entry in entries):
        return Status.FEASIBLE
    impossible = any(entry.policy is Policy.MULTIPLE and entry.status == Status.INFEASIBLE for entry in entries)
    return Status.INFEASIBLE if impossible else Status.UNKNOWN
