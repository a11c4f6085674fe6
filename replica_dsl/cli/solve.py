"""`rpl solve`: the cheapest placement, or the word that there is none."""

from dataclasses import replace

import click

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.documents import unread_json
from replica_dsl.cli import common, outputs, what_if
from replica_dsl.cli.alarm import OutOfTime
from replica_dsl.cli.methods import MethodName, prints_aside
from replica_dsl.cli.statistics import round_printer, tune_option
from replica_dsl.cli.usage import Command
from replica_dsl.common.text import printable
from replica_dsl.questions.comparing import before_comparing, compared
from replica_dsl.questions.nearest import FIRST_SHARE, THEN, nearest
from replica_dsl.questions.own_methods.naming import AnyMethod, name_of
from replica_dsl.questions.own_methods.running import solve_with
from replica_solvers.control.clock import Clock
from replica_solvers.control.parameters import Parameters
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Policy, Status

METHOD_LIST = "\b\nMethods:\n" + "\n".join(f"  {name:<11} {method.summary}" for name, method in METHODS.items())
METHOD_LIST += "\n  module:function, or file.py:function, is a method of your own"
MOST_EXPLAINING_SECONDS = 15


@click.command(epilog=METHOD_LIST, cls=Command)
@click.argument("file")
@common.policy_option
@what_if.options
@click.option("--method", type=MethodName(METHODS), metavar="M", help="See below.")
@common.time_limit_option
@common.gap_option("Stop at this gap, such as 0.01 or 1%.")
@click.option("--then", type=click.Choice(THEN), help="Of the cheapest placements, take one with the least distance.")
@click.option("--solver", metavar="NAME", help="Another solver that PuLP finds, for the integer programs.")
@common.json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print who serves whom as CSV.")
@click.option(
    "--output",
    "-o",
    "files",
    metavar="OUT",
    multiple=True,
    help="Also write the answer as .xlsx, .pdf, .html, .geojson, .json or .csv. It may be repeated.",
)
@click.option("--all", "everything", is_flag=True, help="Show every site, however long that is.")
@click.option("--certificate", metavar="OUT", help="Also write the answer with its proof, for rpl verify.")
@click.option("--trace", is_flag=True, help="Show each step of the method three-pass.")
@click.option("--stats", is_flag=True, help="Print a line for each round of the search, on standard error.")
@tune_option
def command(
    file: str,
    policy: Policy | None,
    method: AnyMethod | None,
    time_limit: float,
    gap: float,
    then: str | None,
    solver: str | None,
    as_json: bool,
    as_csv: bool,
    files: tuple[str, ...],
    everything: bool,
    certificate: str | None,
    trace: bool,
    stats: bool,
    parameters: Parameters,
) -> None:
    """Place replicas at least cost.

    The time limit and Ctrl-C both end with the best placement so far.
    """
    clock = Clock(time_limit, parameters=parameters)
    method = method or ("three-pass" if trace else "auto")
    if "-" in files and not (as_json or as_csv):
        raise click.UsageError("For standard output, give --json or --csv.")
    files = tuple(name for name in files if name != "-")
    outputs.require_known_suffixes(files)
    if as_json + as_csv + (certificate == "-") > 1:
        raise click.UsageError("--json, --csv and --certificate - each fill standard output; choose one.")
    if trace and method != "three-pass":
        raise click.UsageError(f"--trace shows the method three-pass, not {name_of(method)}.")
    if solver and method not in ("auto", "ilp", "ilp-paper"):
        raise click.UsageError(f"--solver is for the integer programs; {name_of(method)} uses none.")
    common.refuse_to_overwrite([file], certificate, *files)
    if solver:
        from replica_solvers.mip import require_solver

        require_solver(solver)
    try:
        instance = common.read_network(file, clock).instance
    except OutOfTime:
        if as_json:
            common.write_output(None, unread_json(policy, name_of(method)))
        raise
    outputs.require_suitable(instance, files)
    with common.working("Solving", clock) as clock, prints_aside():
        both = before_comparing(instance, clock)
        solving = both.share(FIRST_SHARE) if then else both
        options = solving.options(
            gap=gap, solver=solver, certify=certificate is not None, on_round=round_printer() if stats else None
        )
        solution = solve_with(instance, policy, method, options)
        why = _why_it_ended(solution, gap, solving, time_limit)
        solution = nearest(solution, replace(both, on_progress=None)) if then else solution
        solution = compared(solution, replace(clock, on_progress=None), gap)

    for_a_person = not (as_json or as_csv or certificate == "-")
    if trace and solution.status in (Status.OPTIMAL, Status.INFEASIBLE):
        from replica_dsl.research.study.trace import three_pass_trace

        click.echo(three_pass_trace(instance), err=not for_a_person)
    try:
        if as_json:
            for piece in solution.json_pieces():
                common.write_output(None, piece)
        elif as_csv:
            _print_csv(solution, why)
        elif for_a_person:
            _print_report(solution, why, everything)
    finally:  # a reader that closes the pipe early still gets its files
        for output in files:
            common.write_output(output, outputs.content_of(solution, output, file))
        if certificate is not None:
            _write_certificate(solution, certificate, clock)
    if for_a_person and solution.status is Status.INFEASIBLE:
        _print_reason(solution, file, clock)
    if for_a_person:
        _print_inputs(file)
    common.leave(solution.status, clock)


def _why_it_ended(solution: CheckedResult, gap: float, clock: Clock, time_limit: float) -> str:
    if solution.violations:
        return f"What the method {printable(solution.method)} returned is not valid."
    if clock.cancel.is_set():
        return "The search was interrupted."
    if solution.gap is not None and solution.gap <= gap:
        return "The gap is within --gap."
    if clock.left <= clock.seconds / 4:  # a search may keep this much back, for checking its answer
        return f"The time limit of {time_limit:g} s was reached."
    return f"The method {printable(solution.method)} can say no more."


def _print_report(solution: CheckedResult, why: str, everything: bool) -> None:
    from replica_dsl.report.console import out
    from replica_dsl.report.solution import solution_lines

    room = out.room._replace(height=out.room.height - 1)  # the line on the inputs follows
    common.show(solution_lines(solution, why, room, everything))


def _print_inputs(file: str) -> None:
    from rich.text import Text

    common.show([Text(outputs.inputs_of(file).sentence, "dim")])


def _print_csv(solution: CheckedResult, why: str) -> None:
    """A table has no place for the verdict, so that goes to standard error."""
    from replica_dsl.exchange.writing.assignment import assignment_csv
    from replica_dsl.report.solution import verdict_lines

    common.write_output(None, assignment_csv(solution))
    common.show(verdict_lines(solution, why), aside=True)


def _write_certificate(solution: CheckedResult, output: str, clock: Clock) -> None:
    from replica_dsl.verifying.certifying import certificate_of

    with common.working("Certifying", clock.with_grace()) as clock:
        certificate = certificate_of(solution, clock)
    common.write_output(output, certificate.to_json())
    if certificate.status != solution.status and solution.status in (Status.OPTIMAL, Status.INFEASIBLE):
        common.tell(f'warning: no proof was found in time, so the certificate says "{certificate.status}"')


def _print_reason(solution: CheckedResult, file: str, clock: Clock) -> None:
    from replica_dsl.questions.explaining import explain
    from replica_dsl.report.explanation import short_form

    seconds = min(3 + 10 * solution.seconds, MOST_EXPLAINING_SECONDS, clock.with_grace().seconds)
    explanation = None
    if seconds > 2 * solution.seconds:
        with common.working("Looking for the reason", clock):
            explanation = explain(
                solution.instance, solution.policy, time_limit=seconds, cancel=clock.cancel, known=solution.basis
            )
    common.show(short_form(solution.instance, explanation, file, what_if.as_options()))
