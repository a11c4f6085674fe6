"""The write cost of §8.2, as columns and rows on top of the x of one object."""

import heapq
from collections.abc import Iterator

from replica_solvers.control.clock import Tick
from replica_solvers.mip.program import Program
from replica_solvers.problem.plan import Plan, spanning_cost
from replica_solvers.problem.tree import NOWHERE, Tree


def price_steiner_tree(program: Program, prefix: str, tree: Tree, x: list[int], tick: Tick) -> None:
    """A subtree that holds every replica: each of its nodes is its one top, t, or uses the link to its parent, u."""
    top = [program.variable(f"t{prefix}{node}", whole=False) for node in tree.nodes]
    inside = [{column: -1} for column in top]
    for node in tree.nodes:
        tick()
        if node:
            link = program.variable(f"u{prefix}{node}", cost=tree.write_cost[node], whole=False)
            inside[node][link] = -1
            program.at_most({link: 1} | inside[tree.parent[node]], 0)
        program.at_most({x[node]: 1} | inside[node], 0)
    program.at_most(dict.fromkeys(top, 1), 1)


def price_spanning_tree(program: Program, prefix: str, tree: Tree, x: list[int], tick: Tick) -> None:
    """Each replica is the first, t, or joins one that is earlier by distance from the root, u.

    With the distances of a tree, joining the nearest earlier replica gives the minimum spanning tree.
    """
    rank = list(zip(tree.from_root(tree.write_cost), tree.nodes, strict=True))
    first = {}
    for node in tree.nodes:
        tick()
        choices = {x[node]: -1}
        for price, other in _nearest_first(tree, node, rank):
            join = program.variable(f"u{prefix}{node}_{other}", cost=price, whole=False)
            program.at_most({join: 1, x[other]: -1}, 0)
            choices[join] = 1
            if tree.pinned[other]:
                break
        else:
            top = program.variable(f"t{prefix}{node}", whole=False)
            choices[top] = first[top] = 1
        program.equal(choices, 0)
    program.at_most(first, 1)


def _nearest_first(tree: Tree, start: int, rank: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    """The nodes that rank before `start`, each after the write price of the way to it."""
    frontier = [(0, start, start)]
    while frontier:
        price, node, before = heapq.heappop(frontier)
        if node != start:
            yield price, node
        links = [(child, child) for child in tree.children[node]] + [(tree.parent[node], node)]
        for following, link in links:
            if following not in (before, NOWHERE) and rank[following] < rank[start]:
                heapq.heappush(frontier, (price + tree.write_cost[link], following, node))


def without_useless_replicas(tree: Tree, plan: Plan, steiner: bool) -> Plan:
    """Drops the idle replicas, but for those that pay for themselves by shortening the spanning tree."""
    needed = Plan.serving(tree, plan.shares)
    if steiner or not any(tree.write_cost) or not needed.replicas:
        return needed
    replicas = plan.replicas | needed.replicas
    for idle in sorted(replicas - needed.replicas):
        if spanning_cost(tree, replicas - {idle}) <= spanning_cost(tree, replicas) + tree.cost[idle]:
            replicas -= {idle}
    return Plan(replicas, plan.shares)
