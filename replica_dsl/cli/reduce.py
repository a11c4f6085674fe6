"""`rpl reduce`: the constructions that show replica placement to be NP-hard."""

import click

from replica_dsl.answers.documents import json_text
from replica_dsl.cli.common import (
    Exit,
    json_option,
    leave,
    refuse_to_overwrite,
    time_limit_option,
    working,
    write_output,
)
from replica_dsl.common.errors import InputError
from replica_dsl.language import dumps, parse_number
from replica_solvers.control.clock import Clock
from replica_solvers.model import Policy


# An unknown option counts as a number, so that "-3" is told which premise it breaks.
@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("problem", type=click.Choice(["2-partition", "3-partition"], case_sensitive=False))
@click.argument("numbers", nargs=-1, required=True, metavar="N...")
@click.option("--output", "-o", metavar="FILE", help="Write the tree here.")
@click.option(
    "--policy", type=click.Choice(Policy, case_sensitive=False), help="For 2-partition, another policy than closest."
)
@time_limit_option
@json_option
def command(
    problem: str, numbers: tuple[str, ...], output: str | None, policy: Policy | None, time_limit: float, as_json: bool
) -> None:
    """Reduce a partition problem to placement, and answer both.

    The tree is that of Theorem 3 for 2-partition, and of Theorem 2 for 3-partition. Without --output it is printed,
    with the answers as comments. The exit code is 0 when the answers agree, for a yes or a no, and 3 when undecided.

    \b
      rpl reduce 2-partition 3 1 1 2 2 1
      rpl reduce 3-partition 4 5 6 4 4 7 --output chain.rpl
    """
    from replica_dsl.research.paper import answers, answers_report
    from replica_dsl.research.paper.reductions import REDUCTIONS

    refuse_to_overwrite((), output)
    clock, kind = Clock(time_limit), REDUCTIONS[problem]
    reduction = kind([_integer(word, kind.theorem) for word in numbers])
    instance = answers.construct(reduction, policy)
    heading = answers_report.heading(reduction, instance)
    tree = dumps(instance, heading)
    if to_file := output not in (None, "-"):
        write_output(output, tree)
    with working("Answering", clock) as shown:
        comparison = answers.compare(reduction, instance, shown)

    lines = answers_report.lines(reduction, comparison)
    if as_json:
        text = json_text(answers_report.document(reduction, instance, comparison) | {"instance": tree})
    elif to_file:
        text = f"{heading}\n\n" + "".join(f"{line}\n" for line in lines)
    else:
        text = f"{tree}\n" + "".join(f"# {line}\n" for line in lines)
    write_output(None, text)
    leave(Exit.UNDECIDED if comparison.yes is None else Exit.OK, clock)


def _integer(word: str, theorem: str) -> int:
    if word.startswith("--"):
        raise click.NoSuchOption(word)
    try:
        number = parse_number(word.removeprefix("-"))
    except ValueError as error:
        raise InputError(str(error)) from None
    if word.startswith("-") or not isinstance(number, int):
        raise InputError(f"{word} breaks a premise of {theorem}: the numbers are positive integers")
    return number
