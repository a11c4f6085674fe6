"""From a graph to a tree: each vertex becomes a node, and the links its shortest-path tree and `link` statements."""

import json
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from replica_dsl.common.errors import InputError
from replica_dsl.common.text import counted
from replica_dsl.exchange.basics import headings, limits
from replica_dsl.exchange.basics.cells import is_empty
from replica_dsl.exchange.basics.names import made_unique, name_in
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.basics.numerals import is_numeral, readings
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.topology import Attributes, Link, Topology
from replica_dsl.exchange.basics.vocabulary import NAMELESS, SETTING_KEYS, WORDINGS
from replica_dsl.exchange.graphs import distances, spanning
from replica_dsl.exchange.graphs.links import Bundles, Ends, Links, ends_of
from replica_dsl.exchange.graphs.roots import chosen_root, keep_connected, named_root
from replica_dsl.exchange.keys.columns import Columns
from replica_dsl.exchange.keys.declarations import Declarations, Supplements, declarations_in
from replica_dsl.exchange.keys.nodes import fill_nodes
from replica_dsl.exchange.keys.values import Values
from replica_dsl.exchange.writing.instances import FORMAT, JSON_ATTRIBUTES, LINK_NUMBER
from replica_dsl.language.limits import LONGEST_NAME
from replica_dsl.language.spelling import folded

LABELS = ("label", "name")


def graph_records(
    graph: Topology, options: ImportOptions, supplements: Supplements, notes: Notes
) -> tuple[list[Record], Values]:
    """The vertices with their kinds, parents, capacities and links."""
    if not graph.vertices:
        raise InputError("the graph has no vertices")
    graph = _with_defaults(_without_groups(graph, notes), notes)
    is_export = graph.attributes.get("format") == FORMAT
    settings = _settings(graph.attributes) if is_export else graph.settings
    if graph.length and options.sources.get("latency") is None and "latency" not in options.columns_of():
        options = replace(options, sources={**options.sources, "latency": graph.length})
    spellings = headings.Spellings()
    by_id = {vertex: Record("node", given=_given(each, spellings)) for vertex, each in graph.vertices.items()}
    noun = "column" if graph.is_from_table else "attribute"
    of_vertices = Columns(list(by_id.values()), noun, notes)
    names = _names(by_id, _labels(of_vertices, None if graph.is_from_table else options.name), notes)
    vertices = {vertex.name: vertex for vertex in by_id.values()}
    bundles = _bundles(graph, names, notes)
    of_links = Columns([link for bundle in bundles.values() for link in bundle], f"link {noun}", notes)
    kind = headings.exactly("kind", of_vertices.all)
    if asked := options.columns_of().get("kind"):
        of_vertices.used.add(kind := of_vertices.heading_for("kind", asked, may_be_number=False))
    for columns in of_vertices, of_links:
        columns.used |= {heading for heading in columns.all if heading.lower() in ("id", "key", "kind")}
    numbers = _link_numbers(graph, names) if is_export else {}
    of_links.used |= {LINK_NUMBER} if numbers else set()
    declared = declarations_in(settings, ["name"], supplements, notes)
    values = Values(of_vertices, of_links, declared, supplements, graph.separator, options)
    values.is_export = is_export

    links = Links(bundles, values)
    links.measure(vertices, graph.attributes.get("crs"))
    between_sites: dict[str, str] = {}
    if graph.clients:
        if options.root is not None:
            raise InputError("--root is for graphs and trees, and this is a table of distances")
        for client in graph.clients:
            by_id[client].kind = "client"
        parents = distances.parents_of(vertices, latencies := links.latencies())
        between_sites = distances.between_sites(vertices, latencies)
    else:
        network = spanning.weighted(vertices, {ends: n for ends, n in links.lengths().items() if ends not in numbers})
        root = None if options.root is None else named_root(options.root, names)
        if root is None and is_export:
            root = _only_top(graph, names)
        keep_connected(network, root, options.drop_unreachable, notes)
        if root is None:
            root = chosen_root(
                network, bundles, lambda name: _sends(vertices[name], values), graph.states_direction, notes
            )
        parents = spanning.shortest_path_tree(network, root)
    further = links.among(parents)
    for name, parent in parents.items():
        if parent is not None:
            vertices[name].parent, vertices[name].values = (
                parent,
                dict(further.pop(ends_of(name, parent), between_sites)),
            )

    if is_export:  # it keeps its order, which breaks ties
        tree = [vertices[name] for name in vertices if name in parents]
        values.fill_root_link(tree)
    else:  # depth first, so that it is written with braces
        tree = [vertices[name] for name in parents]
    _mark_clients(tree, kind)
    fill_nodes([vertex for vertex in tree if vertex.kind == "node"], values, no_capacity="0")
    statements = _link_statements(further, bundles, numbers, vertices, notes)
    values.declared = [*declared, Declarations("link", statements, [])]
    if statements and not is_export and not graph.settings:
        notes.warn(
            f"left {counted(len(statements), 'link')} out of the tree, as link statements: "
            f"{some([each.place.removeprefix('link ') for each in statements])}; "
            'the optimum is that of this tree, and with "reach anywhere" it is that of the mesh'
        )
    return tree, values


def _link_numbers(graph: Topology, names: Mapping[Hashable, str]) -> dict[Ends, int]:
    """An export numbers the links that are not of its tree."""
    numbers = {}
    for source, target, attributes, *_ in graph.links:
        if not is_empty(number := attributes.get(LINK_NUMBER)):
            if not name_in(number).isdecimal():
                raise InputError(f"{shown(LINK_NUMBER)} is {shown(number)}, where a whole number is needed")
            numbers[ends_of(names[source], names[target])] = int(name_in(number)[:18])
    return numbers


def _link_statements(
    further: Mapping[Ends, dict[str, str]],
    bundles: Bundles,
    numbers: Mapping[Ends, int],
    vertices: Mapping[str, Record],
    notes: Notes,
) -> list[Record]:
    """Each leads to a node. An export's keep their order and their direction, and others go by name."""
    statements, between_clients = [], []
    for ends in sorted(further, key=lambda ends: (numbers.get(ends, 0), ends)):
        (start, end), first = ends, bundles[ends][0]
        if vertices[end].kind == "client" or (ends in numbers and first.parent == end):
            start, end = end, start
        if vertices[end].kind == "client":
            between_clients.append(first.name)
        else:
            statements.append(Record("link", start, values={"to": end, **further[ends]}, row=f"link {first.name}"))
    if between_clients:
        notes.warn(f"left out the links between two clients, which carry nothing: {some(between_clients)}")
    return statements


def _without_groups(graph: Topology, notes: Notes) -> Topology:
    """A group that no link touches is a box in a drawing. In a graph with no links, the groups are the tree."""
    group_of = {member: group for member, group in graph.group_of.items() if group in graph.vertices}
    if group_of and not graph.links:
        notes.warn("the graph has no links, so each vertex was linked to the group that holds it")
        return replace(graph, links=[Link(group, member, {}, is_directed=True) for member, group in group_of.items()])
    linked = {end for link in graph.links for end in (link.source, link.target)}
    if loose := {member: group for member, group in group_of.items() if group in linked and member not in linked}:
        labels = [str(graph.vertices[member].get("label") or member) for member in loose]
        notes.warn(f"linked {some(labels)}, which no link touches, to the group that holds each")
        links = [Link(group, member, {}, is_directed=True) for member, group in loose.items()]
        return _without_groups(replace(graph, links=[*graph.links, *links]), notes)
    boxes = (graph.groups | set(group_of.values())) - linked
    if boxes:
        labels = sorted(str(graph.vertices[box].get("label") or box) for box in boxes)
        notes.warn(f"left out {counted(len(boxes), 'group')} that no link touches, but not the members: {some(labels)}")
    return replace(graph, vertices={vertex: each for vertex, each in graph.vertices.items() if vertex not in boxes})


def _with_defaults(graph: Topology, notes: Notes) -> Topology:
    """networkx keeps GraphML's defaults among the graph's own attributes. No other of those is read as a key."""
    if keys := [key for key, value in graph.attributes.items() if _may_be_a_key(str(key), value)]:
        notes.warn(f"left out {some(keys)} of the graph as a whole; an option gives a number to every vertex or link")
    of_vertices, of_links = (graph.attributes.get(f"{kind}_default") for kind in ("node", "edge"))
    if isinstance(of_vertices, dict) and of_vertices:
        limits.check_defaults(of_vertices, len(graph.vertices))
        graph = replace(graph, vertices={vertex: of_vertices | dict(each) for vertex, each in graph.vertices.items()})
    if isinstance(of_links, dict) and of_links:
        limits.check_defaults(of_links, len(graph.links))
        graph = replace(
            graph, links=[each._replace(attributes=of_links | dict(each.attributes)) for each in graph.links]
        )
    return graph


def _may_be_a_key(heading: str, value: object) -> bool:
    """A number under a key's name, or a table such as SNDlib's demands."""
    if isinstance(value, dict | list):
        return bool(value and headings.suspected_key(heading))
    if not (meaning := headings.meaning_of(heading)):
        return False
    is_flag = WORDINGS[meaning.key].is_everyday_word and str(value) in ("0", "1")  # as the Topology Zoo's `Transit`
    return is_numeral(value) and not is_flag


def _given(attributes: Attributes, spellings: headings.Spellings) -> dict[str, object]:
    """Of two attributes that are spelt alike and differ, the second gets another heading, so that it is not lost."""
    given: dict[str, object] = {}
    for key, value in headings.with_members(attributes):
        if not is_empty(value):
            first = given.setdefault(heading := spellings.of(key), value)
            if first is not value and str(first) != str(value):
                given[f"{heading} (2)"] = value
    return given


def _labels(attributes: Columns, asked: str | None) -> list[str]:
    """The attributes that may name a vertex, the first choice first."""
    if asked is None:
        labels = [found for label in LABELS if (found := headings.exactly(label, attributes.all))]
    elif found := headings.named(asked, attributes.all):
        labels = [found]
    elif asked.lower() == "id":
        labels = []
    else:
        raise InputError(f"--name: no attribute is named {shown(asked)}; there are {some(['id', *attributes.all], 12)}")
    attributes.used.update(labels)
    return labels


def _names(vertices: Mapping[Hashable, Record], labels: list[str], notes: Notes) -> dict[Hashable, str]:
    """Names each vertex by its label, or else its id. A repeated label takes the id as well, as in `Jackson #12`."""
    for identifier, vertex in vertices.items():
        vertex.name = name_in(next((vertex.given[label] for label in labels if label in vertex.given), identifier))
        limits.within(LONGEST_NAME, len(vertex.name), "characters in a name")
    taken = Counter(vertex.name for vertex in vertices.values())
    repeated = [label for label, count in taken.items() if count > 1]
    shared = {identifier: vertex for identifier, vertex in vertices.items() if taken[vertex.name] > 1}
    for identifier, vertex in shared.items():
        vertex.label, vertex.name = vertex.name, made_unique(f"{vertex.name} #{name_in(identifier)}", taken)
    if repeated:
        example = shown(next(iter(shared.values())).name)
        notes.warn(
            f"made {counted(len(repeated), 'repeated label')} unique with ids, as in {example}: {some(repeated)}"
        )
    return {identifier: vertex.name for identifier, vertex in vertices.items()}


def _bundles(graph: Topology, names: Mapping[Hashable, str], notes: Notes) -> Bundles:
    bundles: Bundles = {}
    loops, spellings = [], headings.Spellings()
    for source, target, attributes, is_directed, row in graph.links:
        if unknown := [end for end in (source, target) if end not in names]:
            raise InputError(f"a link ends at {shown(unknown[0])}, and no vertex has that id")
        ends = ends_of(names[source], names[target])
        if source == target:
            loops.append(names[source])
        else:
            tail, given = names[source] if is_directed else None, _given(attributes, spellings)
            bundles.setdefault(ends, []).append(Record("link", " – ".join(ends), tail, given=given, row=row))
    if loops:
        notes.warn(f"left out {counted(len(loops), 'self-loop')}, at {some(loops)}")
    return bundles


def _only_top(graph: Topology, names: Mapping[Hashable, str]) -> str | None:
    """The links of an export lead from parent to child."""
    tops = names.keys() - {link.target for link in graph.links if is_empty(link.attributes.get(LINK_NUMBER))}
    return names[tops.pop()] if len(tops) == 1 else None


def _sends(vertex: Record, values: Values) -> bool:
    column = values.columns.get("requests")
    return bool(column and values.has("requests", vertex) and any(readings(str(column.amount(vertex)[0])).values()))


def _mark_clients(tree: list[Record], kind: str | None) -> None:
    parents = {vertex.parent for vertex in tree}
    for vertex in tree if kind else ():
        if folded(str(vertex.given.get(str(kind)))) == "client" and vertex.parent and vertex.name not in parents:
            vertex.kind = "client"


def _settings(attributes: Mapping[str, Any]) -> list[Record]:
    """The statements of an export that are no vertices."""
    given = [kind for kind, attribute in JSON_ATTRIBUTES.items() if attribute in attributes]
    settings = [record for kind in given for record in _in_json(kind, attributes[JSON_ATTRIBUTES[kind]])]
    settings += [Record(kind, str(attributes[kind])) for kind in ("policy", "reach") if kind in attributes]
    if weights := {key: attributes[key] for key in SETTING_KEYS["minimize"] if key in attributes}:
        settings.append(Record("minimize", given=weights))
    return settings


def _in_json(kind: str, value: Any) -> list[Record]:
    """GraphML has no lists or mappings, so there they are JSON text."""
    try:
        value = json.loads(value, parse_float=Decimal) if isinstance(value, str) else value
        if kind in NAMELESS:
            return [Record(kind, given=dict(value.items()))]
        return [Record(kind, str(item["name"]), given=dict(item)) for item in value]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, ArithmeticError) as error:
        form = "a JSON object" if kind in NAMELESS else 'a list of objects, each with a "name"'
        raise InputError(f"{shown(JSON_ATTRIBUTES[kind])} must be {form}") from error
