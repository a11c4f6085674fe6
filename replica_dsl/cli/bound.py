"""`rpl bound`: the paper's lower bounds."""

import math
from typing import TYPE_CHECKING, Any

import click

from replica_dsl.answers.documents import json_text
from replica_dsl.cli import what_if
from replica_dsl.cli.common import Exit, json_option, leave, read_network, time_limit_option, working, write_output
from replica_dsl.cli.usage import Command
from replica_solvers.control.clock import Clock
from replica_solvers.model import Basis, Limit
from replica_solvers.model.decimals import decimal_text

if TYPE_CHECKING:
    from replica_solvers.methods.bounds import BoundRow

FORMAT = "rpl-bounds/1"
TITLES = {"volume": "requests over capacity", "rational": "rational relaxation", "mixed": "mixed bound"}


@click.command(cls=Command)
@click.argument("file")
@what_if.options
@time_limit_option
@json_option
def command(file: str, time_limit: float, as_json: bool) -> None:
    """Give the paper's three lower bounds on the cost.

    They hold under every policy. The time limit is for all three.
    """
    from replica_solvers.methods.bounds import lower_bounds

    clock = Clock(time_limit)
    instance = read_network(file, clock).instance
    with working("Bounding", clock):
        rows = list(lower_bounds(instance, clock.options()))
    best = max((row.bound for row in rows), key=lambda bound: (bound.value or 0, bound.basis is Basis.EXACT))
    if as_json:
        document = {
            "format": FORMAT,
            **_figure(best.value),
            "basis": best.basis,
            "bounds": [_fields(row) for row in rows],
        }
        write_output(None, json_text(document))
    else:
        _print(rows, best.value)
    leave(Exit.NO if best.value == math.inf else Exit.OK, clock)


def _figure(value: Limit | None) -> dict[str, Any]:
    return {"lower_bound": None if value == math.inf else value, "infeasible": value == math.inf}


def _fields(row: "BoundRow") -> dict[str, Any]:
    value, basis, unfinished = row.bound
    rest = {"basis": basis, "unfinished": unfinished, "seconds": round(row.seconds, 3)}
    return {"name": row.name, "section": row.section, **_figure(value), **rest}


def _text(value: Limit | None) -> str:
    return "-" if value is None else "no placement" if isinstance(value, float) else decimal_text(value)


def _print(rows: "list[BoundRow]", best: Limit | None) -> None:
    from replica_dsl.report.console import out

    verdict = "No placement exists" if best == math.inf else f"No placement costs less than {_text(best)}"
    out.print(f"{verdict}, under any policy.", style="bold")
    width = max(len(_text(row.bound.value)) for row in rows)
    for name, section, (value, basis, unfinished), _ in rows:
        remarks = filter(None, [None if value is None else basis, unfinished])
        out.print(f"  §{section}  {TITLES[name]:22}  {_text(value):>{width}}  {'; '.join(remarks)}")
