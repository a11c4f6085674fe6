"""Why there is no placement, for a person: in short under a result, and in full with line numbers."""

import shlex
from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.text import Text

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.explaining import Constraint, Explanation, Repair
from replica_dsl.language import Analysis, quoted
from replica_dsl.report.conflict import sentences
from replica_dsl.report.text import counted, listed, printable
from replica_solvers.model import Basis, Instance, Limit, Policy, Status

FEW_LIMITS = 6  # a conflict with no more says something even if it is not minimal
MOST_REPAIRS = 4
MOST_ROWS = 100
WIDEST_NAME = 40


def short_form(instance: Instance, explanation: Explanation | None, file: str) -> Iterator[Text]:
    """The lines under "No placement exists". With no explanation, only how to get one."""
    if explanation is None:
        yield _indented("rpl explain finds the reason.", "dim")
        return
    telling = explanation.minimal or sum(row.key != "requests" for row in explanation.conflict) <= FEW_LIMITS
    if telling:
        yield from map(_indented, sentences(instance, explanation))
    if repairs := [each for each in explanation.repairs if each.key != "requests"] or explanation.repairs:
        changes = [f"{_key(each)} of {each.vertex} {_value(each.value)}" for each in repairs[:MOST_REPAIRS]]
        opening = "Any one of these gives" if len(changes) > 1 else "This gives"
        yield _indented(f"{opening} a placement: {'; '.join(changes)}.")
    elif not explanation.unsettled:
        yield _indented(_no_repair(explanation))
    if explanation.looser_policy:
        yield _indented(f"There is a placement under {explanation.looser_policy}.")
    again = f"rpl explain {shlex.quote(file)}"
    if explanation.policy is not (instance.policy or Policy.CLOSEST):
        again += f" --policy {explanation.policy}"
    advice = f"  For {'line numbers and more' if telling else 'the reason'}: {again}"
    yield Text(printable(advice), "dim", no_wrap=True)  # a command is copied whole


def long_form(analysis: Analysis, explanation: Explanation) -> Iterator[Text]:
    policy = explanation.policy
    if explanation.status is Status.FEASIBLE:
        yield Text(f"A placement exists under {policy}, so there is nothing to explain.", "bold green")
    elif explanation.status is Status.UNKNOWN:
        yield Text(f"Undecided: under {policy}, no placement was found in time, and none was ruled out.", "bold yellow")
    else:
        yield Text(f"No placement exists under {policy}.", "bold red")
        yield from map(_indented, sentences(analysis.instance, explanation))
        for section in _conflict(analysis, explanation), _repairs(analysis, explanation), _policies(explanation):
            yield Text()
            yield from section
        if explanation.basis is Basis.FLOATING_POINT:
            yield Text("Where this says that there is no placement, some of it is a floating-point solver's word.")


def _conflict(analysis: Analysis, explanation: Explanation) -> Iterator[Text]:
    if explanation.minimal:
        yield Text("A minimal conflict: drop any one of these, and the rest can be met.", "bold")
    else:
        yield Text("These cannot all be met. There was no time to confirm that each is needed.", "bold")
    yield from _table(analysis, explanation.conflict)


def _repairs(analysis: Analysis, explanation: Explanation) -> Iterator[Text]:
    if explanation.repairs:
        yield Text("Any one of these changes gives a placement; each was confirmed by solving.", "bold")
        yield from _table(analysis, explanation.repairs)
    if explanation.unsettled:
        values = listed([f"{_key(each)} of {each.vertex}" for each in explanation.unsettled])
        yield Text(printable(f"Not settled in time: whether a change to one of these would do: {values}."))
    elif not explanation.repairs:
        yield Text(_no_repair(explanation), "bold")


def _no_repair(explanation: Explanation) -> str:
    if explanation.other_conflicts:
        return "No single change gives a placement: with this conflict gone, another remains."
    return "No change to a single capacity, bandwidth, qos, pin or demand gives a placement."


def _policies(explanation: Explanation) -> Iterator[Text]:
    if explanation.looser_policy:
        yield Text(f"A looser policy would do: there is a placement under {explanation.looser_policy}.", "bold")
    elif Policy.MULTIPLE not in explanation.unsettled_policies:
        yield Text(
            "No looser policy would do." if explanation.policy is not Policy.MULTIPLE else "No policy is looser."
        )
        return
    if explanation.unsettled_policies:
        yield Text(f"Not settled in time: whether there is one under {' or '.join(explanation.unsettled_policies)}.")


def _table(analysis: Analysis, entries: Sequence[Constraint | Repair]) -> Iterator[Text]:
    shown = entries if len(entries) <= MOST_ROWS else [*entries[: MOST_ROWS // 2], *entries[-MOST_ROWS // 2 :]]
    places = [printable(f"{analysis.source}:{analysis.line_of(e.vertex, e.key, e.object)}") for e in shown]
    names = [printable(quoted(entry.vertex)) for entry in shown]
    place_width, name_width = max(map(len, places)), min(max(map(cell_len, names)), WIDEST_NAME)
    for place, name, entry in zip(places, names, shown, strict=True):
        padding = " " * (name_width - cell_len(name))
        pair = printable(f"{_key(entry)}={_value(entry.value)}")
        yield Text.assemble((f"  {place:<{place_width}}  ", "dim"), f"{name}{padding}  ", (pair, "cyan"), _aside(entry))
    if hidden := len(entries) - len(shown):
        yield _indented(f"Not shown: {counted(hidden, 'row')}, which --json lists.", "dim")


def _aside(entry: Constraint | Repair) -> str:
    if isinstance(entry, Constraint):
        return ""
    return f"  instead of {_value(entry.was)}{'' if entry.least else ' (a smaller change was not ruled out)'}"


def _key(entry: Constraint | Repair) -> str:
    return entry.key if entry.object is None else f"{entry.key}.{quoted(entry.object)}"


def _value(value: Limit) -> str:
    return str(value).lower() if isinstance(value, bool) else decimal_text(value)


def _indented(sentence: str, style: str = "") -> Text:
    return Text(f"  {printable(sentence)}", style)
