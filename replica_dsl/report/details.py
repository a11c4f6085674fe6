"""The tables that follow the tree in the terminal: the failures, the priced links, and the vertices served late."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.text import Text

from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import counted, figure, listed, whole_percent
from replica_dsl.report.grid import grid
from replica_dsl.report.wrapping import Screen

FEWEST_ROWS, MOST_ROWS = 2, 10
MOST_TAKERS = 3


class Detail(NamedTuple):
    what: str  # its rows, counted
    rows: list[list[str]]  # with the heading
    figures: set[int]  # the columns that are aligned to the right


def details_of(tables: ResultTables) -> list[Detail]:
    """Those that have rows."""
    failures, links, late = _failures(tables), _links(tables), _late(tables)
    details = [
        Detail(counted(len(failures) - 1, "failure"), failures, {1}),
        Detail(counted(len(links) - 1, "priced link"), links, {1, 2}),
        Detail(f"{len(late) - 1:,} served late", late, {1, 2, 3}),
    ]
    return [each for each in details if each.rows[1:]]


def detail_lines(details: Sequence[Detail], room: Screen, everything: bool) -> Iterator[Text]:
    """Of each table, as many of the first rows as there is room for. With `everything`, all."""
    left_out: list[Detail] = []
    for number, detail in enumerate(details):
        pointer = pointer_to([*left_out, *details[number + 1 :]])
        count = len(detail.rows) - 1
        for shown in [count] if everything else range(min(count, MOST_ROWS), min(count, FEWEST_ROWS) - 1, -1):
            heading, *lines = grid(detail.rows[: shown + 1], right=detail.figures)
            lines = [Text(), Text(heading.plain, "dim"), *lines]
            lines += [Text(f"  … and {count - shown:,} more, which --all lists.", "dim")] * (shown < count)
            if everything or room.holds([*lines, *pointer]):
                room = room.after(lines)
                yield from lines
                break
        else:
            left_out.append(detail)
    yield from pointer_to(left_out)


def pointer_to(left_out: Sequence[Detail]) -> list[Text]:
    counts = [each.what for each in left_out]
    return [Text(f"--all also lists {listed(counts, len(counts))}.", "dim")] if counts else []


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
