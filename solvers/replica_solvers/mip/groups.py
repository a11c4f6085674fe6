"""Demands that a program need not tell apart. One column for them all removes the symmetry between them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Demand, Tree
from replica_solvers.problem.plan import Share


class LotGroup(NamedTuple):
    """Demands with one home, which travel in `lots` equal lots of `lot` requests."""

    members: list[int]
    strictest: Demand  # a node that may serve this one may serve them all
    lot: int
    lots: int

    def shares(self, tree: Tree, served: Iterable[tuple[int, int]]) -> Iterator[Share]:
        """Deals out to the members the lots that each node serves."""
        waiting = [(member, tree.demands[member].requests) for member in reversed(self.members)]
        for node, lots in served:
            room = lots * self.lot
            while waiting and room > 0:
                member, requests = waiting.pop()
                yield Share(member, node, min(requests, room))
                if requests > room:
                    waiting.append((member, requests - room))
                room -= requests


def groups_of(tree: Tree, policy: Policy, home: int) -> Iterator[LotGroup]:
    """A lot is all of a node's demands under Closest, one client under Upwards, and one request under Multiple."""
    alike: dict[object, list[int]] = {}
    for index in tree.local[home]:
        demand = tree.demands[index]
        reach = (demand.highest, demand.slack)
        key = {Policy.CLOSEST: None, Policy.UPWARDS: (reach, demand.requests), Policy.MULTIPLE: reach}[policy]
        alike.setdefault(key, []).append(index)
    for members in alike.values():
        demands = [tree.demands[member] for member in members]
        total = sum(demand.requests for demand in demands)
        lot = {Policy.CLOSEST: total, Policy.UPWARDS: demands[0].requests, Policy.MULTIPLE: 1}[policy]
        strictest = min(demands, key=lambda demand: (demand.highest >= 0, demand.slack))
        yield LotGroup(members, strictest, lot, total // lot)
