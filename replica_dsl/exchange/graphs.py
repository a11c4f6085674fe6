"""From a networkx graph to a tree: each vertex becomes a node, and the links its shortest-path tree."""

import json
from collections import Counter
from collections.abc import Hashable, Mapping
from decimal import Decimal
from math import isnan
from typing import Any

from replica_dsl.errors import InputError
from replica_dsl.exchange import limits, spanning
from replica_dsl.exchange.links import Bundles, Links, ends_of
from replica_dsl.exchange.names import heading, name_in
from replica_dsl.exchange.notes import Notes, shown, some
from replica_dsl.exchange.records import SETTING_KEYS, Record
from replica_dsl.exchange.roots import central_root, keep_connected, stated_root
from replica_dsl.exchange.values import Values
from replica_dsl.exchange.writing import FORMAT
from replica_dsl.language.limits import LONGEST_NAME
from replica_dsl.language.spelling import folded
from replica_dsl.report.text import counted

LABELS = ("label", "name")


def graph_records(graph: Any, root: Hashable | None, drop_unreachable: bool, values: Values) -> list[Record]:
    """The settings, and the vertices with their kinds, parents, capacities and links."""
    if not graph:
        raise InputError("the graph has no vertices")
    notes = values.notes
    values.used |= {*LABELS, "id", "key", "kind"}
    given = {vertex: _given(attributes) for vertex, attributes in graph.nodes.items()}
    names = _names(given, notes)
    vertices = {name: Record("node", name, given=given[vertex]) for vertex, name in names.items()}
    links = Links(_links(graph, names, notes), graph.is_directed(), values)
    links.measure(vertices)

    network = spanning.weighted(vertices, links.lengths())
    stated = stated_root(graph, names, root, notes)
    keep_connected(network, stated, drop_unreachable, notes)
    parents = spanning.shortest_path_tree(network, central_root(network, notes) if stated is None else stated)
    for name, link in links.along(parents).items():
        vertices[name].parent, vertices[name].values = parents[name], link

    if graph.graph.get("format") == FORMAT:  # an export keeps its order, which breaks ties
        settings, tree = _settings(graph.graph), [vertices[name] for name in vertices if name in parents]
        values.fill_root_link(tree)
    else:  # depth first, so that it is written with braces
        settings, tree = [], [vertices[name] for name in parents]
    _mark_clients(tree)
    values.fill_nodes([vertex for vertex in tree if vertex.kind == "node"], no_capacity="0")
    return [*map(values.fill_setting, settings), *tree]


def _given(attributes: Mapping[Any, object]) -> dict[str, object]:
    """The attributes that hold something; pandas writes NaN for nothing."""
    return {heading(key): value for key, value in attributes.items() if not _is_blank(value)}


def _is_blank(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and isnan(value))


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
        labels, example = counted(len(repeated), "repeated label"), shown(names[shared[0]])
        notes.warn(f"made {labels} unique with ids, as in {example}: {some(repeated)}")
    return names


def _links(graph: Any, names: Mapping[Hashable, str], notes: Notes) -> Bundles:
    bundles: Bundles = {}
    loops = []
    for source, target, attributes in graph.edges(data=True):
        ends = ends_of(names[source], names[target])
        if source == target:
            loops.append(names[source])
        else:
            link = Record("link", " – ".join(ends), names[source], given=_given(attributes))
            bundles.setdefault(ends, []).append(link)
    if loops:
        notes.warn(f"left out {counted(len(loops), 'self-loop')}, at {some(loops)}")
    return bundles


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
