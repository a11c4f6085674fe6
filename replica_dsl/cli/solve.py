"""`rpl solve`: the cheapest placement, or the word that there is none."""

import sys
import time

import click

from replica_dsl.cli.common import (
    Amount,
    Exit,
    cancel_on_interrupt,
    json_option,
    policy_option,
    progress_shown,
    read_network,
    time_limit_option,
    write_output,
)
from replica_dsl.solving import solve_checked
from replica_solvers.methods import METHODS
from replica_solvers.model import Policy, Status
from replica_solvers.search import Options

EXITS = {Status.OPTIMAL: Exit.OK, Status.FEASIBLE: Exit.OK, Status.INFEASIBLE: Exit.NO, Status.UNKNOWN: Exit.UNDECIDED}


@click.command()
@click.argument("file")
@policy_option
@click.option("--method", type=click.Choice(list(METHODS), case_sensitive=False), default="auto", metavar="M")
@time_limit_option
@click.option("--gap", type=Amount(0, 1), default=0, metavar="G", help="Stop within this share of the optimum.")
@click.option("--solver", metavar="NAME", help="For the integer programs, a solver that PuLP finds instead of HiGHS.")
@json_option
def command(
    file: str, policy: Policy | None, method: str, time_limit: float, gap: float, solver: str | None, as_json: bool
) -> None:
    """Place replicas at least cost."""
    deadline = time.monotonic() + time_limit
    instance = read_network(file).instance
    with cancel_on_interrupt() as cancel, progress_shown("Solving") as update:
        left = max(0, deadline - time.monotonic())
        options = Options(time_limit=left, gap=gap, solver=solver, cancel=cancel, on_progress=update)
        solution = solve_checked(instance, policy, method, options)
    if as_json:
        write_output(None, solution.to_json())
    else:
        from replica_dsl.report.console import out
        from replica_dsl.report.solution import verdict
        from replica_dsl.report.tree import placement_lines

        for line in *verdict(solution, ""), *(placement_lines(solution) if solution.placement else ()):
            out.print(line)
    sys.exit(Exit.INTERRUPTED if cancel.is_set() else EXITS[solution.status])
