"""Where a graph's tree begins, and what lies beyond its reach."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from replica_dsl.errors import InputError
from replica_dsl.exchange import spanning
from replica_dsl.exchange.names import Directory, name_in
from replica_dsl.exchange.notes import Notes, shown, some
from replica_dsl.language.spelling import nearest


def stated_root(graph: Any, names: Mapping[Hashable, str], asked: Hashable | None, notes: Notes) -> str | None:
    """The root that is asked for, or that a directed tree has of itself."""
    if asked is not None:
        return _named_root(asked, names)
    if not (graph.is_directed() and nx.is_arborescence(graph)):
        return None
    root = next(names[vertex] for vertex, parents in graph.in_degree if not parents)
    notes.tell(f"root: {shown(root)}, where the directed tree begins; set --root")
    return root


def central_root(network: Any, notes: Notes) -> str:
    root, is_proved = spanning.centre(network)
    how = "the graph's centre" if is_proved else "the most central vertex that a bounded search found"
    notes.tell(f"root: {shown(root)}, {how}; set --root")
    return root


def keep_connected(network: Any, root: str | None, may_drop: bool, notes: Notes) -> None:
    """Leaves the vertices that the root reaches; with no root, the largest connected part."""
    parts: list[set[str]] = list(nx.connected_components(network))
    if len(parts) == 1:
        return
    kept = min((part for part in parts if root is None or root in part), key=lambda part: (-len(part), min(part)))
    lost = sorted(network.nodes - kept)
    summary = f"{len(lost):,} of {len(network):,} vertices"
    if not may_drop:
        raise InputError(
            f"the graph is disconnected: it has {len(parts):,} components, and {summary} are unreachable "
            f"({some(lost)}); link them, or leave them out with --drop-unreachable"
        )
    notes.warn(f"dropped {summary}, which are unreachable: {some(lost)}")
    network.remove_nodes_from(lost)


def _named_root(asked: Hashable, names: Mapping[Hashable, str]) -> str:
    """By name, or else by id."""
    if not isinstance(asked, str) and asked in names:
        return names[asked]
    text, choices = name_in(asked), list(names.values())
    by_id = {name_in(vertex): name for vertex, name in names.items()}
    if root := Directory(choices).find(text) or by_id.get(text):
        return root
    close = [name for name in choices if name.startswith(f"{text} #")] or [nearest(text, choices) or ""]
    hint = f"did you mean {' or '.join(map(shown, close[:4]))}?" if close[0] else f"there are {some(choices)}"
    raise InputError(f"--root: no vertex is named {shown(text)}; {hint}")
