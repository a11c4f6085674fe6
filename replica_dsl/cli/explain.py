"""`rpl explain`: why there is no placement, and the smallest change that gives one."""

from typing import Any

import click

from replica_dsl.cli import common
from replica_dsl.cli.usage import Command
from replica_dsl.documents import json_text
from replica_dsl.explaining import Constraint, Explanation, Repair, explain
from replica_dsl.language import Analysis
from replica_solvers.clock import Clock
from replica_solvers.model import Policy


@click.command(cls=Command)
@click.argument("file")
@common.policy_option
@common.time_limit_option
@common.json_option
def command(file: str, policy: Policy | None, time_limit: float, as_json: bool) -> None:
    """Say why there is no placement, and what would give one.

    Shows a minimal conflict, the least change to a single value that gives a placement, and whether a looser policy
    has one. Each is confirmed by solving.
    """
    clock = Clock(time_limit)
    analysis = common.read_network(file, clock)
    with common.working("Explaining", clock):
        explanation = explain(analysis.instance, policy, time_limit=clock.left, cancel=clock.cancel)
    if as_json:
        common.write_output(None, _as_json(explanation, analysis))
    else:
        from replica_dsl.report.explanation import long_form

        common.show(long_form(analysis, explanation))
    common.leave(explanation.status, clock)


def _as_json(explanation: Explanation, analysis: Analysis) -> str:
    def row(entry: Constraint | Repair) -> dict[str, Any]:
        given = {key: value for key, value in entry._asdict().items() if value is not None}
        return given | {"line": analysis.line_of(entry.vertex, entry.key, entry.object)}

    document = {"format": "rpl-explanation/1", **vars(explanation)}
    document |= {
        key: [row(entry) for entry in getattr(explanation, key)] for key in ("conflict", "repairs", "unsettled")
    }
    return json_text(document)
