"""JSON. A graph is lists of nodes and of links, as networkx, d3 and Cytoscape write them. All else is a table."""

import json
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any, cast

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.names import name_in
from replica_dsl.exchange.basics.notes import Notes, some
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.topology import Link, Topology
from replica_dsl.exchange.formats.json_tables import LINKS, Item, flat, is_list_of_items, sheet_of
from replica_dsl.exchange.tables import layouts
from replica_dsl.exchange.tables.sheets import Sheet


def read(text: str, options: ImportOptions, notes: Notes) -> Topology | list[Sheet]:
    limits.within(limits.MOST_VALUES, sum(map(text.count, ",[{")), "JSON values")
    document = _parsed(text)
    if lists := _lists_in(document):
        return _topology_of(lists, options, notes)
    return [sheet_of(document)]


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or error.colno != 1:
            raise
    return [json.loads(line, parse_float=Decimal) for line in text.split("\n") if line.strip()]  # JSON Lines


def _lists_in(document: Any) -> Item | None:
    """The object that has the two lists. Cytoscape and the JSON Graph Format put it inside another."""
    wrapped = [document.get("elements"), document.get("graph")] if isinstance(document, dict) else []
    for part in document, *wrapped:
        if isinstance(part, dict) and part.keys() & {"nodes", "vertices"} and part.keys() & {*LINKS, "adjacency"}:
            return {"directed": document.get("directed"), "nodes": part.get("vertices")} | part
        if is_list_of_items(part) and all(isinstance(item.get("data"), dict) for item in part):
            lists: Item = {"directed": None, "nodes": [], "edges": []}
            for item in part:
                lists["edges" if {"source", "target"} <= item["data"].keys() else "nodes"].append(item)
            if lists["edges"]:
                return lists
    return None


def _topology_of(document: Item, options: ImportOptions, notes: Notes) -> Topology:
    nodes = document["nodes"]
    if isinstance(nodes, dict):
        nodes = [node | {"id": key} for key, node in nodes.items()]
    edges = document.get("edges") or document.get("links") or []
    read = document["nodes"], document.get("vertices"), edges, document.get("adjacency")
    if lists := [
        key for key, value in document.items() if is_list_of_items(value) and all(value is not each for each in read)
    ]:
        notes.warn(f"passed over the list{'s' * (len(lists) > 1)} {some(lists)}; only nodes and links are read")
    limits.check_graph(len(nodes) + len(edges))
    is_cytoscape = any(isinstance(node, dict) and "id" not in node and "id" in node.get("data", ()) for node in nodes)
    nodes = [flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    edges = [flat(edge) if isinstance(edge, dict) else _edge_of_list(edge) for edge in edges]
    graph = Topology(attributes=dict(document.get("graph") or {}))
    for position, node in enumerate(nodes):
        vertex = _hashable(node.get("id", node.get("key", position)))
        if is_cytoscape and "parent" in node:
            graph.group_of[vertex] = _end(node.pop("parent"))
        graph.add_vertex(vertex, node)
    if "adjacency" in document:
        edges = _edges_of_adjacency(document, list(graph.vertices))

    source, target = _end_keys(edges, options)
    ends = [_end(edge.pop(key)) for edge in edges for key in (source, target)]
    graph.states_direction = document["directed"] is not None
    ends = _resolved(ends, graph, "edges" not in document and "adjacency" not in document, notes)
    is_directed = bool(document["directed"]) if graph.states_direction else is_cytoscape
    for edge, tail, head in zip(edges, ends[::2], ends[1::2], strict=True):
        graph.add_link(Link(tail, head, edge, is_directed))
    return graph


def _edge_of_list(edge: list[Any]) -> Item:
    source, target, *rest = edge
    attributes = rest[0] if rest and isinstance(rest[0], dict) else dict(zip(["weight"], rest, strict=False))
    return attributes | {"source": source, "target": target}


def _edges_of_adjacency(document: Item, ids: Sequence[Hashable]) -> list[Item]:
    """networkx's `adjacency_data` lists an undirected link at both its ends."""
    position = {vertex: place for place, vertex in enumerate(ids)}
    return [
        {key: value for key, value in link.items() if key != "id"} | {"source": vertex, "target": link["id"]}
        for vertex, links in zip(ids, document["adjacency"], strict=True)
        for link in links
        if document.get("directed") or position[vertex] <= position[_hashable(link["id"])]
    ]


def _end_keys(edges: Sequence[Item], options: ImportOptions) -> tuple[str, str]:
    keys = list(edges[0]) if edges else []
    source, target = layouts.links(keys, options).values()
    if edges and not (source and target):
        raise InputError(f"a link has {some(keys, 8)}; say which are its ends with --source and --target")
    return str(source), str(target)


def _end(value: Any) -> Hashable:
    """A d3 simulation puts the vertex itself in the place of its id."""
    return _hashable(value.get("id", value.get("index")) if isinstance(value, dict) else value)


def _resolved(ends: list[Hashable], graph: Topology, may_be_old: bool, notes: Notes) -> list[Hashable]:
    """The ids of the ends, which are all ids, or else all ids as text, names, or positions in the list of nodes.

    networkx 1 wrote positions, and later versions write ids. Only a recent one calls the links "edges".
    """
    ids = list(graph.vertices)
    fits_positions = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    is_recent = graph.states_direction and not may_be_old
    if (is_recent or not fits_positions) and all(end in graph.vertices for end in ends):
        return ends
    by_position = [ids[cast(int, end)] for end in ends] if fits_positions else []
    by_text = {name_in(vertex): vertex for vertex in graph.vertices}
    by_name = {name_in(node["name"]): vertex for vertex, node in graph.vertices.items() if "name" in node}
    for meaning in by_text, by_name:
        if len(meaning) == len(ids) and all(name_in(end) in meaning for end in ends):
            meant = [meaning[name_in(end)] for end in ends]
            if fits_positions and _pairs(meant) != _pairs(by_position):
                notes.warn(
                    "read the ends of links as ids, though they could be positions in the list, as in networkx 1"
                )
            return meant
    if not fits_positions:
        return [by_text.get(name_in(end), name_in(end)) for end in ends]
    is_doubtful = any(name_in(end) in by_text for end in ends)  # then a vertex may just be missing
    (notes.warn if is_doubtful else notes.tell)("read the ends of links as positions in the list of nodes, from 0")
    return by_position


def _pairs(ends: Sequence[Hashable]) -> list[set[Hashable]]:
    return [set(pair) for pair in zip(ends[::2], ends[1::2], strict=True)]


def _hashable(vertex: Any) -> Hashable:
    return tuple(map(_hashable, vertex)) if isinstance(vertex, list) else cast(Hashable, vertex)
