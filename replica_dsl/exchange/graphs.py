"""From a networkx graph to a tree: each vertex becomes a node, and the links its shortest-path tree."""

import json
from collections import Counter
from collections.abc import Hashable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from math import isnan
from typing import Any

import networkx as nx

from replica_dsl.errors import InputError
from replica_dsl.exchange import limits, spanning
from replica_dsl.exchange.links import Link, ends_of, fill_latencies, length, merged_values, quickest
from replica_dsl.exchange.names import Directory, folded, heading, name_in
from replica_dsl.exchange.notes import Notes, shown, some
from replica_dsl.exchange.records import SETTING_KEYS, Record
from replica_dsl.exchange.values import Values
from replica_dsl.exchange.writing import FORMAT
from replica_dsl.language.limits import LONGEST_NAME
from replica_dsl.report.text import counted

LABELS = ("label", "name")


def graph_records(graph: Any, root: Hashable | None, drop_unreachable: bool, values: Values) -> list[Record]:
    """The settings, and the vertices with their kinds, parents, capacities and links."""
    if not graph:
        raise InputError("the graph has no vertices")
    notes, is_directed = values.notes, graph.is_directed()
    values.used |= {*LABELS, "id", "key", "kind"}
    given = {vertex: _given(attributes) for vertex, attributes in graph.nodes.items()}
    names = _names(given, notes)
    vertices = {name: Record("node", name, given=given[vertex]) for vertex, name in names.items()}
    links = _links(graph, names, notes)
    fill_latencies(links, vertices, values)
    bundles = quickest(links, is_directed, values)

    network = spanning.weighted(vertices, {ends: length(bundle[0]) for ends, bundle in bundles.items()})
    parents = spanning.shortest_path_tree(network, _root(graph, network, names, root, drop_unreachable, notes))
    in_tree = {name: bundles.pop(ends_of(name, parent)) for name, parent in parents.items() if parent is not None}
    if left_out := sorted(bundle[0].name for ends, bundle in bundles.items() if ends[0] in parents):
        notes.warn(f"left {counted(len(left_out), 'link')} out of the shortest-path tree: {some(left_out)}")
    values.fill_or_default("bandwidth", [link for bundle in in_tree.values() for link in bundle])
    for name, bundle in in_tree.items():
        vertices[name].parent = parents[name]
        vertices[name].values |= merged_values(bundle, is_directed, values)
        vertices[name].given = dict.fromkeys(bundle[0].given.keys() - values.used, "") | vertices[name].given

    # An export keeps its order, which breaks ties. Depth-first order lets any other graph be written with braces.
    is_export = graph.graph.get("format") == FORMAT
    tree = [vertices[name] for name in (vertices if is_export else parents) if name in parents]
    if is_export:
        values.fill_root_link(tree)
    _mark_clients(tree)
    values.fill_nodes([vertex for vertex in tree if vertex.kind == "node"], no_capacity="0")
    return [*map(values.fill_setting, _settings(graph.graph) if is_export else ()), *tree]


def _given(attributes: Mapping[Any, object]) -> dict[str, object]:
    """The attributes that hold something; pandas writes NaN for nothing."""
    return {heading(key): value for key, value in attributes.items() if not _is_blank(value)}


def _is_blank(value: object) -> bool:
    return (
        value is None or (isinstance(value, str) and not value.strip()) or (isinstance(value, float) and isnan(value))
    )


def _names(given: Mapping[Hashable, Mapping[str, object]], notes: Notes) -> dict[Hashable, str]:
    """Each vertex's label, or else its id. A label that is repeated takes the id as well, as in `Jackson #12`."""
    names = {
        vertex: name_in(next((attributes[key] for key in LABELS if key in attributes), vertex))
        for vertex, attributes in given.items()
    }
    limits.within(LONGEST_NAME, max(map(len, names.values())), "characters in a name")
    taken = Counter(names.values())
    repeated = [label for label, count in taken.items() if count > 1]
    shared = [vertex for vertex, label in names.items() if taken[label] > 1]
    for vertex in shared:
        name = f"{names[vertex]} #{name_in(vertex)}"
        while name in taken:
            taken[name] += 1
            name += f".{taken[name]}"
        names[vertex], taken[name] = name, 1
    if repeated:
        example = shown(names[shared[0]])
        notes.warn(
            f"made {counted(len(repeated), 'repeated label')} unique with ids, as in {example}: {some(repeated)}"
        )
    return names


def _links(graph: Any, names: Mapping[Hashable, str], notes: Notes) -> list[Link]:
    links, loops = [], []
    for source, target, attributes in graph.edges(data=True):
        ends = ends_of(names[source], names[target])
        if source == target:
            loops.append(names[source])
        else:
            links.append((ends, Record("link", " – ".join(ends), names[source], given=_given(attributes))))
    if loops:
        notes.warn(f"left out {counted(len(loops), 'self-loop')}, at {some(loops)}")
    return links


def _root(
    graph: Any, network: Any, names: Mapping[Hashable, str], asked: Hashable | None, may_drop: bool, notes: Notes
) -> str:
    root = None
    if asked is not None:
        root = _named_root(asked, names)
    elif graph.is_directed() and nx.is_arborescence(graph):
        root = next(names[vertex] for vertex, parents in graph.in_degree if not parents)
        notes.tell(f"root: {shown(root)}, where the directed tree begins; set --root")
    reached = _component(network, root, may_drop, notes)
    if root is None:
        network.remove_nodes_from(network.nodes - reached)
        root, is_proved = spanning.centre(network, reached)
        how = "the graph's centre" if is_proved else "the most central vertex that a bounded search found"
        notes.tell(f"root: {shown(root)}, {how}; set --root")
    return root


def _named_root(asked: Hashable, names: Mapping[Hashable, str]) -> str:
    """By name, or else by id."""
    if not isinstance(asked, str) and asked in names:
        return names[asked]
    text = name_in(asked)
    by_id = {name_in(vertex): name for vertex, name in names.items()}
    if root := Directory(names.values()).find(text) or by_id.get(text):
        return root
    close = [name for name in names.values() if name.startswith(f"{text} #")]
    close = close or get_close_matches(text, list(names.values())[:10_000], n=1)
    hint = f"did you mean {' or '.join(map(shown, close[:4]))}?" if close else f"there are {some(list(names.values()))}"
    raise InputError(f"--root: no vertex is named {shown(text)}; {hint}")


def _component(network: Any, root: str | None, may_drop: bool, notes: Notes) -> set[str]:
    """The vertices that the root reaches; with no root, the largest connected part."""
    parts: list[set[str]] = list(nx.connected_components(network))
    kept = min((part for part in parts if root is None or root in part), key=lambda part: (-len(part), min(part)))
    if lost := sorted(network.nodes - kept):
        summary = f"{len(lost):,} of {len(network):,} vertices"
        if not may_drop:
            raise InputError(
                f"the graph is disconnected: it has {len(parts):,} components, and {summary} are unreachable "
                f"({some(lost)}); link them, or leave them out with --drop-unreachable"
            )
        notes.warn(f"dropped {summary}, which are unreachable: {some(lost)}")
    return kept


def _mark_clients(tree: list[Record]) -> None:
    parents = {vertex.parent for vertex in tree}
    for vertex in tree:
        if folded(str(vertex.given.get("kind"))) == "client" and vertex.parent and vertex.name not in parents:
            vertex.kind = "client"


def _settings(attributes: Mapping[str, Any]) -> list[Record]:
    """The policy, objects and weights of an export. GraphML has no lists, so there the objects are JSON text."""
    try:
        objects = attributes.get("objects", [])
        objects = json.loads(objects, parse_float=Decimal) if isinstance(objects, str) else objects
        settings = [Record("object", str(kind["name"]), given=kind) for kind in objects]
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError('"objects" must be a list of objects, each with a "name"') from error
    if "policy" in attributes:
        settings.append(Record("policy", str(attributes["policy"])))
    if weights := {key: attributes[key] for key in SETTING_KEYS["minimize"] if key in attributes}:
        settings.append(Record("minimize", given=weights))
    return settings
