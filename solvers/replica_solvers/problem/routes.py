"""The ways in which each demand can be served. On a tree they are implicit, and are listed only for who asks.

A *route* leads from a sender to a node that may hold its object. Demands that have the same routes form a *group*, so a
catalogue on given sites has only a few groups a node. A *resource* is a limit that routes share.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Literal, NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.model import Policy, Unsupported
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.mesh import Mesh
from replica_solvers.problem.plan import Share
from replica_solvers.problem.tree import NOWHERE

MOST_ENTRIES = 3_000_000  # routes, and the resources on them: about a gigabyte. Only very deep trees come near it.
ANY_OBJECT = -1  # a certain replica, on a site that a failure may or may not leave standing


class TooLarge(Unsupported):
    """The routes, or the program over them, would not fit in memory."""


class Resource(NamedTuple):
    kind: Literal["capacity", "bandwidth", "own link"]
    owner: int  # a node, or for its own link a sender

    def limit(self, problem: Problem) -> int:
        if self.kind == "own link":
            return problem.own_bandwidth[self.owner]
        return (problem.capacity if self.kind == "capacity" else problem.bandwidth).limits[self.owner] or 0


class Route(NamedTuple):
    node: int
    object_index: int | None  # of the replica that it needs; None where that is sure to be there
    serves: bool  # under Closest, a replica that cannot serve the demand is still in its way
    cost: int  # of one step
    work: int
    uses: tuple[tuple[Resource, int], ...]  # and what one step takes of each
    late: bool
    priced: tuple[tuple[int, int], ...]  # the same for the links that have a transit price
    rank: int  # how many of its group's routes are shorter


class Member(NamedTuple):
    """The requests of one sender for one object."""

    object_index: int
    demand: int  # its place among that object's demands
    steps: int


@dataclass(slots=True)
class Group:
    routes: tuple[Route, ...]  # the nearest first
    members: list[Member] = field(default_factory=list)
    steps: int = 0

    def routes_in(self, case: Case, policy: Policy) -> Iterator[Route]:
        last = math.inf  # under Closest, the rank of the nearest certain replica
        for route in self.routes:
            if route.rank > last:
                return
            if route.node == case.lost and case.left == math.inf and route.object_index is None:
                yield route._replace(object_index=ANY_OBJECT)
            elif route.node != case.lost or case.left is not None:
                yield route
                if policy is Policy.CLOSEST and route.object_index is None:
                    last = route.rank


def dealt(members: Sequence[Member], served: Iterable[tuple[int, int]]) -> Iterator[tuple[int, Share]]:
    """Deals out to the members, in turn, so many steps at each node. Each share comes after its object's index."""
    waiting = list(reversed(members))
    for node, room in served:
        while waiting and room > 0:
            index, demand, steps = waiting.pop()
            if node != NOWHERE:
                yield index, Share(demand, node, min(steps, room))
            if steps > room:
                waiting.append(Member(index, demand, steps - room))
            room -= steps


def groups_of(problem: Problem, policy: Policy, tick: Tick) -> list[Group]:
    """Those of a problem with one scenario."""
    return _Lister(problem, policy).groups(problem.requests, tick)


class _Way(NamedTuple):
    node: int
    delay: int
    cost: int
    links: Sequence[int]  # at least those with a limit or a price; on a mesh, hops
    order: int  # ways with the same are equally near


class _Lister:
    def __init__(self, problem: Problem, policy: Policy) -> None:
        self.problem, self.is_closest, self.entries = problem, policy is Policy.CLOSEST, 0
        partly = {node for each in problem.forbidden.special.values() for node in each}
        self.may_hold = [node in partly or not shut for node, shut in enumerate(problem.forbidden.plain)]
        if problem.mesh:
            return
        self.next_site = self._first_up(self.may_hold)
        self.next_limit = self._first_up(
            [limit is not None or link in problem.transit_cost for link, limit in enumerate(problem.bandwidth.limits)]
        )
        self.read_cost = [0] * len(problem.parent)  # from the root
        for node in problem.nodes[1:]:
            self.read_cost[node] = self.read_cost[problem.parent[node]] + problem.read_cost[node]

    def _first_up(self, counts: list[bool]) -> list[int]:
        """For each node, the first that counts from it upwards. The last entry is that of NOWHERE."""
        first = [NOWHERE] * (len(counts) + 1)
        for node, parent in enumerate(self.problem.parent):
            first[node] = node if counts[node] else first[parent]
        return first

    def groups(self, requests: list[list[int]], tick: Tick) -> list[Group]:
        problem = self.problem
        limited = problem.own_bandwidth if problem.counts_own_links else {}
        own_links = [sender if sender in limited else None for sender in range(len(problem.senders))]
        by_routes: dict[tuple[Route, ...], Group] = {}
        by_traits: dict[object, dict[object, Group]] = {}
        for index, row in enumerate(requests):
            tick()
            known = by_traits.setdefault(self._traits(index), {})
            origins = zip(
                range(len(row)) if problem.mesh else problem.home,
                problem.usable_slack.of(index),
                own_links,
                strict=True,
            )
            for demand, (origin, steps) in enumerate(compress(zip(origins, row, strict=True), row)):
                if (group := known.get(origin)) is None:
                    tick()
                    routes = self._routes(index, *origin)
                    group = known[origin] = by_routes.setdefault(routes, Group(routes))
                group.members.append(Member(index, demand, steps))
                group.steps += steps
        return list(by_routes.values())

    def _traits(self, index: int) -> object:
        """Objects with the same traits have the same routes."""
        problem = self.problem
        pinned, forbidden = problem.pinned.of(index), problem.forbidden.of(index)
        if index in problem.service.special or not all(map(bool.__or__, pinned, forbidden)):
            return index
        return problem.capacity.weights[index], problem.bandwidth.weights[index], bytes(pinned)

    def _up_the_tree(self, home: int) -> Iterator[_Way]:
        problem, links = self.problem, list[int]()
        node, link = self.next_site[home], self.next_limit[home]
        while node != NOWHERE:
            while link > node:
                links.append(link)
                link = self.next_limit[problem.parent[link]]
            delay, cost = problem.distance[home] - problem.distance[node], self.read_cost[home] - self.read_cost[node]
            yield _Way(node, delay, cost, links, -node)
            node = self.next_site[problem.parent[node]]

    def _across_the_mesh(self, mesh: Mesh, sender: int) -> Iterator[_Way]:
        lengths, needs_hops = mesh.distances[sender].tolist(), self.problem.needs_hops
        for node in sorted(compress(self.problem.nodes, self.may_hold), key=lengths.__getitem__):
            hops, length = mesh.hops(sender, node) if needs_hops else (), lengths[node]
            yield _Way(node, length * mesh.unit, length * self.problem.cost_per_length, hops, length)

    def _routes(self, index: int, origin: int, slack: float, own_link: int | None) -> tuple[Route, ...]:
        """`origin` is a home, or on a mesh a sender."""
        problem, routes, certain, rank, before = self.problem, list[Route](), 0, 0, None
        work, size = problem.capacity.weights[index], problem.bandwidth.weights[index]
        own = [(Resource("own link", own_link), size)] if own_link is not None and size else []
        reach = math.inf if Construct.LATE in problem.constructs else slack
        for node, delay, cost, links, order in (
            self._across_the_mesh(problem.mesh, origin) if problem.mesh else self._up_the_tree(origin)
        ):
            rank, before = rank if order == before else len(routes), order
            # Under Closest, requests get past one certain replica only when its site is lost, and never past two.
            if delay > reach or (certain > 1 and rank == len(routes)):
                break
            delay += problem.service.at(index, node)
            serves = problem.can_serve[node] and delay <= reach
            if (serves or self.is_closest) and not problem.forbidden.at(index, node):
                is_certain, late, links = problem.pinned.at(index, node), delay > slack, links if size else ()
                uses = [(Resource("capacity", node), work)] * bool(work and problem.capacity.limits[node] is not None)
                uses += [
                    *own,
                    *((Resource("bandwidth", n), size) for n in links if problem.bandwidth.limits[n] is not None),
                ]
                priced = tuple((n, size) for n in links if (n // 2 if problem.mesh else n) in problem.transit_cost)
                replica, cost = None if is_certain else index, cost + late * problem.late_cost
                routes.append(Route(node, replica, serves, cost, work, tuple(uses), late, priced, rank))
                certain += is_certain and self.is_closest
                self.entries += 1 + len(links)
        if self.entries > MOST_ENTRIES:
            raise TooLarge(
                f"the routes from demands to their sites, with their links, are over the limit of "
                f"{MOST_ENTRIES:,}; a qos would shorten them"
            )
        return tuple(routes)
