"""The columns and rows of the flows in one case. y counts the lots of a group that take a route."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.mip.program import Program
from replica_solvers.model import Policy
from replica_solvers.problem.design import Flows
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.plan import Share
from replica_solvers.problem.routes import ANY_OBJECT, Group, Member, Resource, Route, dealt
from replica_solvers.problem.tree import NOWHERE

ReplicaColumn = Callable[[int, int], int]  # the x of an object on a node


def chooses_by_client(problem: Problem, policy: Policy) -> bool:
    """Whether each client takes one of several routes. Under Closest on a mesh, some may be equally near."""
    return policy is Policy.UPWARDS or (policy is Policy.CLOSEST and problem.mesh is not None)


class Lots(NamedTuple):
    """Members of a group, which travel in `count` equal lots of `size` steps."""

    name: str
    members: Sequence[Member]
    size: int
    count: int  # type: ignore[assignment]
    taken: dict[Route, int]  # the column y of each route
    short: dict[Route, int]  # and that of the steps which it leaves unserved, where a lot may be served in part


class FlowColumns:
    def __init__(
        self,
        program: Program,
        problem: Problem,
        policy: Policy,
        groups: Sequence[Group],
        case: Case,
        tick: Tick,
        replica: ReplicaColumn | None = None,
        prefix: str = "",
        splits: bool = False,
    ) -> None:
        """The problem is that of the case's scenario. `replica` is needed unless every replica is certain."""
        self.program, self.problem, self.policy, self.case, self.replica = program, problem, policy, case, replica
        self.prefix, self.lots = prefix, list[Lots]()
        self.splits = splits or policy is Policy.MULTIPLE
        self.traffic: dict[int, dict[int, int]] = defaultdict(dict)  # the same as `load`, by priced link
        self._late: dict[int, int] = {}
        self.load: dict[int, dict[int, int]] = defaultdict(dict)  # by node, what each column takes of its capacity
        self._use: dict[Resource, dict[int, int]] = defaultdict(dict)
        self._use_by_replica: dict[tuple[Any, int], dict[int, int]] = defaultdict(dict)
        self._numbers: Counter[int] = Counter()
        for group in groups:
            tick()
            routes = list(group.routes_in(case, policy))
            for lots in self._lots_of(group):
                self._route(lots, routes)
        self.rows = {each: program.at_most(terms, self.limit(each)) for each, terms in self._use.items()}
        if (most_late := problem.scenarios[0].most_late) is not None:
            program.at_most(self._late, most_late)
        if isinstance(case.left, int) and problem.capacity.limits[case.lost] is None:
            program.at_most(self.load[case.lost], case.left)
        for (index, node), terms in self._use_by_replica.items():
            tick()
            limit = problem.capacity.limits[node]
            if limit is not None and sum(a * program.columns[y].upper for y, a in terms.items() if a > 0) > limit:
                work = problem.capacity.weights[index]
                program.at_most(terms | {self._x(index, node): -(limit // work * work)}, 0)

    def limit(self, resource: Resource) -> int:
        is_weakened = resource == ("capacity", self.case.lost) and isinstance(self.case.left, int)
        return int(self.case.left or 0) if is_weakened else resource.limit(self.problem)

    def _lots_of(self, group: Group) -> Iterator[Lots]:
        """A lot is one client under Upwards, the whole group under Closest, and one step where clients may split."""
        total = math.ceil(group.steps * self.case.growth)
        if (
            not self.splits
            and chooses_by_client(self.problem, self.policy)
            and (len(group.routes) > 1 or not self.problem.counts_unserved)
        ):
            alike: dict[int, list[Member]] = defaultdict(list)
            for member in group.members:
                alike[math.ceil(member.steps * self.case.growth)].append(member)
            shapes = [(members, size, len(members)) for size, members in alike.items()]
        elif self.splits or self.problem.counts_unserved:
            shapes = [(group.members, 1, total)]
        else:
            shapes = [(group.members, total, 1)]
        for members, size, count in shapes:
            index = members[0].object_index
            self.lots.append(Lots(f"{self.prefix}{index}_{self._numbers[index]}", members, size, count, {}, {}))
            self._numbers[index] += 1
            yield self.lots[-1]

    def _route(self, lots: Lots, routes: list[Route]) -> None:
        """Every lot takes a route. y ≤ x for each pair, which the paper lacks, is what makes the relaxation tight."""
        program, in_part = self.program, self.problem.counts_unserved
        for route in routes:
            fitting = () if in_part else (self.limit(each) // (weight * lots.size) for each, weight in route.uses)
            if not (most := route.serves and min([lots.count, *fitting])):
                continue
            y = lots.taken[route] = program.variable(
                f"y{lots.name}_{route.node}", cost=lots.size * route.cost, upper=most
            )
            self._charge(route, y, lots.size)
            if route.object_index is not None:
                program.at_most({y: 1, self._x(route.object_index, route.node): -most}, 0)
            if in_part and lots.size > 1:
                short = lots.short[route] = program.variable(
                    f"s{lots.name}_{route.node}", cost=1, upper=most * lots.size
                )
                self._charge(route, short, -1)
                program.at_most({short: 1, y: -lots.size}, 0)
        unserved = [program.variable(f"n{lots.name}", cost=lots.size, upper=lots.count)] if in_part else []
        program.equal(dict.fromkeys([*lots.taken.values(), *unserved], 1), lots.count)
        if self.policy is Policy.CLOSEST:
            self._let_none_pass(lots, routes)

    def _charge(self, route: Route, column: int, steps: int) -> None:
        for resource, weight in route.uses:
            self._use[resource][column] = weight * steps
        for link, size in route.priced:
            self.traffic[link][column] = size * steps
        if route.late:
            self._late[column] = steps
        if route.work:
            self.load[route.node][column] = route.work * steps
            if route.object_index not in (None, ANY_OBJECT):
                self._use_by_replica[route.object_index, route.node][column] = route.work * steps

    def _let_none_pass(self, lots: Lots, routes: list[Route]) -> None:
        """Where a replica stands, no lot takes a longer route."""
        for route in routes:
            if route.object_index is not None and (
                longer := {y: 1 for each, y in lots.taken.items() if each.rank > route.rank}
            ):
                self.program.at_most(longer | {self._x(route.object_index, route.node): lots.count}, lots.count)

    def _x(self, object_index: int, node: int) -> int:
        assert self.replica is not None
        return self.replica(object_index, node)

    def flows(self, values: Sequence[float]) -> Flows:
        flows: list[list[Share]] = [[] for _ in self.problem.objects]
        for lots in self.lots:
            served = []
            for route, y in lots.taken.items():
                short = round(values[lots.short[route]]) if route in lots.short else 0
                served += [(route.node, round(values[y]) * lots.size - short), (NOWHERE, short)]
            for index, share in dealt(lots.members, served):
                flows[index].append(share)
        return flows

    def values(self, flows: Flows) -> Iterator[tuple[int, int]]:
        served: list[Counter[int]] = [Counter() for _ in self.lots]
        of_member = {member[:2]: at for lots, at in zip(self.lots, served, strict=True) for member in lots.members}
        for index, shares in enumerate(flows):
            for demand, node, requests in shares:
                of_member[index, demand][node] += requests
        for lots, at in zip(self.lots, served, strict=True):
            yield from ((y, -(-at[route.node] // lots.size)) for route, y in lots.taken.items())
