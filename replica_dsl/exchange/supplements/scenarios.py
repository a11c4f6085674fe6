"""Joins a table of demand by vertex and time to the vertices, and declares a scenario for each time."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted, listed
from replica_dsl.exchange.basics.cells import calculated, stands_for_blank
from replica_dsl.exchange.basics.names import Directory, escaped
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import MARKS, WIDE, Numerals
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.units import COUNT, StatedUnit, common_unit, plain_unit
from replica_dsl.exchange.keys.values import Values, assign
from replica_dsl.exchange.supplements.demand import MOST_LISTED, refuse_shared_labels
from replica_dsl.exchange.supplements.scenario_layouts import TOTAL, Measurement, ScenarioTable
from replica_dsl.exchange.tables.sheets import SheetTable
from replica_dsl.language.keys import IN_SCENARIO
from replica_solvers.model import Unit

SUMMARY = re.compile(r"(?i)\b(max|maximum|min|minimum|avg|average|mean|median|p9\d|9\dth)\b")

Series = dict[str, Decimal]  # by scenario


def join(
    table: SheetTable, vertices: Sequence[Record], settings: Sequence[Record], values: Values, options: ImportOptions
) -> list[Record]:
    """Gives the vertices their `requests@NAME`. Returns the settings, with these scenarios in place of any others."""
    notes, directory = values.notes, Directory(vertex.name for vertex in vertices)
    measurements = ScenarioTable(table, options.columns_of("scenarios"), directory, notes).measurements()
    found = {name: directory.find(name) for name in dict.fromkeys(each.vertex for each in measurements)}
    unmatched = [name for name, vertex in found.items() if vertex is None]
    refuse_shared_labels(unmatched, vertices, "scenario")
    if unmatched:
        names = some(unmatched, MOST_LISTED)
        notes.warn(f"scenarios: left out {counted(len(unmatched), 'name')} matching no vertex: {names}")
    times = _without_totals(list(dict.fromkeys(each.scenario for each in measurements)), notes)
    wanted = [each for each in measurements if found[each.vertex] and each.scenario in times]

    demand: dict[str, Series] = {}
    repeated = {}
    for each, amount in _amounts(wanted, _unit_of_the_network(settings, values), table, options, notes):
        series = demand.setdefault(vertex := str(found[each.vertex]), {})
        if each.scenario in series:
            repeated[vertex] = each.scenario
        series[each.scenario] = WIDE.add(series.get(each.scenario, 0), amount)
    if not demand:
        raise InputError("the scenario table has no number for any vertex of the network")
    if repeated:
        notes.warn(f"scenarios: added up the values that are given twice, as for {_cells(list(repeated.items()))}")
    measured = {scenario for series in demand.values() for scenario in series}
    if empty := [scenario for scenario in times if scenario not in measured]:
        notes.warn(f"scenarios: left out {some(empty)}, for which no vertex has a value")
    scenarios = [scenario for scenario in times if scenario in measured]
    _fill(vertices, demand, scenarios, notes)

    own = {record.name: record for record in settings if record.kind == "scenario"}
    if replaced := [name for name in own if name not in measured]:
        notes.warn(f"replaced the network's own scenarios: {some(replaced)}")
    others = [record for record in settings if record.kind != "scenario"]
    return others + [own.get(name) or Record("scenario", name) for name in scenarios]


def _without_totals(times: Sequence[str], notes: Notes) -> dict[str, None]:
    if totals := [time for time in times if TOTAL.fullmatch(time)]:
        notes.warn(f"scenarios: left out {some(totals)} as a total of the others")
    if summaries := [time for time in times if SUMMARY.search(time) and time not in totals]:
        notes.warn(f"scenarios: kept {some(summaries)}; delete what only sums up the others, or it must be served too")
    return dict.fromkeys(time for time in times if time not in totals)


def _unit_of_the_network(settings: Sequence[Record], values: Values) -> StatedUnit | None:
    labels = (record.values.get("requests", "") for record in settings if record.kind == "units")
    return values.units.get(Unit.REQUESTS) or plain_unit(next(labels, ""), Unit.REQUESTS)


def _amounts(
    measurements: Sequence[Measurement],
    unit: StatedUnit | None,
    table: SheetTable,
    options: ImportOptions,
    notes: Notes,
) -> Iterator[tuple[Measurement, Decimal]]:
    """Those that have a value, with that in the network's unit."""
    cells = ((each, each.row.given.get(each.column.heading)) for each in measurements)
    read = [
        (each, *each.column.amount(each.row)) for each, cell in cells if cell is not None and not stands_for_blank(cell)
    ]
    factors = _factors({stated: shown(each.column.heading) for each, _, stated in read}, unit, notes)
    numerals = Numerals.judging_by([(number for _, number, _ in read)], table.sheet.separator)
    numerals = Numerals(MARKS[options.decimal]) if options.decimal else numerals
    text_of = cache(numerals.text)
    for each, number, stated in read:
        try:
            text = text_of(calculated(number), factors[stated])
            if text == "unlimited" or text.startswith("-"):
                raise InputError(f"requests cannot be {text}; leave the cell empty if it was not measured")
        except InputError as error:
            raise InputError(f"{each.row.place}: {shown(each.column.heading)}: {error}") from error
        yield each, Decimal(text)
    numerals.report(notes)


def _factors(
    headings: dict[StatedUnit | None, str], unit: StatedUnit | None, notes: Notes
) -> dict[StatedUnit | None, Fraction | int]:
    """What turns each unit of the table into the network's. A number with no unit is in that already."""
    stated = {each: heading for each, heading in headings.items() if each}
    if any(each.text == "%" for each in stated):
        raise InputError("the scenario table has percentages; give the amounts themselves")
    if stated:
        smallest = common_unit(stated | ({unit: "the network"} if unit else {}), has_bare_numbers=unit is None)
        if unit is None and smallest.dimension != COUNT:
            notes.warn(
                f"units: took the network's numbers to be in {smallest.text}, as in {next(iter(stated.values()))}"
            )
        unit = unit or smallest
    if unit and None in headings:
        notes.warn(f"units: took the scenario table's numbers without a unit to be in {unit.text}")
    if unit and (converted := [each.text for each in stated if each.size != unit.size]):
        notes.warn(f"units: converted the scenario table from {listed(converted)} to {unit.text}")
    return {each: each.size / unit.size if each and unit else 1 for each in headings}


def _fill(vertices: Sequence[Record], demand: dict[str, Series], scenarios: Sequence[str], notes: Notes) -> None:
    """A gap gets the vertex's greatest value, so that missing data never makes a design too small."""
    keys, gaps, unlisted = {name: IN_SCENARIO + escaped(name) for name in scenarios}, [], []
    for vertex in vertices:
        vertex.values = {key: value for key, value in vertex.values.items() if not key.startswith(IN_SCENARIO)}
        if series := demand.get(vertex.name):
            greatest = max(series.values())
            vertex.values |= {key: f"{series.get(name, greatest):f}" for name, key in keys.items()}
            gaps += [(vertex.name, name) for name in scenarios if name not in series]
        elif vertex.kind == "client" or vertex.values.get("requests", "0") != "0":
            unlisted.append(vertex)
    size = f"{counted(len(scenarios), 'scenario')}, {some(scenarios, 3)}"
    notes.tell(f"scenarios: {size}; with values for {len(demand):,} of {len(vertices):,} vertices")
    if gaps:
        count = f"{len(gaps):,} of {len(demand) * len(scenarios):,} values"
        notes.warn(
            f"scenarios: filled {count} with the vertex's greatest: {_cells(gaps)}; write 0 where there was none"
        )
    if steady := [vertex.name for vertex in unlisted if "requests" in vertex.values]:
        notes.warn(f"scenarios: no values for {some(steady)}, whose own requests hold in every scenario")
    if idle := [vertex for vertex in unlisted if "requests" not in vertex.values]:
        assign("requests", "0", idle)
        notes.warn(f"scenarios: no values for {some([vertex.name for vertex in idle])}, so 0 in every scenario")


def _cells(cells: Sequence[tuple[str, str]]) -> str:
    return listed([f"{shown(vertex)} at {shown(scenario)}" for vertex, scenario in cells], 4)
