"""What `rpl verify` found, for a person: the verdict, then what each check established."""

from collections.abc import Iterator
from fractions import Fraction

from rich.text import Text

from replica_dsl.checker.placement import Violation
from replica_dsl.common.text import counted, percent, printable
from replica_dsl.language import Analysis
from replica_dsl.verifying.verdict import Verdict
from replica_solvers.model import Status
from replica_solvers.model.decimals import decimal_text as text

PROVERS = {
    "fronts": "The front proof shows",
    "multipliers": "The multipliers show",
    "regions": "The branches of the regions show",
    "hardware": "The proof by whole servers shows",
    "vectors": "The proof on vector labels shows",
    "branches": "The branches and their multipliers show",
    "z3": "Z3 finds",
}
KEYS = ("capacity", "bandwidth", "qos", "pinned")


def verdict_lines(analysis: Analysis, verdict: Verdict) -> Iterator[Text]:
    yield _headline(verdict)
    for violation in verdict.violations:
        yield Text.assemble(("  ✗ ", "red"), printable(_located(analysis, violation)))
    if verdict.cost is not None:
        yield _passed(f"The placement meets every constraint, and costs {text(verdict.cost)}.")
    for kind in verdict.proofs:
        claim = "exists" if verdict.lower_bound is None else f"costs less than {text(verdict.lower_bound)}"
        if kind in PROVERS:
            yield _passed(f"{PROVERS[kind]} that no placement {claim}.")
    if verdict.theorem:
        yield _passed(f"Coq proves the theorem: {verdict.theorem}.")
    for note in verdict.notes:
        if note not in verdict.warnings:  # those go to standard error
            yield Text(f"  {note}")


def _headline(verdict: Verdict) -> Text:
    under, cost, bound = f"under {verdict.policy}", verdict.cost, verdict.lower_bound
    if verdict.violations:
        return Text(
            f"Rejected {under}: the placement breaks {counted(len(verdict.violations), 'constraint')}.", "bold red"
        )
    if verdict.reason is not None:
        word, style = ("Undecided", "bold yellow") if verdict.undecided else ("Rejected", "bold red")
        return Text(f"{word} {under}: {printable(verdict.reason)}.", style)
    if verdict.status is Status.INFEASIBLE:
        return Text(f"Verified {under}: infeasible.", "bold green")
    if cost is None:
        return Text(f"Verified {under}: a lower bound, with no placement.", "bold yellow")
    if verdict.status is Status.OPTIMAL:
        return Text(f"Verified {under}: optimal, at cost {text(cost)}.", "bold green")
    gap = "" if not bound else f" The gap is at most {percent(Fraction(cost - bound) / (cost or 1))}."
    return Text(f"Valid {under}, at cost {text(cost)}; optimality was not proved.{gap}", "bold yellow")


def _passed(sentence: str) -> Text:
    return Text.assemble(("  ✓ ", "green"), sentence)


def _located(analysis: Analysis, violation: Violation) -> str:
    if violation.vertex not in analysis.instance.by_name:
        return violation.message
    line: int | None
    if violation.to is None:
        line = analysis.line_of(violation.vertex, violation.rule if violation.rule in KEYS else None)
    else:
        line = analysis.line_of_link(violation.vertex, violation.to, violation.rule)
    return violation.message if line is None else f"{analysis.source}:{line}: {violation.message}"
