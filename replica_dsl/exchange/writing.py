"""An instance as a graph or a table that imports back to the same instance."""

import io
import json
import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from replica_dsl.errors import require_type
from replica_dsl.exchange.assignment import csv_text
from replica_dsl.exchange.names import cell, escaped, unsplit
from replica_dsl.exchange.records import Record, record_of, settings_of
from replica_dsl.exchange.vocabulary import LINK_KEYS
from replica_dsl.language.keys import NODE_KEYS
from replica_solvers.model import Instance

FORMAT = "rpl-instance/1"
WORDS = {"true": True, "false": False, "unlimited": math.inf, "mst": "mst", "steiner": "steiner"}


def to_networkx(instance: Instance) -> Any:
    """A `networkx.DiGraph` with an edge from each parent to its child, and the language's keys as attributes.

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
    if "objects" in graph.graph:
        graph.graph["objects"] = json.loads(graph.graph["objects"])
    nodes = _json_lines({"id": name} | attributes for name, attributes in graph.nodes.items())
    edges = _json_lines({"source": ends[0], "target": ends[1]} | attributes for ends, attributes in graph.edges.items())
    head = f'"directed": true, "multigraph": false, "graph": {json.dumps(graph.graph)}'
    return f'{{{head},\n "nodes": [{nodes}\n ],\n "edges": [{edges}\n ]}}\n'


def table_text(instance: Instance) -> str:
    records = [*settings_of(instance), *(record_of(vertex, unsplit) for vertex in instance.vertices)]
    keys = dict.fromkeys(key for record in records for key in record.values)
    plain = [key for key in NODE_KEYS if key in keys]
    return csv_text(["name", "parent", "kind", *(dict.fromkeys(plain) | keys)], map(_row, records))


def _row(record: Record) -> dict[str, str]:
    name = "" if record.kind == "minimize" else cell(record.name)
    parent = "" if record.parent is None else cell(record.parent)
    return {"name": name, "parent": parent, "kind": record.kind, **record.values}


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
    return graph


def _graph_attributes(instance: Instance) -> dict[str, object]:
    attributes: dict[str, object] = {}
    objects = []
    for setting in settings_of(instance):
        values = {key: _plain(text) for key, text in setting.values.items()}
        if setting.kind == "object":
            objects.append({"name": setting.name, **values})
        else:
            attributes |= values if setting.kind == "minimize" else {"policy": setting.name}
    return attributes | {"objects": json.dumps(objects)} if objects else attributes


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
