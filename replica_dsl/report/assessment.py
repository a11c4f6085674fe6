"""An assessment for a person: the verdict, the way to the optimum, growth, and the loss of each site."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from rich.text import Text

from replica_dsl.common.text import counted, listed, percent, printable, rounded
from replica_dsl.questions.planning.assessed import AssessedPlan
from replica_dsl.report.changes import change_lines, changes_summary
from replica_dsl.report.grid import grid, indented, not_shown
from replica_dsl.report.unserved import case_words, shortfall_lines, unserved_sentence
from replica_solvers.model import Basis, Loss, Objective, Status
from replica_solvers.model.decimals import decimal_text as text

MOST_ROWS = 10  # of each list, so that the report fits a screen
MOST_CASES = 6


def assessment_lines(found: AssessedPlan, everything: bool = False, more: str = "--all") -> Iterator[Text]:
    """`more` names the way to the rows that are left out."""
    most = None if everything else MOST_ROWS
    yield from plan_verdict(found, most, more)
    if found.contents_chosen:
        yield indented("The plan names no objects, and they do not all fit, so rpl chose what each site holds.")
    for section in _optimum(found, most, more), _growth(found, most), _failures(found, most, more):
        if lines := list(section):
            yield from (Text(), *lines)


def assessment_in_brief(found: AssessedPlan) -> str:
    figures = {"cost": found.cost, "optimum": found.optimum, "growth": found.growth}
    words = [f"{name} {text(value)}" for name, value in figures.items() if value is not None]
    return f"{found.status} under {found.policy}: {', '.join([*words, counted(len(found.plan.held), 'site')])}"


def plan_verdict(found: AssessedPlan, most: int | None, more: str) -> Iterator[Text]:
    sites = counted(len(found.plan.held), "site")
    if found.cost is not None:
        cost = f"{'' if found.cost_exact else 'at most '}{text(found.cost)}"
        yield Text(f"The plan works under {found.policy}: cost {cost}, with {sites}.", "bold green")
        if found.terms and (found.instance.objective != Objective() or found.terms.transit):
            yield indented(" + ".join(f"{term} {text(cost)}" for term, cost in found.terms._asdict().items()))
        yield from map(indented, _promises_kept(found))
        return
    if found.status is Status.INFEASIBLE:
        yield Text(f"The plan does not work under {found.policy}.", "bold red")
    else:
        yield Text(
            f"Undecided: under {found.policy}, no assignment was found in time, and none was ruled out.", "bold yellow"
        )
    yield from (Text.assemble(("  ✗ ", "red"), printable(each.message)) for each in found.violations[:most])
    yield from not_shown(len(found.violations) - len(found.violations[:most]), "broken limit", more)
    if found.shortfalls and (found.instance.scenarios or found.instance.survive):
        yield from shortfall_lines(found.instance, found.shortfalls, most and MOST_CASES, more)
    elif found.unserved:
        yield indented(unserved_sentence(found.unserved, found.instance.step))
    if found.unreachable:
        part = "some of the demand of " * bool(found.instance.objects)
        yield indented(f"No site of the plan may serve {part}{listed(found.unreachable)}.")
    yield indented(f"It has {sites}, and a storage cost of {text(found.storage_cost)}.")


def _promises_kept(found: AssessedPlan) -> Iterator[str]:
    scenarios, survive = found.instance.scenarios, found.instance.survive
    kept = [f"serves {counted(len(scenarios), 'scenario')}"] if scenarios else []
    if kept := kept + ([f"survives the loss of any one {survive.loss}"] if survive else []):
        yield f"It {' and '.join(kept)}."
    if late := [row for row in found.late if row.at_most]:
        scenario, _, at_least, at_most, demand = max(late, key=lambda row: Fraction(row.at_most or 0, row.demand))
        amount = f"{'At most ' * (at_least != at_most)}{text(at_most or 0)} of the {rounded(demand)} requests"
        where = "" if scenario is None else f" in scenario {scenario}, the worst"
        yield f"{amount} ({percent(Fraction(at_most or 0, demand))}) must be late{where}."


def _optimum(found: AssessedPlan, most: int | None, more: str) -> Iterator[Text]:
    proved = found.optimum_status is Status.OPTIMAL
    if found.optimum is None:
        none = found.optimum_status is Status.INFEASIBLE
        yield Text(
            "No other plan works either; rpl explain says why." if none else "No other plan was found in time.", "bold"
        )
    elif found.optimum == found.cost:
        yield Text("It is optimal." if proved else "Nothing cheaper was found.", "bold")
    else:
        saved = found.cost and f", which saves {text(found.cost - found.optimum)}"
        share = found.cost and f" ({float(100 * Fraction(found.cost - found.optimum) / found.cost):.3g}%)"
        best = "The optimum" if proved else "The best plan found"
        yield Text(f"{best} costs {text(found.optimum)}{saved or ''}{share or ''}.", "bold")
    if found.optimum is not None and not proved and found.lower_bound:
        gap = percent(Fraction(found.optimum - found.lower_bound) / found.optimum)
        yield indented(f"No placement costs less than {text(found.lower_bound)}: the gap is at most {gap}.")
    if found.basis is Basis.FLOATING_POINT:
        yield indented("That rests on a floating-point solver's word.")
    if found.changes:
        yield indented(f"To get there, {changes_summary(found.changes)}:")
        yield from (rows := change_lines(found.changes, most))
        yield from not_shown(len(found.changes) - len(rows), "site", more)


def _growth(found: AssessedPlan, most: int | None) -> Iterator[Text]:
    growth = found.growth
    if growth is None:
        yield Text("It takes any growth: each demand has a site with no limit on the way.", "bold")
        return
    if not growth and (found.unreachable or not (found.growth_at_most or found.bottlenecks)):
        return
    amount = f"{'' if found.growth_exact else 'at least '}{text(growth)}"
    change = f"{'+' if growth >= 1 else '-'}{text(abs(Fraction(growth) - 1) * 100)}%"
    subject = "Its servers and links serve" if found.violations else "It serves"
    if growth == 1:
        yield Text(
            "It has no room for growth." if found.growth_exact else "No room for growth was found in time.", "bold"
        )
    elif not growth and not found.growth_exact:
        yield Text("How much of the demand it serves in full was not settled.", "bold")
    else:
        yield Text(f"{subject} {amount} times the demand ({change}).", "bold")
    if not found.growth_exact and found.growth_at_most is not None:
        yield indented(f"More than {text(found.growth_at_most)} times was ruled out.")
    limits = [
        f"the {key} of {listed(names, most=len(names) if most is None else 4)}"
        for key in ("capacity", "bandwidth")
        if (names := [" → ".join(filter(None, [b.vertex, b.to])) for b in found.bottlenecks if b.key == key])
    ]
    case = case_words(found.instance, found.growth_scenario, found.growth_failure)
    opening = f"What gives way first{case and f', {case}'}"
    if any(each.key == "late" for each in found.bottlenecks):
        yield indented(
            f"{opening}: the budget of late requests{''.join(f', for want of {each}' for each in limits[:1])}."
        )
    elif limits:
        yield indented(f"{opening}: {', together with '.join(limits)}.")
    elif found.growth_exact:
        yield indented(f"{opening}: the demands no longer fit, though there would be room if they were split.")


def _failures(found: AssessedPlan, most: int | None, more: str) -> Iterator[Text]:
    survive = found.instance.survive
    if survive and survive.loss is Loss.SITE:  # the verdict has told of these
        return
    usual = max((row.at_most or 0 for row in found.shortfalls if row.node is None), default=0)
    most = most and (MOST_CASES if found.instance.scenarios or survive else most)
    harmful = [row for row in found.failures if row.unserved != usual]
    if harmful:
        worst = ", in its worst scenario" * bool(found.instance.scenarios)
        yield Text(f"Requests left unserved if one site is lost{worst}:", "bold")
        rows = [
            (
                row.node,
                text(row.unserved),
                row.scenario or "",
                "" if row.exact else f"at most; at least {text(row.at_least)}",
            )
            for row in harmful[:most]
        ]
        yield from grid(_on_decimal_points(rows), styles=["", "", "", "dim"])
        yield from not_shown(len(harmful) - len(rows), "site", more)
    if harmless := [row.node for row in found.failures if row.unserved == usual]:
        names = listed(harmless, most=len(harmless) if most is None else 4, last="or") if harmful else "any one site"
        yield Text(
            printable(f"Nothing {'more ' * bool(usual)}goes unserved on the loss of {names}."),
            "" if harmful else "bold",
        )


def _on_decimal_points(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    widest = max(len(row[1].partition(".")[0]) for row in rows)
    return [[node, " " * (widest - len(amount.partition(".")[0])) + amount, *rest] for node, amount, *rest in rows]
