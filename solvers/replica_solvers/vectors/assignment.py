"""The flows of a design: from the leaves up, each replica takes all that it can, the most urgent first.

Under Closest and Multiple that is the best there is. Under Upwards it takes whole clients, and is a heuristic.
A failure changes only what happens on the failed site's way up.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain, groupby
from operator import itemgetter

from replica_solvers.control.clock import Tick
from replica_solvers.model import Policy
from replica_solvers.problem.design import Candidate, Design, Flows
from replica_solvers.problem.lowered import Case
from replica_solvers.problem.naming import design_determines_flows
from replica_solvers.problem.plan import Share
from replica_solvers.problem.subset_sum import fullest
from replica_solvers.problem.tree import NOWHERE
from replica_solvers.vectors.network import LOST, Network

Pending = tuple[int, int, int]  # a deadline, so many steps, and a demand
steps_of = itemgetter(1)


class DoesNotFit(Exception):
    """Whole clients leave more than a link, a deadline or the root allows."""


def candidate_of(network: Network, policy: Policy, chosen: list[int], tick: Tick) -> Candidate:
    problem = network.problem
    servers = {
        node: each for node, option in enumerate(chosen) if (each := network.options[node].servers[option]) is not None
    }
    failing = [node for node in servers if network.fails and not problem.protected[node]]
    flows: dict[Case, Flows] = {}
    for scenario in range(len(problem.scenarios)):
        tick()
        usual = _Scenario(network, policy, {node: chosen[node] for node in servers}, scenario)
        flows[Case(scenario)] = [list(chain.from_iterable(usual.served.values()))]
        for node in () if design_determines_flows(problem, policy) else failing:
            tick()
            flows[Case(scenario, node)] = [usual.moved_by_failure(node)]
    return Candidate(
        Design([frozenset(servers)], {j: each for j, each in servers.items() if j in problem.sites}), flows
    )


class _Scenario:
    def __init__(self, network: Network, policy: Policy, chosen: Mapping[int, int], scenario: int) -> None:
        self.network, self.policy, self.chosen = network, policy, chosen
        problem = network.problem
        self.own: dict[int, list[Pending]] = defaultdict(list)
        senders = (
            each
            for each in zip(problem.scenarios[scenario].requests[0], problem.home, network.highest, strict=True)
            if each[0]
        )
        for demand, (steps, home, highest) in enumerate(senders):
            self.own[home].append((network.depth[max(highest, 0)], steps, demand))
        self.leaving: dict[int, list[Pending]] = {}
        self.served: dict[int, list[Share]] = {}
        for node in reversed(network.nodes):
            self.served[node], self.leaving[node] = self._serve(node, self._arriving(node, {}), NOWHERE)
        self._by_demand: dict[int, list[Share]] = defaultdict(list)

    def moved_by_failure(self, failed: int) -> list[Share]:
        """All shares of the demands that are then served differently."""
        leaving: dict[int, list[Pending]] = {}
        shares: list[Share] = []
        node = failed
        while node != NOWHERE:
            served, leaving[node] = self._serve(node, self._arriving(node, leaving), failed)
            shares += served
            node = self.network.parent[node]
        for share in () if self._by_demand else chain.from_iterable(self.served.values()):
            self._by_demand[share.demand].append(share)
        moved = {share.demand for share in set(shares).difference(*(self.served[node] for node in leaving))}
        elsewhere = [share for demand in moved for share in self._by_demand[demand] if share.node not in leaving]
        return elsewhere + [share for share in shares if share.demand in moved]

    def _arriving(self, node: int, changed: Mapping[int, list[Pending]]) -> list[Pending]:
        children = (changed[each] if each in changed else self.leaving[each] for each in self.network.children[node])
        return list(chain(self.own.get(node, ()), *children))

    def _serve(self, node: int, pending: list[Pending], failed: int) -> tuple[list[Share], list[Pending]]:
        network, depth, taken = self.network, self.network.depth[node], list[Pending]()
        has_deadlines = failed == NOWHERE or network.keeps_qos
        if node in self.chosen:
            options = network.options[node]
            room = int((options.left if node == failed else options.capacity)[self.chosen[node]])
            if room != LOST and (self.policy is Policy.CLOSEST or sum(map(steps_of, pending)) <= room):
                taken, pending = pending, []
            elif room != LOST:
                taken, pending = self._fill(self._by_urgency(pending, depth if has_deadlines else 0), room)
        is_due = has_deadlines and not network.allows_late and any(each[0] >= depth for each in pending)
        if is_due or sum(map(steps_of, pending)) > network.most_leaving[node]:
            raise DoesNotFit
        return [Share(demand, node, steps) for _, steps, demand in taken], pending

    def _by_urgency(self, pending: list[Pending], depth: int) -> Iterator[list[Pending]]:
        """A deadline that has passed makes nothing urgent."""

        def urgency(each: Pending) -> int:
            return each[0] * (each[0] <= depth)

        ranked = sorted(pending, key=lambda each: (urgency(each), each[1]), reverse=True)
        return (list(alike) for _, alike in groupby(ranked, key=urgency))

    def _fill(self, classes: Iterator[list[Pending]], room: int) -> tuple[list[Pending], list[Pending]]:
        taken, left = [], []
        for alike in classes:
            sizes = list(map(steps_of, alike))
            whole = set(fullest(sizes, room, self.network.parameters)) if self.policy is Policy.UPWARDS else None
            for number, (deadline, steps, demand) in enumerate(alike):
                part = min(steps, room) if whole is None else steps * (number in whole)
                room -= part
                taken += [(deadline, part, demand)] if part else []
                left += [(deadline, steps - part, demand)] if part < steps else []
        return taken, left
