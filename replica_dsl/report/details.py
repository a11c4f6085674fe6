"""The tables that follow the tree in the terminal: the failures, the priced links, and the vertices served late."""

from collections.abc import Iterator

from rich.text import Text

from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import figure, listed, whole_percent
from replica_dsl.report.grid import grid
from replica_dsl.report.wrapping import Screen

FEWEST_ROWS, MOST_ROWS = 2, 10
MOST_TAKERS = 3


def detail_lines(tables: ResultTables, room: Screen, everything: bool) -> Iterator[Text]:
    """Of each table, as many of the first rows as there is room for. With `everything`, all."""
    height = room.height
    for rows, figures in (_failures(tables), {1}), (_links(tables), {1, 2}), (_late(tables), {1, 2, 3}):
        count = len(rows) - 1
        counts = [count] if everything else range(min(count, MOST_ROWS), min(count, FEWEST_ROWS) - 1, -1)
        for shown in counts if count else ():
            heading, *lines = grid(rows[: shown + 1], right=figures)
            lines = [Text(), Text(heading.plain, "dim"), *lines]
            lines += [Text(f"  … and {count - shown:,} more, which --all lists.", "dim")] * (shown < count)
            if everything or room._replace(height=height).holds(lines):
                height -= len(list(room.rows_for(lines)))
                yield from lines
                break


def _failures(tables: ResultTables) -> list[list[str]]:
    takeovers, unit = tables.cases.takeovers, tables.instance.units.requests
    rows = [["if lost", _in("load", unit), "fullest link" * any(each.fullest_link for each in takeovers), "taken by"]]
    for case, displaced, takers, link in takeovers:
        gains = listed([f"{node} ({figure(load)})" for node, load in takers.items()], MOST_TAKERS)
        fullest = f"{whole_percent(link.utilisation):>4} {link}" if link else ""
        rows.append([case.lost, figure(displaced), fullest, gains])
    return rows


def _links(tables: ResultTables) -> list[list[str]]:
    units = tables.instance.units
    rows = [
        ["priced link", _in("peak", units.requests), _in("bill", units.cost), "in" * bool(tables.instance.scenarios)]
    ]
    return rows + [
        [f"{link.vertex} → {link.parent}", figure(link.peak), figure(link.bill, round), link.scenario or ""]
        for link in tables.priced_links
    ]


def _late(tables: ResultTables) -> list[list[str]]:
    units = tables.instance.units
    heading = ["served late", units.requests or "requests", _in("latency", units.latency), "qos"]
    return [[*heading, "in" * bool(tables.instance.scenarios)]] + [
        [row.vertex, figure(row.late), figure(row.latency, round), figure(row.qos), row.scenario or ""]
        for row in (tables.coverage.late_vertices if tables.instance.allows_late else ())
    ]


def _in(name: str, unit: str | None) -> str:
    return f"{name}, {unit}" if unit else name
