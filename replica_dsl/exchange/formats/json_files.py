"""JSON, which may hold a graph or a table."""

import json
from decimal import Decimal
from typing import Any

from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.topology import Topology
from replica_dsl.exchange.formats import json_graphs, json_tables
from replica_dsl.exchange.tables.sheets import Sheet


def read(text: str, options: ImportOptions, notes: Notes) -> Topology | list[Sheet]:
    limits.within(limits.MOST_VALUES, sum(map(text.count, ",[{")), "JSON values")
    document = _parsed(text)
    if lists := json_graphs.lists_in(document):
        return json_graphs.topology_of(lists, options, notes)
    return [json_tables.sheet_of(document)]


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or error.colno != 1:
            raise
    return [json.loads(line, parse_float=Decimal) for line in text.split("\n") if line.strip()]  # JSON Lines
