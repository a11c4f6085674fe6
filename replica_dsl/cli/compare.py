"""`rpl compare`: the policies and the heuristics side by side."""

import sys
import time
from typing import Any

import click

from replica_dsl.cli.common import (
    Exit,
    cancel_on_interrupt,
    json_option,
    progress_shown,
    read_network,
    time_limit_option,
    write_output,
)
from replica_dsl.documents import json_text
from replica_dsl.study.comparison import Entry, compare
from replica_solvers.model import Policy, Status

FORMAT = "rpl-comparison/1"


@click.command()
@click.argument("file")
@time_limit_option
@json_option
def command(file: str, time_limit: float, as_json: bool) -> None:
    """Set the three policies' optima and every heuristic side by side.

    The time limit is for the whole table. The file's own policy plays no part.
    """
    deadline = time.monotonic() + time_limit
    instance = read_network(file).instance
    with cancel_on_interrupt() as cancel, progress_shown("Comparing"):
        entries = compare(instance, deadline - time.monotonic(), cancel)
    if as_json:
        write_output(None, json_text({"format": FORMAT, "rows": [_row(entry) for entry in entries]}))
    else:
        from replica_dsl.study.tables import print_comparison

        print_comparison(entries)
    sys.exit(Exit.INTERRUPTED if cancel.is_set() else _verdict(entries))


def _row(entry: Entry) -> dict[str, Any]:
    """Costs and bounds stay exact; ratios, which are seldom decimals, are rounded."""
    row = entry._asdict()
    rounded = {"gap": 9, "relative_cost": 9, "seconds": 3}
    return row | {key: round(float(row[key]), places) for key, places in rounded.items() if row[key] is not None}


def _verdict(entries: list[Entry]) -> Exit:
    if any(entry.cost is not None for entry in entries):
        return Exit.OK
    impossible = any(entry.policy is Policy.MULTIPLE and entry.status == Status.INFEASIBLE for entry in entries)
    return Exit.NO if impossible else Exit.UNDECIDED
