"""A solution for a person: the verdict, then the tree with its replicas."""

from collections.abc import Iterator

from rich.text import Text

from replica_dsl.checker.decimals import decimal_text as text
from replica_dsl.report.text import counted, percent
from replica_dsl.report.tree import placement_lines
from replica_dsl.solving import CheckedResult
from replica_solvers.model import Basis, Objective, Status


def solution_lines(solution: CheckedResult, why_unsettled: str, everything: bool) -> Iterator[Text]:
    yield from verdict_lines(solution, why_unsettled)
    if solution.replicas:
        yield Text()
        yield from placement_lines(solution, everything)


def verdict_lines(solution: CheckedResult, why_unsettled: str) -> Iterator[Text]:
    """What was found and how sure that is. `why_unsettled` is for a search that ended with no proof."""
    yield _headline(solution)
    if solution.terms and solution.instance.objective != Objective():
        yield Text("  " + " + ".join(f"{term} {text(cost)}" for term, cost in solution.terms._asdict().items()))
    if solution.status in (Status.FEASIBLE, Status.UNKNOWN):
        yield Text(f"  {why_unsettled} {_bound(solution)}")
    if solution.basis is Basis.FLOATING_POINT:
        claim = {Status.OPTIMAL: "That nothing is cheaper", Status.INFEASIBLE: "This"}.get(solution.status, "The bound")
        yield Text(f"  {claim} rests on a floating-point solver's word; rpl verify looks for an exact proof.")


def _headline(solution: CheckedResult) -> Text:
    policy = solution.policy
    if solution.status is Status.INFEASIBLE:
        return Text(f"No placement exists under {policy}.", "bold red")
    if solution.cost is None:
        return Text(f"Undecided: no placement was found under {policy}.", "bold yellow")
    found = f"cost {text(solution.cost)}, with {counted(len(solution.replicas), 'replica')}."
    if solution.status is Status.OPTIMAL:
        return Text(f"Optimal under {policy}: {found}", "bold green")
    return Text(f"Feasible under {policy}: {found}", "bold yellow")


def _bound(solution: CheckedResult) -> str:
    if solution.gap is None or not solution.lower_bound:
        return "One may still exist." if solution.cost is None else "A cheaper one may exist."
    return f"No placement costs less than {text(solution.lower_bound)}: the gap is at most {percent(solution.gap)}."
