"""GEXF, as Gephi and networkx write it."""

from collections.abc import Hashable
from xml.etree.ElementTree import Element

from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.cells import is_empty
from replica_dsl.exchange.basics.notes import Notes, some
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.topology import Link, Topology
from replica_dsl.exchange.formats import xml_files


def read(text: str, _options: ImportOptions, notes: Notes) -> Topology:
    element = xml_files.only_graph(xml_files.parse(text))
    of_nodes, of_edges = _Attributes(element, "node"), _Attributes(element, "edge")
    nodes, edges = list(element.iter("node")), list(element.iter("edge"))
    limits.check_defaults(of_nodes.defaults, len(nodes))
    limits.check_defaults(of_edges.defaults, len(edges))
    if element.get("mode") == "dynamic":
        notes.warn("the graph changes over time; read every vertex and link, each with the last value that it lists")
    graph = Topology()
    _add_nodes(element, None, of_nodes, graph)
    if several := [node.get("label") or node.attrib["id"] for node in nodes if node.findall("parents/*")[1:]]:
        notes.warn(f"kept only the first of the parents of {some(several)}")
    for edge in edges:
        attributes = {"weight": xml_files.typed(edge.get("weight"), "double")} | of_edges.of(edge)
        is_directed = edge.get("type", element.get("defaultedgetype")) == "directed"
        graph.add_link(Link(edge.attrib["source"], edge.attrib["target"], attributes, is_directed))
    return graph


class _Attributes:
    """The attributes that are declared for nodes, or for edges."""

    def __init__(self, graph: Element, kind: str) -> None:
        self.declared: dict[str | None, tuple[str, str | None]] = {}
        self.defaults: dict[str, object] = {}
        for attribute in graph.findall(f"attributes[@class='{kind}']/attribute"):
            title, type_name = attribute.get("title") or attribute.attrib["id"], attribute.get("type")
            self.declared[attribute.get("id")] = title, type_name
            if not is_empty(default := xml_files.typed(attribute.findtext("default"), type_name)):
                self.defaults[title] = default

    def of(self, element: Element) -> dict[str, object]:
        attributes = {"label": element.get("label")} | self.defaults
        for value in element.findall("attvalues/attvalue"):
            key = value.get("for") or value.attrib["id"]  # as in version 1.0
            title, type_name = self.declared.get(key, (key, None))
            attributes[title] = xml_files.typed(value.get("value"), type_name)
        return attributes


def _add_nodes(element: Element, group: Hashable | None, attributes: _Attributes, graph: Topology) -> None:
    for node in element.findall("nodes/node"):
        vertex = node.attrib["id"]
        graph.add_vertex(vertex, attributes.of(node))
        if (holder := node.get("pid", group)) is not None:
            graph.group_of[vertex] = holder
        elif parents := node.findall("parents/parent"):  # which lets a vertex be in several groups
            graph.group_of[vertex] = parents[0].attrib["for"]
        _add_nodes(node, vertex, attributes, graph)
