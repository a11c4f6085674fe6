"""GraphML, with nested graphs and yEd's labels."""

from collections import defaultdict
from collections.abc import Hashable
from xml.etree.ElementTree import Element

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.cells import is_empty
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.topology import Link, Topology
from replica_dsl.exchange.formats import xml_files

YED_LABELS = ("NodeLabel", "EdgeLabel", "Label.Text", "Label")


def read(text: str, _options: ImportOptions, _notes: Notes) -> Topology:
    root = xml_files.parse(text)
    if root.find(".//hyperedge") is not None:
        raise InputError("it has hyperedges, which are not read; replace each by a vertex and its links")
    keys, element = _Keys(root), xml_files.only_graph(root)
    for tag in "node", "edge":
        limits.check_defaults(keys.defaults[tag], sum(1 for _ in root.iter(tag)))
    graph = Topology(attributes=keys.attributes_of(element))
    _add(element, None, keys, graph)
    return graph


class _Keys:
    """The declarations of the attributes. A key with no name is known by its id."""

    def __init__(self, root: Element) -> None:
        self.declared: dict[tuple[str, str | None], tuple[str, str | None]] = {}
        self.defaults: dict[str, dict[str, object]] = defaultdict(dict)
        for key in root.findall("key"):
            name, type_name = key.get("attr.name") or key.attrib["id"], key.get("attr.type")
            scope = key.get("for", "all")
            self.declared.setdefault(("all", key.get("id")), (name, type_name))
            self.declared[scope, key.get("id")] = name, type_name
            default = xml_files.typed(key.findtext("default"), type_name)
            for tag in ("node", "edge") if scope == "all" else (scope,):
                if not is_empty(default):
                    self.defaults[tag][name] = default

    def attributes_of(self, element: Element) -> dict[str, object]:
        attributes = dict(self.defaults[element.tag])
        drawn_label = None
        for data in element.findall("data"):
            key = data.attrib["key"]
            name, type_name = self.declared.get((element.tag, key)) or self.declared.get(("all", key), (key, None))
            if len(data):
                drawn_label = drawn_label or _drawn_label(data)
            elif not is_empty(data.text):
                attributes[name] = xml_files.typed(data.text, type_name)
        if drawn_label:
            attributes.setdefault("label", drawn_label)
        return attributes


def _drawn_label(data: Element) -> str | None:
    texts = (each.get("Text") or each.text for each in data.iter() if each.tag in YED_LABELS)
    return next((text for text in texts if not is_empty(text)), None)


def _add(element: Element, group: Hashable | None, keys: _Keys, graph: Topology) -> None:
    directed_by_default = "true" if element.get("edgedefault") == "directed" else "false"
    for child in element:
        if child.tag == "node":
            graph.add_vertex(child.attrib["id"], keys.attributes_of(child))
            if group is not None:
                graph.group_of[child.attrib["id"]] = group
            if "yfiles.foldertype" in child.attrib:
                graph.groups.add(child.attrib["id"])
        elif child.tag == "edge":
            is_directed = child.get("directed", directed_by_default).lower() in ("true", "1")
            graph.add_link(Link(child.attrib["source"], child.attrib["target"], keys.attributes_of(child), is_directed))
        for nested in child.findall("graph"):
            _add(nested, child.get("id") if child.tag == "node" else group, keys, graph)
