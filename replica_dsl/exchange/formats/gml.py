"""GML, read by networkx once the looser forms of igraph, yEd, graph-tool and the Topology Zoo are made strict."""

import re

import networkx as nx

from replica_dsl.exchange.basics import limits
from replica_dsl.exchange.basics.notes import Notes
from replica_dsl.exchange.basics.options import ImportOptions
from replica_dsl.exchange.basics.topology import Attributes, Topology

UNDERSCORE = "U0_"  # stands for the underscore that begins a key, while networkx reads it
LINK_KEY = "K0_key"  # networkx would take a link's `key` for its identity
LOOSE_TOKEN = re.compile(
    r"""(?P<string>"[^"]*"|“[^"“”]*”) | \#.* | (?P<graph>\bgraph\s*\[) | (?<![\w.])(?P<mantissa>\d+)(?=[eE][+-]?\d)
    | (?<![\w.])(?P<special>[+-]?(?i:inf(?:inity)?|nan))\b(?![ \t]*["\[\d]) | \b(?P<underscore>_) | \b(?P<key>key)\b""",
    re.VERBOSE,
)


def read(text: str, _options: ImportOptions, _notes: Notes) -> Topology:
    limits.check_graph(text.count("[") - 1)
    limits.within(2 * limits.MOST_VALUES, len(text.split(maxsplit=2 * limits.MOST_VALUES)), "words")
    try:
        graph = Topology.of_networkx(nx.parse_gml(LOOSE_TOKEN.sub(_strict_token, text).splitlines(), label=None))
    except nx.NetworkXError as error:
        raise ValueError(error) from error
    graph.vertices = {vertex: _restored(attributes) for vertex, attributes in graph.vertices.items()}
    graph.links = [link._replace(attributes=_restored(link.attributes)) for link in graph.links]
    for vertex, attributes in graph.vertices.items():  # yEd's groups
        if attributes.get("isGroup") == 1:
            graph.groups.add(vertex)
        if isinstance(group := attributes.get("gid"), int):
            graph.group_of[vertex] = group
    graph.group_of = {member: group for member, group in graph.group_of.items() if group in graph.groups}
    return graph


def _strict_token(token: re.Match[str]) -> str:
    """What networkx needs instead: leave for parallel links, strings on one line, a point before an exponent."""
    match token.lastgroup:
        case "string":
            return '"{}"'.format(re.sub(r"[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]", " ", token[0][1:-1]))
        case "graph":
            return f"{token[0]} multigraph 1 "
        case "mantissa":
            return f"{token[0]}."
        case "special":
            return "NAN" if "a" in token[0].lower() else "-INF" if token[0].startswith("-") else "INF"
        case "underscore":
            return UNDERSCORE
        case "key":
            return LINK_KEY
    return ""  # a comment


def _restored(attributes: Attributes) -> Attributes:
    return {
        "key" if key == LINK_KEY else re.sub(f"^{UNDERSCORE}", "_", key): value for key, value in attributes.items()
    }
