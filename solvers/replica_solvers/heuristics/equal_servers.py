"""The three-pass algorithm (§4.1, Theorem 1): the fewest replicas under Multiple, when all servers are equal."""

import math
from collections.abc import Callable, Iterator
from heapq import heappush, heapreplace

from replica_solvers.heuristics.multiple import assign_bottom_up
from replica_solvers.model import Unsupported
from replica_solvers.problem.lowered import Problem, Tree
from replica_solvers.problem.plan import Plan
from replica_solvers.problem.search import Search

ROOT = 0


def three_pass(search: Search) -> None:
    """Proves a placement optimal, or that there is none."""
    tree = equal_servers(search.problem)
    flow, replicas = pass_1(tree)
    for _ in pass_2(tree, flow, replicas):
        search.tick()
    if flow[ROOT]:
        search.raise_bound(math.inf)
        return
    search.offer(pass_3(tree, replicas, search.tick))
    search.raise_bound(len(replicas) * tree.cost[ROOT])


def equal_servers(problem: Problem) -> Tree:
    """The problem's tree, or `Unsupported` with two nodes that differ."""
    tree, names = problem.tree, problem.names
    for key, values in ("capacity", tree.capacity), ("cost", tree.cost):
        for node in tree.nodes:
            if values[node] != values[ROOT]:
                raise Unsupported(
                    f'three-pass needs equal servers, and "{names[ROOT]}" and "{names[node]}" differ in {key}; '
                    "use the method auto"
                )
    return tree


def pass_1(tree: Tree) -> tuple[list[int], set[int]]:
    """From the leaves up, puts a replica on each node that the flow saturates. Gives the flow that leaves each node."""
    flow, replicas = [0] * len(tree.nodes), set()
    for demand in tree.demands:
        flow[demand.home] += demand.requests
    for node in reversed(tree.nodes):
        flow[node] += sum(flow[child] for child in tree.children[node])
        if flow[node] >= tree.capacity[node] > 0:
            flow[node] -= tree.capacity[node]
            replicas.add(node)
    return flow, replicas


def pass_2(tree: Tree, flow: list[int], replicas: set[int]) -> Iterator[tuple[int, int]]:
    """Adds a free node of greatest useful flow, while there is one. Yields the two, having updated flow and replicas.

    A node's useful flow is the least flow between it and the root. It never grows on the way down, so a heap of
    children at each replica leads straight to the best free node.
    """
    heaps: list[list[tuple[int, int]]] = [[] for _ in tree.nodes]

    def most_useful(node: int) -> int:
        if node not in replicas:
            return min(flow[node], tree.capacity[node])
        return min(flow[node], -heaps[node][0][0]) if heaps[node] else 0

    for node in reversed(tree.nodes[1:]):
        heappush(heaps[tree.parent[node]], (-most_useful(node), node))
    while useful := most_useful(ROOT):
        chosen = ROOT
        while chosen in replicas:
            _, chosen = heaps[chosen][0]
        replicas.add(chosen)
        for node in tree.path(chosen):
            flow[node] -= useful
            if node != ROOT:
                heapreplace(heaps[tree.parent[node]], (-most_useful(node), node))
        yield chosen, useful


def pass_3(tree: Tree, replicas: set[int], tick: Callable[[], None]) -> Plan:
    """From the leaves up, each replica serves all that it can, in file order."""
    plan = assign_bottom_up(tree, replicas, tick)
    assert plan is not None, "the first two passes left no flow at the root"
    return plan
