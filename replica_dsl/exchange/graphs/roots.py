"""Where a graph's tree begins, and what lies beyond its reach."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import networkx as nx

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.names import Directory, name_in
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.exchange.graphs import spanning
from replica_dsl.exchange.graphs.links import Bundles, ends_of
from replica_dsl.language.spelling import nearest


def chosen_root(network: Any, bundles: Bundles, sends: Callable[[str], bool], is_stated: bool, notes: Notes) -> str:
    """Where the links of a tree all come from or all lead to, or else the centre.

    `is_stated` is false where the order of a link's ends may mean nothing, as in a list of links.
    """
    start, end = _ends_of_tree(network, bundles)
    if start is not None and end is not None and start != end:  # a chain, which can be read either way
        root, other = (end, start) if sends(start) and not sends(end) else (start, end)
        notes.warn(f"root: {shown(root)}, though the chain could as well begin at {shown(other)}; set --root")
    elif start is not None or end is not None:
        root, how = (
            (start, "where the directed tree begins") if start is not None else (str(end), "where all links lead")
        )
        (notes.tell if is_stated and start else notes.warn)(f"root: {shown(root)}, {how}; set --root")
    else:
        root, is_proved = spanning.centre(network)
        how = "the graph's centre" if is_proved else "the most central vertex that a bounded search found"
        notes.warn(f"root: {shown(root)}, {how}; set --root")
    return root


def _ends_of_tree(network: Any, bundles: Bundles) -> tuple[str | None, str | None]:
    """In a tree, the only vertex that every directed link points away from, and the only one that they point to."""
    if network.number_of_edges() != len(network) - 1:
        return None, None
    arrows, two_way = [], nx.utils.UnionFind(network)
    for one, other in network.edges:
        tails = {link.parent for link in bundles[ends_of(one, other)]} - {None}
        if len(tails) == 1:
            arrows.append((one, other) if one in tails else (other, one))
        else:
            two_way.union(one, other)

    def only_one_outside(vertices: Iterable[str]) -> str | None:
        parts = {two_way[vertex] for vertex in vertices}
        outside: list[str] = [vertex for vertex in network if two_way[vertex] not in parts]
        return outside[0] if len(outside) == 1 else None

    return only_one_outside(head for _, head in arrows), only_one_outside(tail for tail, _ in arrows)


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


def named_root(asked: Hashable, names: Mapping[Hashable, str]) -> str:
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
