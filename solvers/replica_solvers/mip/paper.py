"""The integer program of §5, with the paper's x, y and z. A client is i, and a node j also stands for its link up."""

from collections.abc import Sequence

from replica_solvers.control.clock import Tick
from replica_solvers.mip.program import Program
from replica_solvers.model import Policy
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.plan import Plan, Share


class Paper:
    """§5.1 under Closest and Upwards, where y and z are boolean; §5.2 under Multiple, where they count requests."""

    def __init__(self, problem: Problem, policy: Policy, tick: Tick) -> None:
        self.problem, self.program = problem, Program()
        self.tree = tree = problem.tree
        self.lot = [1 if policy is Policy.MULTIPLE else demand.requests for demand in tree.demands]
        self.x = [self.program.variable(f"x{j}", cost=tree.cost[j]) for j in tree.nodes]
        self.y: list[dict[int, int]] = [{} for _ in tree.nodes]  # y[j][i]
        self.z: list[dict[int, int]] = [{} for _ in tree.nodes]  # z[j][i]
        for i in range(len(tree.demands)):
            tick()
            self._route(i)
        total = sum(demand.requests for demand in tree.demands)
        for j in tree.nodes:
            tick()
            self._limit(j, total if problem.capacity.limits[j] is None else tree.capacity[j])
            if policy is Policy.CLOSEST:
                self._let_none_pass(j, tick)

    def _route(self, i: int) -> None:
        """Every request has a server, and z on the next link is z on this one less y. QoS leaves y only 0 or free."""
        program, tree, demand = self.program, self.tree, self.tree.demands[i]
        lots = demand.requests // self.lot[i]
        arriving: dict[int, int] = {}  # z on the client's own link is the constant `lots`
        for j in tree.path(demand.home):
            self.y[j][i] = program.variable(f"y{i}_{j}", upper=lots if tree.may_serve(j, demand) else 0)
            if j:
                self.z[j][i] = program.variable(f"z{i}_{j}", upper=lots)
                program.equal({self.z[j][i]: 1, self.y[j][i]: 1} | arriving, 0 if arriving else lots)
                arriving = {self.z[j][i]: -1}
        program.equal({self.y[j][i]: 1 for j in tree.path(demand.home)}, lots)

    def _limit(self, j: int, capacity: int) -> None:
        """Σ r y ≤ W x at the node, and Σ r z ≤ BW on its link."""
        self.program.at_most({y: self.lot[i] for i, y in self.y[j].items()} | {self.x[j]: -capacity}, 0)
        self.program.at_most({z: self.lot[i] for i, z in self.z[j].items()}, self.tree.bandwidth[j])

    def _let_none_pass(self, j: int, tick: Tick) -> None:
        """y ≤ 1 - z for each pair of clients below the node: the O(s³) form of Closest."""
        for y in self.y[j].values():
            tick()
            for z in self.z[j].values():
                self.program.at_most({y: 1, z: 1}, 1)

    def candidate(self, values: Sequence[float]) -> Candidate:
        shares = [Share(i, j, round(values[y]) * self.lot[i]) for j in self.tree.nodes for i, y in self.y[j].items()]
        return Candidate.of(self.problem, [Plan.serving(self.tree, [share for share in shares if share.requests])])

    def values(self, candidate: Candidate) -> dict[int, int]:
        (plan,) = candidate.plans()
        values = {x: int(j in plan.replicas) for j, x in enumerate(self.x)}
        values |= {y: 0 for columns in self.y for y in columns.values()}
        return values | {self.y[j][i]: requests // self.lot[i] for i, j, requests in plan.shares}
