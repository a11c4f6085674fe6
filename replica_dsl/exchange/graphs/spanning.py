"""A graph's centre and its shortest-path tree. Vertices are names, ties go by name, and file order plays no part."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import networkx as nx

SEARCH_BUDGET = 1_000_000  # vertices and links visited, beyond the first few rounds
FEWEST_ROUNDS = 4  # a tree needs three


class Centre(NamedTuple):
    vertex: str
    is_proved: bool


def weighted(vertices: Collection[str], lengths: Mapping[tuple[str, str], int]) -> Any:
    """The graph on which a path is shorter by its length first, and then by its number of links."""
    graph = nx.Graph()
    graph.add_nodes_from(vertices)
    graph.add_weighted_edges_from((*ends, length * len(vertices) + 1) for ends, length in lengths.items())
    return graph


def centre(graph: Any) -> Centre:
    """The vertex whose farthest vertex is nearest, in a connected graph.

    Distances from one vertex bound every eccentricity from below. Each round tries the vertex with the least bound,
    then raises the bounds from the vertex farthest from it. Trees and real networks take a few rounds; a ring takes
    one for every other vertex, so the search has a budget.
    """
    bound = dict.fromkeys(graph, 0)
    tried: list[tuple[int, str]] = []
    for _ in range(FEWEST_ROUNDS + SEARCH_BUDGET // (2 * (len(graph) + graph.number_of_edges()))):
        vertex = min(bound, key=lambda name: (bound[name], name))
        distances = nx.single_source_dijkstra_path_length(graph, vertex)
        eccentricity, farthest = max((distance, name) for name, distance in distances.items())
        if eccentricity == bound[vertex]:
            return Centre(vertex, is_proved=True)
        tried.append((eccentricity, vertex))
        distances = nx.single_source_dijkstra_path_length(graph, farthest)
        bound = {name: max(least, distances[name]) for name, least in bound.items()}
    return Centre(min(tried)[1], is_proved=False)


def shortest_path_tree(graph: Any, root: str) -> dict[str, str | None]:
    """The parent of each vertex that the root reaches, in depth-first order."""
    predecessors, _ = nx.dijkstra_predecessor_and_distance(graph, root)
    children: dict[str, list[str]] = {name: [] for name in predecessors}
    for name in sorted(predecessors.keys() - {root}, reverse=True):
        children[min(predecessors[name])].append(name)
    parents: dict[str, str | None] = {}
    stack: list[tuple[str, str | None]] = [(root, None)]
    while stack:
        name, parents[name] = stack.pop()
        stack += [(child, name) for child in children[name]]
    return parents
