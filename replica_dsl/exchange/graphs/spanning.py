"""A graph's centre and its shortest-path tree. Vertices are names, ties go by name, and file order plays no part."""

from collections.abc import Collection, Mapping
from typing import Any

import networkx as nx

SEARCH_BUDGET = 1_000_000  # vertices and links visited, beyond the first few rounds
FEWEST_ROUNDS = 4  # a tree needs three


def weighted(vertices: Collection[str], lengths: Mapping[tuple[str, str], int]) -> Any:
    """The graph on which a path is shorter by its length first, and then by its number of links."""
    graph = nx.Graph()
    graph.add_nodes_from(vertices)
    graph.add_weighted_edges_from((*ends, length * len(vertices) + 1) for ends, length in lengths.items())
    return graph


def centre(graph: Any) -> tuple[str, bool]:
    """The vertex whose farthest vertex is nearest, in a connected graph, and whether that is proved.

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
            return vertex, True
        tried.append((eccentricity, vertex))
        distances = nx.single_source_dijkstra_path_length(graph, farthest)
        bound = {name: max(least, distances[name]) for name, least in bound.items()}
    return min(tried)[1], False


def shortest_path_tree(graph: Any, root: str) -> dict[str, str | None]:
    """The parent of each vertex that the root reaches, in depth-first order."""
    predecessors, _ = nx.dijkstra_predecessor_and_distance(graph, root)
    tree = nx.empty_graph([root], nx.DiGraph)
    tree.add_edges_from((min(predecessors[name]), name) for name in sorted(predecessors.keys() - {root}))
    return {root: None} | {child: parent for parent, child in nx.dfs_edges(tree, root)}
