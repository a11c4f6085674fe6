"""The limits that bind, for a person."""

from collections import defaultdict
from collections.abc import Iterator

from rich.text import Text

from replica_dsl.common.text import counted, listed, printable
from replica_dsl.language.network import Network
from replica_dsl.questions.explaining import Explanation
from replica_dsl.questions.explaining.binding import LiftedKey, Saving
from replica_dsl.questions.explaining.locating import holder_of
from replica_dsl.report.constraints import constraint_lines
from replica_dsl.report.grid import grid, indented, not_shown
from replica_solvers.model.decimals import decimal_text as text

MOST_ROWS = 12


def binding_lines(explanation: Explanation, written: Network | None) -> Iterator[Text]:
    keys, binding = explanation.lifted, explanation.binding
    if binding:
        yield from (Text(), Text("These limits bind: lift any one, and a cheaper placement exists.", "bold"))
        rows = [
            (limit, limit.value, f"{'one more ' * (limit.key == 'slots')}{_saves(saving)}") for limit, saving in binding
        ]
        yield from constraint_lines(rows[:MOST_ROWS], written)
        yield from not_shown(len(rows) - MOST_ROWS)
    if together := [key for key in keys if key.saving.amount and key.values > 1]:
        yield from (Text(), Text(f"Lifted everywhere at once{'' if binding else ', these limits bind'}:", "bold"))
        yield from grid([(_name(key), _how(key), _saves(key.saving)) for key in together], styles=["cyan"])
        if untried := sum(key.untried for key in together):
            yield indented(f"{counted(untried, 'single value')} were not tried alone, for lack of time.", "dim")
    yield Text()
    idle = [key for key in keys if not key.saving.amount]
    if free := [_name(key) for key in idle if key.saving.exact]:
        opening = "Nothing is saved" if len(free) < len(keys) else "No limit binds: nothing is saved"
        yield Text(f"{opening} by lifting {listed(free, most=len(free), last='or')}.")
    elif not keys:
        yield Text("The network has no limit that could bind.")
    if unsettled := [_name(key) for key in idle if not key.saving.exact]:
        yield Text(f"Not settled: what is saved by lifting {listed(unsettled, most=len(unsettled), last='or')}.")
    if explanation.full:
        yield Text(printable(f"Used in full: {'; '.join(_full(explanation))}."))


def _name(key: LiftedKey) -> str:
    if key.key == "protected":
        return "the failure of each site"
    return key.key if key.statement == "node" else f"{key.statement} {key.key}"


def _how(key: LiftedKey) -> str:
    return f"one more on each of {key.values:,}" if key.key == "slots" else f"all {key.values:,}"


def _saves(saving: Saving) -> str:
    return f"saves {'' if saving.exact else 'at least '}{text(saving.amount)}"


def _full(explanation: Explanation) -> Iterator[str]:
    holders = defaultdict(list)
    for limit in explanation.full:
        holders[limit.key].append(holder_of(limit) if limit.to else limit.vertex or "the budget")
    return (f"the {key} of {listed(names)}" for key, names in holders.items())
