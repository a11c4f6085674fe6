"""An instance as a graph or a table that imports back to the same instance."""

import io
import json
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

from replica_dsl.common.errors import require_type
from replica_dsl.common.text import csv_text
from replica_dsl.exchange.basics.names import cell, escaped, unsplit
from replica_dsl.exchange.basics.records import Record, links_of, record_of, settings_of
from replica_dsl.exchange.basics.vocabulary import LINK_KEYS, NAMELESS, SETTING_KEYS, VERTEX_KEYS
from replica_dsl.exchange.tables.sheets import Sheet, sheet_of_records
from replica_solvers.model import KEYS, Instance

FORMAT = "rpl-instance/1"
WORDS = {word: value if isinstance(value, bool | float) else word for key in KEYS for word, value in key.words.items()}
# The graph's attribute for each kind of statement that is written as JSON. The weights of `minimize` stand alone.
JSON_ATTRIBUTES = {
    kind: kind if kind in (*NAMELESS, "survive") else f"{kind}s"
    for kind in SETTING_KEYS
    if kind not in ("policy", "reach", "minimize", "link")
}
LINK_NUMBER = "link_number"  # on the edge of each `link` statement, from 1


def to_networkx(instance: Instance) -> Any:
    """A `networkx.DiGraph` with an edge from each parent to its child, and the language's keys as attributes.

    A `link` statement is an edge too, with a `link_number`.
    A number is an `int`, a `float` that prints as its exact digits, or else those digits as text. Unlimited is `inf`.
    """
    require_type(instance, Instance, "an Instance", "a solution has its own as .instance")
    return _graph(instance, str)


def graphml_text(instance: Instance) -> str:
    import networkx as nx

    graph = _graph(instance, escaped)
    _spell_out_mixed([*graph.nodes.values(), *graph.edges.values()])
    file = io.BytesIO()
    nx.write_graphml_xml(graph, file, infer_numeric_types=True)
    return _with_xml_booleans(file.getvalue().decode())


def _with_xml_booleans(xml: str) -> str:
    """networkx writes Python's `True`, which GraphML's other readers take for false or refuse."""
    booleans = set(re.findall(r'<key id="(\w+)"[^>]* attr.type="boolean"', xml))
    return re.sub(
        r'<data key="(\w+)">(?:True|False)<', lambda data: data[0].lower() if data[1] in booleans else data[0], xml
    )


def json_text(instance: Instance) -> str:
    """Node-link JSON, with a line for each vertex and link."""
    graph = _graph(instance, escaped)
    graph.graph |= {key: json.loads(graph.graph[key]) for key in JSON_ATTRIBUTES.values() if key in graph.graph}
    nodes = _json_lines({"id": name} | attributes for name, attributes in graph.nodes.items())
    edges = _json_lines({"source": ends[0], "target": ends[1]} | attributes for ends, attributes in graph.edges.items())
    head = f'"directed": true, "multigraph": false, "graph": {json.dumps(graph.graph)}'
    return f'{{{head},\n "nodes": [{nodes}\n ],\n "edges": [{edges}\n ]}}\n'


def table_text(instance: Instance) -> str:
    headings, rows = _table(instance)
    return csv_text(chain([headings], (map(row.get, headings) for row in rows)))


def sheet_of(instance: Instance) -> Sheet:
    headings, rows = _table(instance)
    return replace(sheet_of_records([dict.fromkeys(headings) | rows[0], *rows[1:]]), row_name="statement {}")


def _table(instance: Instance) -> tuple[list[str], list[dict[str, str]]]:
    """The headings, and a row for each statement."""
    records = [
        *settings_of(instance),
        *(record_of(vertex, unsplit) for vertex in instance.vertices),
        *links_of(instance),
    ]
    records.sort(key=lambda record: record.kind == "units")  # under the headings, they would be read as part of them
    keys = dict.fromkeys(key for record in records for key in record.values)
    plain = [key for key in VERTEX_KEYS if key in keys]
    for record in records:  # a blank limit would be warned of
        limits = {"qos": record.kind in ("node", "client"), "bandwidth": record.parent is not None}
        limits["bandwidth"] |= record.kind == "link"
        limits["disk"] = record.kind == "node" and "slots" not in record.values
        record.values = {key: "unlimited" for key in limits if limits[key] and key in keys} | record.values
    return ["name", "parent", "kind", *(dict.fromkeys(plain) | keys)], list(map(_row, records))


def _row(record: Record) -> dict[str, str]:
    name = "" if record.kind in NAMELESS else cell(record.name)
    parent = "" if record.parent is None else cell(record.parent)
    values = {key: cell(text) if record.has_words_in(key) else text for key, text in record.values.items()}
    return {"name": name, "parent": parent, "kind": record.kind, **values}


def _graph(instance: Instance, identify: Callable[[str], str]) -> Any:
    import networkx as nx

    graph = nx.DiGraph(format=FORMAT, **_graph_attributes(instance))
    records = list(map(record_of, instance.vertices))
    for record in records:
        on_link = LINK_KEYS if record.parent is not None else ()
        own = {key: _plain(text) for key, text in record.values.items() if key not in on_link}
        graph.add_node(identify(record.name), kind=record.kind, **own)
        if identify(record.name) != escaped(record.name):
            graph.nodes[record.name]["label"] = escaped(record.name)
    for record in records:
        if record.parent is not None:
            link = {key: _plain(text) for key, text in record.values.items() if key in LINK_KEYS}
            graph.add_edge(identify(record.parent), identify(record.name), **link)
    for number, record in enumerate(links_of(instance), 1):
        link = {key: _plain(text) for key, text in record.values.items() if key in LINK_KEYS}
        graph.add_edge(identify(record.name), identify(record.values["to"]), **link, **{LINK_NUMBER: number})
    return graph


def _graph_attributes(instance: Instance) -> dict[str, object]:
    attributes: dict[str, object] = {}
    lists: dict[str, list[dict[str, object]]] = {}
    for setting in settings_of(instance):
        values = {
            key: text if setting.kind == "units" else _spelt_out(_plain(text)) for key, text in setting.values.items()
        }
        if setting.kind not in JSON_ATTRIBUTES:
            attributes |= values or {setting.kind: setting.name}
        elif setting.kind in NAMELESS:
            attributes[JSON_ATTRIBUTES[setting.kind]] = json.dumps(values)
        else:
            lists.setdefault(JSON_ATTRIBUTES[setting.kind], []).append({"name": setting.name, **values})
    return attributes | {key: json.dumps(items) for key, items in lists.items()}


def _plain(text: str) -> object:
    """The simplest value that loses no digit."""
    if text in WORDS:
        return WORDS[text]
    if text.isdigit():
        return int(text)
    return float(text) if Decimal(repr(float(text))) == Decimal(text) else text


def _spelt_out(value: object) -> object:
    return "unlimited" if value == math.inf else value


def _spell_out_mixed(items: list[dict[str, object]]) -> None:
    """A GraphML attribute has one type, so where one value needs text they all do."""
    textual = {key for item in items for key, value in item.items() if isinstance(_spelt_out(value), str)}
    for item in items:
        item |= {key: str(_spelt_out(item[key])) for key in textual & item.keys()}


def _json_lines(items: Iterable[dict[str, object]]) -> str:
    return ",".join(
        "\n  " + json.dumps({key: _spelt_out(value) for key, value in item.items()}, ensure_ascii=False)
        for item in items
    )


WRITERS = {"graphml": graphml_text, "json": json_text, "csv": table_text}
