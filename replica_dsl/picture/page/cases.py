"""The figures with which a page shows any scenario and any failure. A failure has only what it changes.

Vertices are known by their row in the instance, and links by their number in `Flows`. What is unlimited is null.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from replica_dsl.answers.cases import Shift, has_cases
from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import printable
from replica_dsl.picture.outline import Entry, Rest
from replica_solvers.model import UNLIMITED, Instance, Limit

Json = dict[str, Any]

MOST_FIGURES = 400_000  # for one policy: about 4 MB. The quietest scenarios are left out beyond that.


def cases_of(tables: ResultTables) -> Json | None:
    """None if there is one case alone. The scenarios keep the file's order."""
    instance, sites = tables.instance, tables.sites
    if not has_cases(instance) or not sites:
        return None
    columns, kept, figures = instance.columns, {}, 0
    for number, scenario in _scenarios(tables):
        kept[number] = scenario
        figures += len(scenario["demand"]) + len(scenario["traffic"]) + len(scenario["loads"])
        figures += sum(1 + len(each["loads"]) + len(each["traffic"]) for each in scenario["failures"].values())
        if figures > MOST_FIGURES:
            break
    flows = sites.flows
    limited = {number: flows.link(number) for number in flows.links_with("bandwidth")}
    return {
        "scenarios": [kept[number] for number in sorted(kept)],
        "opening": sorted(kept).index(next(iter(kept))),
        "leftOut": len(instance.scenario_names) - len(kept),
        "capacities": dict(zip(sites.names.rows, map(_plain, sites.capacities), strict=True)),
        "names": {row: printable(columns.names[row]) for row in sites.names.rows},
        "bandwidths": {number: _plain(link.bandwidth) for number, link in limited.items()},
        "ends": {number: printable(f"{link.name} → {link.to}") for number, link in limited.items()},
        "busiest": _plain(flows.amount(max(flows.traffic[flows.busiest_first[0]], default=0))),
        "unit": instance.units.requests or "",
    }


def members_of(instance: Instance, entry: Entry) -> Json:
    """The vertices that a card stands for, and the links that its own link stands for. On a mesh it has none."""
    tops = [] if instance.is_mesh else entry.subject.tops if isinstance(entry.subject, Rest) else entry.vertices
    rows, above = ([instance.columns.row_of(vertex.name) for vertex in each] for each in (entry.vertices, tops))
    return {"rows": rows} if rows == above else {"rows": rows, "links": above}


def _scenarios(tables: ResultTables) -> Iterator[tuple[int, Json]]:
    """From the busiest. `traffic` leaves out the links that carry just their vertex's demand, or on a mesh nothing."""
    instance, flows = tables.instance, tables.sites.flows
    rows, steps_in_one = instance.columns.top_down, instance.step.denominator

    def amounts(steps_by_row: Iterable[tuple[int, Limit]]) -> Mapping[int, float | None]:
        return {row: _plain(steps / steps_in_one) for row, steps in steps_by_row if steps}

    def by_row(steps_by_place: Iterable[tuple[int, Limit]]) -> Mapping[int, float | None]:
        return amounts((rows[place], steps) for place, steps in steps_by_place)

    shifts: dict[int, list[Shift]] = defaultdict(list)
    for shift in tables.cases.shifts:
        shifts[shift.scenario].append(shift)
    for number in flows.busiest_first:
        demand, traffic = flows.demand[number], enumerate(flows.traffic[number])
        implied = [0] * len(flows.traffic[number]) if instance.is_mesh else demand
        failures = {
            rows[shift.place]: {
                "loads": by_row(shift.more_load.items()),
                "traffic": amounts(shift.more_traffic.items()),
            }
            | ({} if shift.left is None else {"left": _plain(shift.left / steps_in_one)})
            for shift in shifts[number]
        }
        scenario = {
            "name": printable(instance.scenario_names[number] or ""),
            "demand": [_plain(steps / steps_in_one) for steps in demand],
            "traffic": {link: _plain(steps / steps_in_one) for link, steps in traffic if steps != implied[link]},
            "loads": by_row(enumerate(flows.loads[number])),
            "failures": failures,
        }
        yield number, scenario


def _plain(amount: Limit) -> float | None:
    return None if amount == UNLIMITED else int(amount) if amount == int(amount) else float(amount)
