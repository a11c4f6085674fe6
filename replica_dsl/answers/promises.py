"""The promises that a plan keeps. The terminal, the page, the PDF and the workbook each show every one."""

from collections.abc import Callable
from typing import NamedTuple

from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import figure
from replica_solvers.model import UNLIMITED


class Promise(NamedTuple):
    subject: str
    words: str


def promises_of(tables: ResultTables) -> list[Promise]:
    if tables.result.placement is None:
        return []
    return [Promise(subject, words) for subject, says in PROMISES.items() if (words := says(tables))]


def _latency(tables: ResultTables) -> str | None:
    """Only with a unit, since latency may otherwise be no more than a count of hops."""
    if not tables.instance.units.latency or not tables.latency:
        return None
    mean, worst = map(tables.figures.latency, tables.latency)
    return f"{mean} on average, {worst} at worst"


def _budget(tables: ResultTables) -> str:
    budget, uses = tables.instance.budget, []
    if budget.storage != UNLIMITED:
        spent = figure(sum(tables.spending.values()), round)
        uses.append(f"storage {spent} of {tables.figures.money(budget.storage)}")
    if budget.sites != UNLIMITED:
        uses.append(f"sites {len(tables.sites):,} of {budget.sites:,}")
    return ", ".join(uses)


# In the order in which they are shown. Each gives no words for a network that it does not concern.
PROMISES: dict[str, Callable[[ResultTables], str | None]] = {"Latency": _latency, "Budget spent": _budget}
