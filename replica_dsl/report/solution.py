"""A solution for a person: the verdict and what to do, then the tree with its replicas, or a mesh's sites."""

from collections.abc import Iterator

from rich.text import Text

from replica_dsl.answers.assumptions import NO_INPUTS
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.figures import Figures
from replica_dsl.answers.orders import order_words
from replica_dsl.answers.promises import promises_of
from replica_dsl.answers.tables import ResultTables
from replica_dsl.answers.verdict import headline, replicas_text
from replica_dsl.common.text import counted, figure, listed, percent, printable
from replica_dsl.report.details import detail_lines, details_of, pointer_to
from replica_dsl.report.tree import placement_lines
from replica_dsl.report.wrapping import Screen
from replica_solvers.model import Basis, Objective, Status

MOST_VIOLATIONS = 10
MOST_LEFT = 4  # nodes that are named for only retiring servers
PROMPT_ROWS = 2  # the command above a report, and the prompt below it
STYLES = {Status.OPTIMAL: "bold green", Status.INFEASIBLE: "bold red"}


def solution_lines(solution: CheckedResult, why_unsettled: str, screen: Screen, everything: bool) -> Iterator[Text]:
    """The verdict stays in view: with `everything`, if that is longer than the screen, it is said again."""
    tables = ResultTables(solution)
    verdict = [*verdict_lines(solution, why_unsettled), *decision_lines(tables)]
    retired = list(_retired_elsewhere(tables, everything))
    yield from verdict
    if tables.sites:
        room = screen._replace(height=screen.height - PROMPT_ROWS).after([*verdict, Text(), *retired])
        details = details_of(tables)
        tree = placement_lines(tables, room.after(pointer_to(details)), everything)
        below = list(detail_lines(details, room.after(tree), everything))
        yield from (Text(), *tree, *retired, *below)
        if everything and not room.holds([*tree, *below]):
            yield from (Text(), *verdict)
    else:
        yield from retired


def decision_lines(tables: ResultTables) -> Iterator[Text]:
    """Where the money goes, what to do with servers, and the promises that the plan keeps."""
    if tables.spending.keys() - {"replicas"}:
        parts = " + ".join(f"{part} {figure(amount, round)}" for part, amount in tables.spending.items())
        yield Text(f"  To spend: {tables.figures.money(sum(tables.spending.values()))} = {parts}.")
    if tables.purchases:
        yield Text(f"  Servers: {'; '.join(order_words(tables.purchases))}.")
    yield from (Text(f"  {subject}: {words}.") for subject, words in promises_of(tables))


def verdict_lines(solution: CheckedResult, why_unsettled: str) -> Iterator[Text]:
    """What was found and how sure that is. `why_unsettled` is for a search that ended with no proof."""
    yield Text(headline(solution, NO_INPUTS, in_terminal=True), STYLES.get(solution.status, "bold yellow"))
    every = solution.terms._asdict() if solution.terms else {}
    terms = {term: cost for term, cost in every.items() if cost or term == "storage"}
    if len(terms) > 1 or (terms and solution.instance.objective != Objective()):
        yield Text("  " + " + ".join(f"{term} {figure(cost, round)}" for term, cost in terms.items()))
    if solution.status in (Status.FEASIBLE, Status.UNKNOWN):
        yield Text(f"  {why_unsettled} {_bound(solution)}")
    if solution.instance.links and not solution.instance.is_mesh:
        what = "is the optimum of" if solution.status is Status.OPTIMAL else "holds for"
        unused = counted(len(solution.instance.links), "link")
        yield Text(f"  This {what} the tree: {unused} went unused. Try --reach anywhere.")
    for violation in solution.violations[:MOST_VIOLATIONS]:
        yield Text.assemble(("  ✗ ", "red"), printable(violation.message))
    if more := len(solution.violations[MOST_VIOLATIONS:]):
        yield Text(f"  … and {more:,} more, which --json lists.")
    if solution.basis is Basis.FLOATING_POINT:
        claim = {Status.OPTIMAL: "That nothing is cheaper", Status.INFEASIBLE: "This"}.get(solution.status, "The bound")
        yield Text(f"  {claim} rests on a floating-point solver's word; rpl verify looks for an exact proof.")


def in_brief(solution: CheckedResult) -> str:
    """As in "optimal under multiple: cost 220, 2 replicas"."""
    basis = " (floating-point)" if solution.basis is Basis.FLOATING_POINT else ""
    verdict = f"{solution.status}{basis} under {solution.policy}"
    if solution.cost is None:
        return verdict + (f": {counted(len(solution.violations), 'violation')}" if solution.violations else "")
    gap = f", gap {percent(solution.gap)}" if solution.gap else ""
    return f"{verdict}: cost {Figures(solution.instance).terminal_cost(solution.cost)}{gap}, {replicas_text(solution)}"


def _retired_elsewhere(tables: ResultTables, everything: bool) -> Iterator[Text]:
    """The tree has the orders of the sites. These nodes hold no replica."""
    left = [
        f"{printable(node)} ({order_words(orders)[0].removeprefix('retire ')})"
        for node, orders in tables.orders.items()
        if node not in tables.sites
    ]
    if left:
        yield Text(f"Retire every server at {listed(left, len(left) if everything else MOST_LEFT)}.")


def _bound(solution: CheckedResult) -> str:
    if solution.gap is None or not solution.lower_bound:
        return "One may still exist." if solution.cost is None else "A cheaper one may exist."
    bound = Figures(solution.instance).bound(solution.lower_bound)
    return f"No placement costs less than {bound}: the gap is at most {percent(solution.gap)}."
