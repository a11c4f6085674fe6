"""How much demand goes unserved, in a sentence, or by scenario and failure."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from rich.text import Text

from replica_dsl.common.text import counted, percent, rounded
from replica_dsl.questions.unserved import Shortfall, Unserved
from replica_dsl.report.grid import grid, indented, not_shown
from replica_solvers.model import Instance, Loss, Node, Number
from replica_solvers.model.decimals import decimal_text as text


def unserved_sentence(unserved: Unserved, step: Number) -> str:
    """That one step goes unserved is no news where there is no placement, so that bound is not given."""
    at_least, at_most, demand = unserved
    if not unserved.exact and at_least <= step:
        if at_most is None:
            return "How much of the demand cannot be served was not settled."
        return f"At most {text(at_most)} of the {rounded(demand)} requests must go unserved; fewer were not ruled out."
    if unserved.exact or at_most is None:
        amount = f"{'' if unserved.exact else 'At least '}{text(at_least)} of the {rounded(demand)} requests"
        share = f" ({percent(Fraction(at_least, demand))})" if unserved.exact else ""
        return f"{amount}{share} cannot be served."
    return f"Between {text(at_least)} and {text(at_most)} of the {rounded(demand)} requests cannot be served."


def failure_words(instance: Instance, name: str, verbs: tuple[str, str] = ("is lost", "loses a server")) -> str:
    """As in "lyon is lost"."""
    node, survive = instance.by_name[name], instance.survive
    has_servers = isinstance(node, Node) and node.slots is not None
    return f"{name} {verbs[has_servers and survive is not None and survive.loss is Loss.SERVER]}"


def case_words(instance: Instance, scenario: str | None, node: str | None) -> str:
    """As in "in scenario noon when lyon is lost". It is empty for the normal working of a file with no scenario."""
    words = [] if scenario is None else [f"in scenario {scenario}"]
    return " ".join(words if node is None else [*words, f"when {failure_words(instance, node)}"])


def shortfall_sentence(instance: Instance, row: Shortfall) -> str:
    sentence, case = unserved_sentence(row.amount, 0), case_words(instance, row.scenario, row.node)
    return f"{case[0].upper()}{case[1:]}, {sentence[0].lower()}{sentence[1:]}" if case else sentence


def shortfall_lines(instance: Instance, rows: Sequence[Shortfall], most: int | None, more: str) -> Iterator[Text]:
    """Unless all are shown, each failure has one line, for its worst scenario."""
    if len(rows) == 1:
        yield indented(shortfall_sentence(instance, rows[0]))
        return
    groups: dict[object, list[Shortfall]] = {}
    for row in rows:
        groups.setdefault(row if most is None or row.node is None else row.node, []).append(row)
    shown = list(groups.values())[:most]
    yield indented(f"Requests go unserved in {counted(len(rows), 'case')}:")
    yield from (Text("  ") + line for line in grid([_cells(instance, each) for each in shown], right={2, 3}))
    yield from not_shown(len(rows) - sum(map(len, shown)), "case", more)


def _cells(instance: Instance, rows: list[Shortfall]) -> list[str]:
    scenario, node, at_least, at_most, demand = rows[0]
    others = f" (worst of {len(rows):,})" * (len(rows) > 1)
    is_exact = at_least == at_most
    return [
        "normal working" * bool(instance.survive) if node is None else failure_words(instance, node),
        "" if scenario is None else f"{scenario}{others}",
        text(at_least) if is_exact else f"{text(at_least)} {'or more' if at_most is None else f'to {text(at_most)}'}",
        percent(Fraction(at_least, demand)) if is_exact else "",
    ]
