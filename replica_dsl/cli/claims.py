"""`rpl claims`: the paper's statements, checked."""

from collections.abc import Callable
from typing import Any

import click

from replica_dsl.answers.documents import json_text
from replica_dsl.cli.common import Amount, Exit, json_option, leave, working, write_output
from replica_solvers.control.clock import Clock


def scope_option(name: str, least: int, default: int, most: int, meaning: str) -> Callable[[Any], Any]:
    within = click.IntRange(least, most)
    return click.option(name, type=within, default=default, show_default=True, metavar="N", help=meaning)


@click.command()
@scope_option("--vertices", 2, 8, 20, "Try every tree shape up to this size.")
@scope_option("--most-n", 2, 10, 1000, "Try the families of §3 up to this n.")
@scope_option("--triples", 1, 3, 20, "Prove Theorem 2 up to this m.")
@scope_option("--numbers", 2, 8, 100, "Prove Theorem 3 up to this m.")
@click.option(
    "--proof",
    type=click.Choice(["z3", "coq"], case_sensitive=False),
    default="z3",
    show_default=True,
    help="coq: check Coq's proofs too, which hold for every size. It needs coqc.",
)
@click.option("--time-limit", type=Amount(min=0), default=600, show_default=True, metavar="S", help="In seconds.")
@json_option
def command(
    vertices: int, most_n: int, triples: int, numbers: int, proof: str, time_limit: float, as_json: bool
) -> None:
    """Check the paper's statements, and prove its reductions.

    The exit code is 0 when every verdict is the documented one, 1 when one is not, and 3 when one is undecided.
    """
    from replica_dsl.report.console import out
    from replica_dsl.research.paper import claims_report
    from replica_dsl.research.paper.claims import Scope, claims, coq_claims
    from replica_dsl.research.paper.theorems import THEOREMS
    from replica_dsl.verifying.formal.library import require_coq

    clock, findings = Clock(time_limit), []
    chosen = list(claims(Scope(vertices, most_n, triples, numbers), clock))
    if proof == "coq":
        require_coq()
        chosen += coq_claims(clock)
    for claim in chosen:
        with working(f"Checking {claim.section}", clock):
            findings.append(claim.judged())

    as_documented = all(finding.verdict is finding.documented for finding in findings)
    if as_json:
        document = {
            "format": "rpl-claims/1",
            "as_documented": as_documented,
            "claims": [finding._asdict() for finding in findings],
            "coq_theorems": [theorem._asdict() for theorem in THEOREMS],
        }
        write_output(None, json_text(document))
    else:
        out.print(claims_report.table(findings), soft_wrap=False)
        out.print(f"\n{claims_report.coq_theorems(asked=proof == 'coq')}")
        out.print(f"\n{claims_report.summary(findings)}")
    has_surprise = any(finding.is_surprise for finding in findings)
    leave(Exit.OK if as_documented else Exit.NO if has_surprise else Exit.UNDECIDED, clock)
