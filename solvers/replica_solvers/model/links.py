"""The links beyond those to parents, which make a tree a mesh. `keys.py` says what each attribute means."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from replica_solvers.model.columns import NO_ROW, Columns
from replica_solvers.model.keys import default
from replica_solvers.model.numbers import Limit, Number


class Reach(StrEnum):
    """Which nodes may serve a vertex."""

    ANCESTORS = "ancestors"
    ANYWHERE = "anywhere"


class Link(NamedTuple):
    """From the vertex `name` to the node `to`. Between two nodes it carries requests both ways."""

    name: str
    to: str
    latency: Number = default("link", "latency")
    bandwidth: Limit = default("link", "bandwidth")
    transit: Number = default("link", "transit")


def check_links(columns: Columns, links: Sequence[Link]) -> None:
    """Raises `ValueError` unless each joins a vertex to another node, which nothing else joins it to."""
    starts, ends = columns.rows_of([link.name for link in links]), columns.rows_of([link.to for link in links])
    nodes, parent, size, joined = set(columns.top_down), columns.parent, len(columns), set[int]()
    for link, start, end in zip(links, starts, ends, strict=True):
        if start == NO_ROW:
            raise ValueError(f'a link starts at "{link.name}", and no vertex is named so')
        if end not in nodes:
            raise ValueError(f'a link leads to "{link.to}", and no node is named so')
        if start == end:
            raise ValueError(f'a link joins "{link.name}" to itself')
        pair = start * size + end if start < end else end * size + start
        if pair in joined or parent[start] == end or parent[end] == start:
            raise ValueError(f'"{link.name}" and "{link.to}" have two links')
        joined.add(pair)
