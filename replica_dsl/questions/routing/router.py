"""Answers questions about one set of routes, each with an assignment and a proved bound.

The linear program comes first, and settles Closest and Multiple. Under Upwards its amounts are packed, and what is
still open goes to the tree engine. A small question that is open after that goes to Z3.
"""

from collections.abc import Sequence
from typing import NamedTuple

from replica_dsl.questions.routing.allocation import Allocation, allocation_of
from replica_dsl.questions.routing.packing import packed, split_groups
from replica_dsl.questions.routing.program import RoutingProgram
from replica_dsl.questions.routing.relaxation import SplitProgram
from replica_dsl.questions.routing.routes import RouteTable, Scenario
from replica_dsl.questions.routing.whole_demands import solved_by_engine
from replica_solvers.control.clock import Clock
from replica_solvers.model import Assignment, Basis, Number, Policy, Status, common_unit

Z3_VARIABLES = 120  # with more, Z3 seldom proves anything within its time
Z3_SECONDS = 2


class Routed(NamedTuple):
    allocation: Allocation
    gain: int  # of the allocation
    bound: int  # no allocation gains more

    @property
    def settled(self) -> bool:
        return self.gain == self.bound


class Router:
    def __init__(self, routes: RouteTable) -> None:
        self.routes = routes
        self.relaxation = SplitProgram(routes)
        self.whole = routes.policy is Policy.UPWARDS
        self.ones = [1] * len(routes.routes)
        self._variables = sum(len(g.routes) * (1 + self.whole * len(g.members)) for g in routes.groups)

    def quickly_served(self, scenario: Scenario, clock: Clock, known: Allocation | None = None) -> Routed:
        """Serves as many steps as it can without a search. `known` is an allocation from before a site was lost."""
        amounts, bound, _ = self.relaxation.solve(scenario, self.ones, clock.left)
        best = self._unsplit(scenario, amounts)
        if self.whole and sum(best.amounts) < bound:
            # Where the nearer sites are filled first, what a packing leaves over finds room above them.
            routes, groups = self.routes.routes, self.routes.groups
            gains = [len(routes) - (number - groups[route.group].routes.start) for number, route in enumerate(routes)]
            others = [self._unsplit(scenario, self.relaxation.solve(scenario, gains, clock.left).amounts)]
            others += [self._moved_off(scenario, known)] if known else []
            best = max(best, *others, key=lambda allocation: sum(allocation.amounts))
        return Routed(best, sum(best.amounts), min(bound, self.routes.steps * scenario.times))

    def improved(self, routed: Routed, scenario: Scenario, clock: Clock) -> Routed:
        """Searches for an allocation that serves more, or for the proof that there is none."""
        return self._by_z3(routed, scenario, self.ones, routed.gain + 1, clock)

    def most_served(self, clock: Clock) -> Routed:
        return self.improved(self.quickly_served(Scenario(), clock), Scenario(), clock)

    def all_served(self, scenario: Scenario, clock: Clock, search_seconds: float) -> Routed:
        """Searches only for an allocation that serves everything, or for a bound that rules one out."""
        routed, wanted = self.quickly_served(scenario, clock), self.routes.steps * scenario.times
        patient, clock = clock, clock.lasting(min(clock.left, search_seconds))
        if routed.gain < wanted <= routed.bound and self._suits_engine(clock):
            result = solved_by_engine(self.routes, scenario, clock, nearest=False)
            if result.placement:
                amounts, choices = self._allocation(result.assignment)
                return Routed(Allocation([steps * scenario.times for steps in amounts], choices), wanted, wanted)
            if result.status is Status.INFEASIBLE and result.basis is Basis.EXACT:
                return routed._replace(bound=wanted - 1)
        return self._by_z3(routed, scenario, self.ones, wanted, patient)

    def nearest(self, known: Allocation, clock: Clock) -> Routed:
        """Of the allocations that serve everything, as `known` does, the one with the least requests × distance.

        A step gains the distance of its site from the root, in the unit `distance_unit`.
        """
        layout, now, unit = self.routes.layout, Scenario(), self.distance_unit
        gains = [layout.distance[layout.place[route.site]] // unit for route in self.routes.routes]
        amounts, bound, _ = self.relaxation.solve(now, gains, clock.left, serve_all=True)
        complete = [each for each in (known, self._unsplit(now, amounts)) if sum(each.amounts) == self.routes.steps]
        routed = max((Routed(each, _gain(each, gains), bound) for each in complete), key=lambda each: each.gain)
        if not routed.settled and self._suits_engine(clock):
            result = solved_by_engine(self.routes, now, clock, nearest=True)
            if result.placement and (gain := _gain(found := self._allocation(result.assignment), gains)) >= routed.gain:
                proved = result.status is Status.OPTIMAL and result.basis is Basis.EXACT
                routed = Routed(found, gain, gain if proved else bound)
        return self._by_z3(routed, now, gains, routed.gain + 1, clock, serve_all=True)

    @property
    def distance_unit(self) -> Number:
        return common_unit(self.routes.layout.distance)

    def _unsplit(self, scenario: Scenario, amounts: list[int]) -> Allocation:
        if not self.whole:
            return Allocation(amounts)
        return packed(self.routes, scenario, Allocation(amounts), split_groups(self.routes, amounts))

    def _moved_off(self, scenario: Scenario, known: Allocation) -> Allocation:
        """Packs again only the groups that the lost site served."""
        routes = zip(self.routes.routes, known.amounts, strict=True)
        moved = [route.group for route, steps in routes if steps and route.site == scenario.lost]
        return packed(self.routes, scenario, known, moved)

    def _suits_engine(self, clock: Clock) -> bool:
        return self.whole and len(self.routes.instance.object_types) == 1 and not clock.spent

    def _allocation(self, assignment: Sequence[Assignment]) -> Allocation:
        """From the engine's rows, which name no object."""
        (kind,) = self.routes.instance.object_types
        return allocation_of(self.routes, (row._replace(object=kind.name) for row in assignment))

    def _by_z3(
        self, routed: Routed, scenario: Scenario, gains: list[int], lowest: int, clock: Clock, serve_all: bool = False
    ) -> Routed:
        """Looks for a gain of `lowest` or more, if the program is small."""
        if not routed.gain < lowest <= routed.bound or self._variables > Z3_VARIABLES or clock.spent:
            return routed
        program = RoutingProgram(self.routes, scenario, gains)
        if self.whole:
            program.forbid_splitting()
        if serve_all:
            program.require_all()
        values, bound = program.improve(lowest, routed.bound, clock.lasting(min(clock.left, Z3_SECONDS)))
        if values is None:
            return routed._replace(bound=bound)
        choices = {
            group: [next((route for route, choice in send.items() if values[choice]), None) for send in sends]
            for group, sends in program.sends.items()
        }
        allocation = Allocation(values[: len(gains)], choices)
        return Routed(allocation, _gain(allocation, gains), bound)


def _gain(allocation: Allocation, gains: Sequence[int]) -> int:
    return sum(amount * gain for amount, gain in zip(allocation.amounts, gains, strict=True))
