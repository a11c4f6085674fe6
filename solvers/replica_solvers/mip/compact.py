"""The compact program, with every extension. x places a replica, and y counts the lots of a group that it serves."""

from collections.abc import Iterator, Sequence

from replica_solvers.control.clock import Tick
from replica_solvers.mip.groups import LotGroup, groups_of
from replica_solvers.mip.program import Program
from replica_solvers.mip.sites import SiteColumns
from replica_solvers.mip.updates import price_spanning_tree, price_steiner_tree, without_useless_replicas
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Problem, Tree
from replica_solvers.problem.plan import Plan


class Compact:
    """One block of columns for each object, and the rows that they share."""

    def __init__(self, problem: Problem, policy: Policy, tick: Tick) -> None:
        self.problem = problem
        self.program = Program(constant=sum(tree.access_cost for tree in problem.trees))
        self.blocks = [Block(self.program, f"{k}_", tree, policy, tick) for k, tree in enumerate(problem.trees)]
        price_updates = price_steiner_tree if problem.steiner else price_spanning_tree
        for block in self.blocks:
            if any(block.tree.write_cost):
                price_updates(self.program, block.prefix, block.tree, block.x, tick)
        if len(self.blocks) > 1:
            self._share_capacity(tick)
        self._share_bandwidth(tick)
        loads = {node: self._use(node, problem.capacity.weights) for node in problem.sites}
        self.sites = SiteColumns(self.program, problem, [block.x for block in self.blocks], loads, tick)

    def _use(self, node: int, weights: list[int]) -> dict[int, int]:
        """What each y at the node takes of a resource."""
        pairs = zip(self.blocks, weights, strict=True)
        return {y: lot * weight for block, weight in pairs if weight for y, lot in block.load[node].items()}

    def _share_capacity(self, tick: Tick) -> None:
        for node, limit in enumerate(self.problem.capacity.limits):
            tick()
            if limit is not None:
                self.program.at_most(self._use(node, self.problem.capacity.weights), limit)

    def _share_bandwidth(self, tick: Tick) -> None:
        """f is the traffic on a link that could overflow: what starts below it and is not served there."""
        weights, limits, _ = self.problem.bandwidth
        trees = self.problem.trees
        starting = [0] * len(limits)
        for tree, weight in zip(trees, weights, strict=True):
            for demand in tree.demands:
                starting[demand.home] += demand.requests * weight
        most = starting.copy()
        taken = [self._use(node, weights) for node in trees[0].nodes]
        for node in reversed(trees[0].nodes[1:]):
            tick()
            parent, limit = trees[0].parent[node], limits[node]
            if limit is not None and limit < most[node]:
                flow = self.program.variable(f"f{node}", upper=limit, whole=False)
                self.program.equal(taken[node] | {flow: 1}, starting[node])
                taken[node], starting[node], most[node] = {flow: -1}, 0, limit
            smaller, taken[parent] = sorted((taken[node], taken[parent]), key=len)
            taken[parent] |= smaller
            starting[parent] += starting[node]
            most[parent] += most[node]

    def plans(self, values: Sequence[float]) -> list[Plan]:
        plans = [block.plan(values) for block in self.blocks]
        pairs = zip(self.problem.trees, plans, strict=True)
        return [without_useless_replicas(tree, plan, self.problem.steiner) for tree, plan in pairs]

    def values(self, plans: Sequence[Plan]) -> dict[int, int]:
        values = {j: value for block, plan in zip(self.blocks, plans, strict=True) for j, value in block.values(plan)}
        return values | self.sites.values(plans)


class Block:
    """The columns and rows of one object alone."""

    def __init__(self, program: Program, prefix: str, tree: Tree, policy: Policy, tick: Tick) -> None:
        self.program, self.prefix, self.tree, self.policy = program, prefix, tree, policy
        self.read_cost = tree.from_root(tree.read_cost)
        self.x = [program.variable(f"x{prefix}{j}", cost=tree.cost[j], lower=int(tree.pinned[j])) for j in tree.nodes]
        self.routes: list[tuple[LotGroup, dict[int, int]]] = []  # each group's y, by server
        self.load: list[dict[int, int]] = [{} for _ in tree.nodes]  # the requests in a lot of each y
        for home in tree.nodes:
            for group in groups_of(tree, policy, home):
                tick()
                self._route(group)
        for node in tree.nodes:
            tick()
            self._limit(node)
        if policy is Policy.CLOSEST:
            self._let_none_pass(tick)

    def _route(self, group: LotGroup) -> None:
        """Every lot has a server. y ≤ x for each pair, which the paper lacks, is what makes the relaxation tight."""
        home, y = group.strictest.home, {}
        for node, most in self._servers(group):
            cost = group.lot * (self.read_cost[home] - self.read_cost[node])
            y[node] = self.program.variable(f"y{self.prefix}{len(self.routes)}_{node}", cost=cost, upper=most)
            self.load[node][y[node]] = group.lot
            self.program.at_most({y[node]: 1, self.x[node]: -most}, 0)
        self.program.equal(dict.fromkeys(y.values(), 1), group.lots)
        self.routes.append((group, y))

    def _servers(self, group: LotGroup) -> Iterator[tuple[int, int]]:
        """The nodes that could serve some of the group, with the most lots that each could."""
        tree, lots = self.tree, group.lots
        for node in tree.path(group.strictest.home):
            if tree.may_serve(node, group.strictest) and tree.capacity[node] >= group.lot:
                yield node, min(lots, tree.capacity[node] // group.lot)
            lots = min(lots, tree.bandwidth[node] // group.lot)
            if not lots or node == group.strictest.highest or (self.policy is Policy.CLOSEST and tree.pinned[node]):
                return

    def _limit(self, node: int) -> None:
        load, capacity = self.load[node], self.tree.capacity[node]
        if sum(lot * self.program.columns[y].upper for y, lot in load.items()) > capacity:
            self.program.at_most(load | {self.x[node]: -capacity}, 0)

    def _let_none_pass(self, tick: Tick) -> None:
        """Closest cuts the tree into regions: a node goes where its parent goes, unless it holds a replica.

        A node's y says where it goes; w does so where it has no y. Without capacities these rows need no branching.
        """
        program, tree = self.program, self.tree
        own = {group.strictest.home: y for group, y in self.routes}
        goes = [dict(own.get(node, {})) for node in tree.nodes]
        for node in reversed(tree.nodes[1:]):
            tick()
            parent = tree.parent[node]
            onward = {server: column for server, column in goes[node].items() if server != node}
            program.at_most(dict.fromkeys([self.x[node], *onward.values()], 1), 1)
            for server, column in onward.items():
                if server == parent:
                    continue
                if server not in goes[parent]:
                    name = f"w{self.prefix}{parent}_{server}"
                    goes[parent][server] = program.variable(name, upper=int(parent not in own), whole=False)
                    program.at_most({goes[parent][server]: 1, self.x[server]: -1}, 0)
                program.at_most({column: 1, goes[parent][server]: -1}, 0)

    def plan(self, values: Sequence[float]) -> Plan:
        shares = [
            share
            for group, y in self.routes
            for share in group.shares(self.tree, ((node, round(values[column])) for node, column in y.items()))
        ]
        return Plan(frozenset(node for node, x in enumerate(self.x) if round(values[x])), shares)

    def values(self, plan: Plan) -> Iterator[tuple[int, int]]:
        yield from ((x, int(node in plan.replicas)) for node, x in enumerate(self.x))
        route_of = {member: index for index, (group, _) in enumerate(self.routes) for member in group.members}
        served = [dict.fromkeys(y, 0) for _, y in self.routes]
        for demand, node, requests in plan.shares:
            if node in served[route_of[demand]]:
                served[route_of[demand]][node] += requests
        for (group, y), requests_at in zip(self.routes, served, strict=True):
            yield from ((column, requests_at[node] // group.lot) for node, column in y.items())
