"""Brings the numbers that are compared to one unit, and says so."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from replica_dsl.common.text import listed
from replica_dsl.exchange.basics.notes import Notes, shown
from replica_dsl.exchange.basics.units import COUNT, MEASURED, StatedUnit, common_unit
from replica_dsl.exchange.basics.vocabulary import VERTEX_KEYS
from replica_dsl.exchange.keys.columns import TableColumn
from replica_solvers.model import Unit


class StatedNumbers(NamedTuple):
    """Some numbers of one column or option."""

    name: str
    unit: StatedUnit | None
    is_option: bool = False
    is_stated_by_cell: bool = False


def common_units(
    columns: Sequence[TableColumn], options: Mapping[str, StatedUnit | None], notes: Notes
) -> dict[Unit, StatedUnit]:
    """The unit of each quantity for which any is stated. `options` has the keys that an option gives a number."""
    units = {}
    for quantity in MEASURED:
        sources = [source for column in columns if column.quantity is quantity for source in _sources(column)]
        sources += [
            StatedNumbers(f"--{key}", unit, is_option=True)
            for key, unit in options.items()
            if VERTEX_KEYS[key].unit is quantity
        ]
        if stated := {source.unit: source.name for source in sources if source.unit}:
            units[quantity] = common_unit(stated, has_bare_numbers=not all(source.unit for source in sources))
            _report(sources, units[quantity], notes)
    return units


def _sources(column: TableColumn) -> list[StatedNumbers]:
    name = shown(column.heading) + (f" (with {shown(column.unit_heading)})" if column.unit_heading else "")
    units = dict.fromkeys(unit for _, unit in column.amounts())
    return [StatedNumbers(name, unit, is_stated_by_cell=unit != column.unit) for unit in units]


def _report(sources: Sequence[StatedNumbers], common: StatedUnit, notes: Notes) -> None:
    converted = [
        f"{each.name} from {each.unit.text}" for each in sources if each.unit and each.unit.size != common.size
    ]
    if converted := list(dict.fromkeys(converted)):
        notes.warn(f"units: converted {listed(converted)} to {common.text}")
    # Whoever gives a bare number as an option means the file's unit, if the headings show just one.
    is_evident = not converted and not any(source.is_stated_by_cell for source in sources)
    bare = [source.name for source in sources if not source.unit and not (source.is_option and is_evident)]
    if bare and common.dimension != COUNT:
        model = next(source.name for source in sources if source.unit and source.unit.size == common.size)
        places = listed(list(dict.fromkeys(bare)))
        notes.warn(f"units: took the numbers without a unit in {places} to be in {common.text}, as in {model}")
