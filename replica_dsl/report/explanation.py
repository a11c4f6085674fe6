"""An explanation for a person: in short under a result, and in full with line numbers."""

import shlex
from collections.abc import Iterator, Sequence

from rich.text import Text

from replica_dsl.common.text import counted, listed, printable
from replica_dsl.language.network import Network
from replica_dsl.questions.explaining import Constraint, Explanation, Repair
from replica_dsl.questions.explaining.alternative import Alternative
from replica_dsl.questions.explaining.locating import holder_of, written_key
from replica_dsl.questions.explaining.repairs import DEMAND_KEYS
from replica_dsl.report.binding import binding_lines
from replica_dsl.report.changes import change_lines, changes_summary
from replica_dsl.report.conflict import sentences
from replica_dsl.report.constraints import constraint_lines, value_words
from replica_dsl.report.grid import indented, not_shown
from replica_dsl.report.unserved import shortfall_lines, shortfall_sentence, unserved_sentence
from replica_solvers.model import Basis, Instance, Policy, Status
from replica_solvers.model.decimals import decimal_text as text

FEW_LIMITS = 6  # a conflict with no more says something even if it is not minimal
MOST_REPAIRS = 4
MOST_ROWS = 30  # of one table; with the rest of the report, about a screen
MOST_DEMANDS = 5  # among those, where not all rows fit
MOST_CHANGES = 20
MOST_CASES = 4


def short_form(
    instance: Instance, explanation: Explanation | None, file: str, options: Sequence[str] = ()
) -> Iterator[Text]:
    """The lines under "No placement exists". With no explanation, only how to get one, with the same `options`."""
    if explanation is None:
        yield indented("rpl explain finds the reason.", "dim")
        return
    limits = [row for row in explanation.conflict if row.key not in DEMAND_KEYS]
    telling = explanation.minimal or len(limits) <= FEW_LIMITS or _is_over_budget(explanation)
    if telling:
        yield from map(indented, sentences(instance, explanation))
    if repairs := [each for each in explanation.repairs if each.key not in DEMAND_KEYS] or explanation.repairs:
        changes = [f"{_named(each.constraint)} {value_words(each.value)}" for each in repairs[:MOST_REPAIRS]]
        opening = "Any one of these gives" if len(changes) > 1 else "This gives"
        yield indented(f"{opening} a placement: {'; '.join(changes)}.")
    elif not explanation.unsettled:
        yield indented(_no_repair(explanation))
    if explanation.shortfalls:
        yield indented(shortfall_sentence(instance, explanation.shortfalls[0]))
    elif explanation.unserved:
        yield indented(unserved_sentence(explanation.unserved, instance.step))
    if explanation.looser_policy:
        yield indented(f"There is a placement under {explanation.looser_policy}.")
    again = ["rpl", "explain", file, *options]
    if explanation.policy is not (instance.policy or Policy.CLOSEST):
        again += ["--policy", explanation.policy]
    advice = f"  For {'line numbers and more' if telling else 'the reason'}: {shlex.join(again)}"
    yield Text(printable(advice), "dim", no_wrap=True)  # a command is copied whole


def long_form(instance: Instance, explanation: Explanation, written: Network | None = None) -> Iterator[Text]:
    """With the file as it was `written`, each value has its line."""
    policy = explanation.policy
    if explanation.status is Status.UNKNOWN:
        yield Text(f"Undecided: under {policy}, no placement was found in time, and none was ruled out.", "bold yellow")
    elif explanation.status is Status.INFEASIBLE:
        yield Text(f"No placement exists under {policy}.", "bold red")
        yield from _reasons(instance, explanation, written)
    elif explanation.cost is None:
        yield Text(f"A placement exists under {policy}, but there was no time to find a cheap one.", "bold yellow")
    elif explanation.alternative:
        yield from _alternative(explanation, explanation.alternative)
        if explanation.conflict:
            yield from _reasons(instance, explanation, written)
    else:
        yield Text(
            f"A placement exists under {policy}: {_best(explanation)} costs {text(explanation.cost)}.", "bold green"
        )
        yield from binding_lines(explanation, written)
    if Basis.FLOATING_POINT in (explanation.basis, explanation.alternative and explanation.alternative.basis):
        yield Text("Where this rules a placement out, some of it is a floating-point solver's word.")


def explanation_in_brief(why: Explanation) -> str:
    verdict = f"{why.status} under {why.policy}"
    if other := why.alternative:
        outcome = other.status if other.cost is None else f"cost {text(other.cost)}"
        case = f"{'without' if other.holds else 'with'} {printable(other.node)}"
        return f"{verdict}: cost {text(why.cost or 0)}; {case}, {outcome}"
    if why.conflict:
        return f"{verdict}: a conflict of {counted(len(why.conflict), 'value')}, {counted(len(why.repairs), 'repair')}"
    return (
        verdict
        if why.cost is None
        else f"{verdict}: cost {text(why.cost)}, {counted(len(why.binding), 'binding limit')}"
    )


def _best(explanation: Explanation) -> str:
    return "the optimum" if explanation.cost == explanation.lower_bound else "the best one found"


def _alternative(explanation: Explanation, other: Alternative) -> Iterator[Text]:
    assert explanation.cost is not None
    holds = ("is pinned, and " if other.pinned else "") + ("holds a replica" if other.holds else "holds no replica")
    best = "the optimum" if explanation.cost == explanation.lower_bound else "the best placement found"
    yield Text(
        printable(f"{other.node} {holds} in {best} under {explanation.policy}, which costs {text(explanation.cost)}."),
        "bold",
    )
    case = "Without it" if other.holds else "With one"
    if other.cost is None or other.extra_cost is None:
        if other.status is Status.INFEASIBLE:
            yield Text(f"{case}, no placement exists.", "bold red")
        else:
            yield Text(f"{case}, no placement was found in time, and none was ruled out.", "bold yellow")
        return
    extra = (
        f"{text(other.extra_cost).lstrip('-')} {'more' if other.extra_cost > 0 else 'less'}"
        if other.extra_cost
        else "the same"
    )
    proved = other.status is Status.OPTIMAL
    yield Text(f"{case}, the {'optimum' if proved else 'best found'} costs {text(other.cost)}: {extra}.", "bold")
    if not proved and other.lower_bound:
        yield indented(f"No such placement costs less than {text(other.lower_bound)}.")
    if not proved or explanation.cost != explanation.lower_bound:
        yield indented("The two are not both proved optimal, so some of the difference may be the search's doing.")
    yield Text()
    yield Text(f"What moves: {changes_summary(other.changes)}.", "bold")
    own_first = [row for row in other.changes if row.node == other.node]
    rest = [row for row in other.changes if row.node != other.node]
    yield from change_lines([*own_first, *rest[: MOST_CHANGES - 1]], None)
    yield from not_shown(len(other.changes) - MOST_CHANGES, "site")


def _reasons(instance: Instance, explanation: Explanation, written: Network | None) -> Iterator[Text]:
    yield from map(indented, sentences(instance, explanation))
    if explanation.shortfalls:
        yield from shortfall_lines(instance, explanation.shortfalls, MOST_CASES, "--json")
    elif explanation.unserved:
        yield indented(unserved_sentence(explanation.unserved, instance.step))
    sections = [_repairs(explanation, written), _policies(explanation)]
    if explanation.minimal or not _is_over_budget(explanation):
        sections.insert(0, _conflict(explanation, written))
    for section in sections:
        yield Text()
        yield from section


def _is_over_budget(explanation: Explanation) -> bool:
    budgets = [repair.constraint for repair in explanation.repairs if repair.constraint.statement == "budget"]
    return any(budget in explanation.conflict for budget in budgets)


def _conflict(explanation: Explanation, written: Network | None) -> Iterator[Text]:
    if explanation.minimal:
        yield Text("A minimal conflict: drop any one of these, and the rest can be met.", "bold")
    else:
        yield Text("These cannot all be met. It was not confirmed that each is needed.", "bold")
    shown = rows = explanation.conflict
    if len(rows) > MOST_ROWS:  # limits say more than demands do, and the lowest in the tree come last
        demands = [row for row in rows if row.key == "requests"]
        limits = [row for row in rows if row.key != "requests"]
        shown = (*demands[-MOST_DEMANDS:], *limits[MOST_DEMANDS - MOST_ROWS :])
    yield from constraint_lines([(row, row.value, "") for row in shown], written)
    yield from not_shown(len(rows) - len(shown))


def _repairs(explanation: Explanation, written: Network | None) -> Iterator[Text]:
    if explanation.repairs:
        yield Text("Any one of these changes gives a placement; each was confirmed by solving.", "bold")
        shown = explanation.repairs[: MOST_ROWS // 2]
        yield from constraint_lines([(each.constraint, each.value, _instead(each)) for each in shown], written)
        yield from not_shown(len(explanation.repairs) - len(shown))
    if explanation.unsettled and _is_over_budget(explanation):
        yield Text("Other changes may do too; not all were tried.")
    elif explanation.unsettled:
        values = listed(list(map(_named, explanation.unsettled)))
        yield Text(printable(f"Not settled: whether a change to one of these would do: {values}."))
    elif not explanation.repairs:
        yield Text(_no_repair(explanation), "bold")


def _instead(repair: Repair) -> str:
    return f"instead of {value_words(repair.was)}{'' if repair.least else ' (a smaller change was not ruled out)'}"


def _no_repair(explanation: Explanation) -> str:
    if explanation.other_conflicts:
        return "No single change gives a placement: with this conflict gone, another remains."
    return "No change to a single limit, pin or demand gives a placement."


def _policies(explanation: Explanation) -> Iterator[Text]:
    if explanation.looser_policy:
        yield Text(f"A looser policy would do: there is a placement under {explanation.looser_policy}.", "bold")
    elif explanation.policy is Policy.MULTIPLE:
        yield Text("No policy is looser.")
        return
    elif Policy.MULTIPLE not in explanation.unsettled_policies:
        yield Text(
            "No looser policy would do" + (": another conflict remains." if explanation.policy_is_cause else ".")
        )
        return
    if explanation.unsettled_policies:
        yield Text(f"Not settled: whether there is one under {' or '.join(explanation.unsettled_policies)}.")


def _named(constraint: Constraint) -> str:
    if constraint.statement in ("budget", "survive"):
        return f"{constraint.statement} {constraint.key}"
    return (
        f"{written_key(constraint)} of {constraint.vertex if constraint.statement == 'node' else holder_of(constraint)}"
    )
