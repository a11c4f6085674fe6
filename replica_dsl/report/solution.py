"""A solution for a person: the verdict, then the tree with its replicas."""

from collections.abc import Iterator, Mapping

from rich.text import Text

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.sites import SiteSummary, servers_text, sites_of
from replica_dsl.common.text import counted, percent, printable
from replica_dsl.report.holdings import all_servers
from replica_dsl.report.tree import placement_lines
from replica_dsl.report.wrapping import Screen
from replica_solvers.model import UNLIMITED, Basis, Instance, Objective, Status
from replica_solvers.model.decimals import decimal_text as text

MOST_VIOLATIONS = 10
PROMPT_ROWS = 2  # the command above a report, and the prompt below it


def solution_lines(solution: CheckedResult, why_unsettled: str, screen: Screen, everything: bool) -> Iterator[Text]:
    """The verdict stays in view: after a tree that is longer than the screen, it is said again."""
    sites = sites_of(solution.instance, solution.placement)
    verdict = [*verdict_lines(solution, why_unsettled), *spending_lines(solution.instance, sites)]
    yield from verdict
    if sites:
        room = screen._replace(height=screen.height - PROMPT_ROWS - len(list(screen.rows_for(verdict))) - 1)
        tree = placement_lines(solution, sites, room, everything)
        yield from (Text(), *tree)
        if not room.holds(tree):
            yield from (Text(), *verdict)


def spending_lines(instance: Instance, sites: Mapping[str, SiteSummary]) -> Iterator[Text]:
    """The servers that a placement uses, and how much of each budget."""
    if servers := all_servers(instance, sites.values()):
        yield Text(f"  Servers: {printable(servers_text(servers))}.")
    spent = {"storage": sum(site.cost for site in sites.values()), "sites": len(sites)}
    budgets = {key: most for key, most in instance.budget._asdict().items() if key in spent and most != UNLIMITED}
    if sites and budgets:
        uses = [f"{key} {text(spent[key])} of {text(most)}" for key, most in budgets.items()]
        yield Text(f"  Budget spent: {', '.join(uses)}.")


def verdict_lines(solution: CheckedResult, why_unsettled: str) -> Iterator[Text]:
    """What was found and how sure that is. `why_unsettled` is for a search that ended with no proof."""
    yield _headline(solution)
    if solution.terms and solution.instance.objective != Objective():
        yield Text("  " + " + ".join(f"{term} {text(cost)}" for term, cost in solution.terms._asdict().items()))
    if solution.status in (Status.FEASIBLE, Status.UNKNOWN):
        yield Text(f"  {why_unsettled} {_bound(solution)}")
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
    return f"{verdict}: cost {text(solution.cost)}{gap}, {_replicas(solution)}"


def _headline(solution: CheckedResult) -> Text:
    policy = solution.policy
    if solution.status is Status.INFEASIBLE:
        return Text(f"No placement exists under {policy}.", "bold red")
    if solution.cost is None:
        return Text(f"Undecided: no placement was found under {policy}.", "bold yellow")
    found = f"cost {text(solution.cost)}, with {_replicas(solution)}."
    if solution.status is Status.OPTIMAL:
        return Text(f"Optimal under {policy}: {found}", "bold green")
    return Text(f"Feasible under {policy}: {found}", "bold yellow")


def _replicas(solution: CheckedResult) -> str:
    replicas, sites = len(solution.replicas), len({replica.node for replica in solution.replicas})
    return counted(replicas, "replica") + (f" on {counted(sites, 'site')}" if sites < replicas else "")


def _bound(solution: CheckedResult) -> str:
    if solution.gap is None or not solution.lower_bound:
        return "One may still exist." if solution.cost is None else "A cheaper one may exist."
    return f"No placement costs less than {text(solution.lower_bound)}: the gap is at most {percent(solution.gap)}."
