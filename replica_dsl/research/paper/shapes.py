"""Every tree shape up to a size, with seeded numbers on it."""

import random
from collections.abc import Iterator

from replica_solvers.model import Client, Instance, Node, Vertex

DRAWS = 6  # sets of numbers for each shape

Shape = list[int]  # the depth of each vertex, in depth-first order


def shapes(size: int) -> Iterator[Shape]:
    """Each rooted tree of `size` vertices once, up to the order of children (Beyer and Hedetniemi's sequence)."""
    depths = list(range(size))
    while True:
        yield list(depths)
        last_deep = max((i for i, depth in enumerate(depths) if depth > 1), default=None)
        if last_deep is None:
            return
        parent = max(i for i in range(last_deep) if depths[i] == depths[last_deep] - 1)
        for i in range(last_deep, size):
            depths[i] = depths[i - last_deep + parent]


def trees(most_vertices: int, *, equal: bool) -> Iterator[Instance]:
    """The leaves of a shape are its clients. With `equal` servers each replica costs 1, and otherwise its capacity."""
    for size in range(2, most_vertices + 1):
        for shape in shapes(size):
            for draw in range(DRAWS):
                yield _with_numbers(shape, random.Random(f"{shape}/{draw}"), equal)


def _with_numbers(shape: Shape, rng: random.Random, equal: bool) -> Instance:
    """The demand is near the capacity of some of the nodes, so that most trees are tight but can be served."""
    is_node = [following > depth for depth, following in zip(shape, [*shape[1:], 0], strict=True)]
    typical = rng.randint(4, 12)
    most_requests = max(2, round(rng.uniform(0.8, 1.6) * typical * is_node.count(True) / is_node.count(False)))
    vertices: list[Vertex] = []
    latest: dict[int, str] = {}  # at each depth
    for i, depth in enumerate(shape):
        parent = latest.get(depth - 1)
        if is_node[i]:
            latest[depth] = f"n{i}"
            capacity = typical if equal else rng.randint(typical // 2, 2 * typical)
            vertices.append(Node(name=f"n{i}", parent=parent, capacity=capacity, cost=1 if equal else capacity))
        else:
            requests = rng.randint(1, min(most_requests, 3 * typical // 2))
            vertices.append(Client(name=f"c{i}", parent=parent, requests=requests))
    return Instance(tuple(vertices))
