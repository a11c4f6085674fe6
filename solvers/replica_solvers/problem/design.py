"""A design, which is bought once, apart from its flows, which are chosen afresh in each case."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from replica_solvers.problem.lowered import Case, Problem, Use
from replica_solvers.problem.plan import Plan, Share

Flows = Sequence[Sequence[Share]]  # by object: who serves whom in one case


class Design(NamedTuple):
    replicas: Sequence[frozenset[int]]  # by object
    servers: Mapping[int, tuple[int, ...]]  # by site, the type of each


class Candidate(NamedTuple):
    """A design and its flows. `evaluate` says whether they hold, and what they cost."""

    design: Design
    flows: Mapping[Case, Flows]  # for a failure, it is enough to have the demands that are served differently

    @classmethod
    def of(cls, problem: Problem, plans: Sequence[Plan]) -> "Candidate":
        """From one plan for each object, with the cheapest servers that will do."""
        usage = use_of_sites(problem, enumerate(plans))
        racks = {node: problem.sites[node].rack_for(*use) for node, use in usage.items()}
        design = Design([plan.replicas for plan in plans], {node: rack.servers for node, rack in racks.items() if rack})
        return cls(design, {Case(): [plan.shares for plan in plans]})

    def plans(self, case: Case | None = None) -> list[Plan]:
        return list(map(Plan, self.design.replicas, self.flows[case or Case()]))


def use_of_sites(problem: Problem, plans: Iterable[tuple[int, Plan]]) -> dict[int, Use]:
    """What the plans of some objects, each after its index, take of each site that holds any of their replicas."""
    load: Counter[int] = Counter()
    space: dict[int, int] = {}
    for index, plan in plans if problem.sites else ():
        work, size = problem.capacity.weights[index], problem.disk.weights[index]
        for node in plan.replicas:
            space[node] = space.get(node, 0) + size
        for _, node, requests in plan.shares:
            load[node] += requests * work
    return {node: Use(load[node], space[node]) for node in sorted(space) if node in problem.sites}
