"""GraphML, GML and node-link JSON, read by networkx, with nothing lost to repeated labels or parallel links."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any
from xml.parsers.expat import ExpatError

import networkx as nx

from replica_dsl.errors import InputError
from replica_dsl.exchange import limits
from replica_dsl.exchange.notes import shown
from replica_dsl.report.text import printable

XML_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
GML_LOOSE_TOKEN = re.compile(
    r"""(?P<string>"[^"]*"|“[^"“”]*”) | \#.* | (?P<graph>\bgraph\s*\[) | (?<![\w.])(?P<mantissa>\d+)(?=[eE][+-]?\d)""",
    re.VERBOSE,
)


def read_graph(text: str, format: str) -> Any:
    """A networkx multigraph, whose vertices are the file's ids."""
    name, read = READERS[format]
    try:
        return read(text)
    except InputError:
        raise
    except RecursionError as error:
        raise InputError("nested deeper than the limit of a few hundred levels") from error
    except (nx.NetworkXError, ExpatError, ValueError, ArithmeticError) as error:
        raise InputError(f"not valid {name}: {printable(str(error)[:200])}") from error
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(f"not valid {name}: a part is missing or out of place ({shown(error)})") from error


def _read_graphml(text: str) -> Any:
    xml = XML_DECLARATION.sub("", text).encode()  # the text is decoded already, whatever it declares
    _check_count(xml.count(b"<node ") + xml.count(b"<edge "))
    found: dict[str, list[dict[str, str]]] = {"node": [], "edge": []}
    limits.scan_xml(xml, lambda tag, attributes: found[tag].append(attributes) if tag in found else None)
    vertices, links = len(found["node"]), len(found["edge"])
    _check_count(vertices + links)
    ends = (edge[end] for edge in found.pop("edge") for end in ("source", "target"))
    _check_ids([node["id"] for node in found.pop("node")], ends)
    with warnings.catch_warnings(action="ignore"):  # of ports and untyped keys, which change nothing
        graph = nx.parse_graphml(xml.decode(), force_multigraph=True)
    if (len(graph), graph.number_of_edges()) != (vertices, links):
        raise InputError("it holds several graphs, nested graphs, or links with the same id; save one flat graph")
    _apply_defaults(graph.graph.pop("node_default"), list(graph.nodes.values()))
    _apply_defaults(graph.graph.pop("edge_default"), list(graph.edges.values()))
    return graph


def _apply_defaults(defaults: dict[str, object], items: list[dict[str, object]]) -> None:
    limits.within(limits.MOST_VALUES, len(defaults) * len(items), "default values")
    limits.check_size(len(str(defaults)) * len(items), "MB of default values")
    for attributes in items:
        attributes.update(defaults | attributes)


def _read_gml(text: str) -> Any:
    _check_count(text.count("[") - 1)
    limits.within(2 * limits.MOST_VALUES, len(text.split(maxsplit=2 * limits.MOST_VALUES)), "words")
    return nx.parse_gml(GML_LOOSE_TOKEN.sub(_strict_token, text).splitlines(), label=None)


def _strict_token(token: re.Match[str]) -> str:
    """What networkx needs instead: leave for parallel links, strings on one line, and a point before an exponent."""
    if token["string"]:
        return '"{}"'.format(re.sub(r"[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]", " ", token["string"][1:-1]))
    if token["graph"]:
        return f"{token['graph']} multigraph 1 "
    return f"{token['mantissa']}." if token["mantissa"] else ""


def _read_json(text: str) -> Any:
    limits.within(limits.MOST_VALUES, sum(map(text.count, ",[{")), "JSON values")
    document = json.loads(text, parse_float=Decimal)
    edges = next((key for key in ("edges", "links") if key in document), None)
    if edges is None or "nodes" not in document:
        raise InputError('not a node-link graph: it needs a list "nodes", and a list "edges" or "links"')
    _check_count(len(document["nodes"]) + len(document[edges]))
    ends = (edge[end] for edge in document[edges] for end in ("source", "target"))
    _check_ids([node.get("id", index) for index, node in enumerate(document["nodes"])], ends)
    for edge in document[edges]:
        edge.pop("key", None)  # so that no link can take the place of another
    return nx.node_link_graph(document | {"multigraph": True, "graph": dict(document.get("graph") or {})}, edges=edges)


def _check_count(count: int) -> None:
    limits.within(limits.MOST_VERTICES_AND_LINKS, count, "vertices and links")


def _check_ids(ids: list[object], ends: Iterable[object]) -> None:
    """networkx would merge vertices that share an id, and invent those that only a link names."""
    counts = Counter(map(_hashable, ids))
    for vertex, count in counts.items():
        if count > 1:
            raise InputError(f"{count} vertices have the id {shown(vertex)}")
    for end in map(_hashable, ends):
        if end not in counts:
            raise InputError(f"a link ends at {shown(end)}, and no vertex has that id")


def _hashable(vertex: object) -> object:
    return tuple(vertex) if isinstance(vertex, list) else vertex


READERS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "graphml": ("GraphML", _read_graphml),
    "gml": ("GML", _read_gml),
    "json": ("JSON", _read_json),
}
