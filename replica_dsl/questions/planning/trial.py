"""A plan tried in every scenario and failure: what it leaves unserved or late, and its placement if it works."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache, partial

from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.checker.placement import Violation
from replica_dsl.common.text import percent
from replica_dsl.questions.unserved import Shortfall, worst_first
from replica_solvers.control.clock import Clock
from replica_solvers.methods.serving.losses import fewest_late, in_normal_working, least_read, losses
from replica_solvers.methods.serving.router import Routed
from replica_solvers.methods.serving.routers import Routers
from replica_solvers.model import Instance, Placement, Policy
from replica_solvers.model.decimals import decimal_text as text
from replica_solvers.problem.cases import may_fail
from replica_solvers.problem.constructs import Construct
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Case
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.naming import design_determines_flows, flows_of, placement_of
from replica_solvers.problem.restrictions import restricted


def routers_of(instance: Instance, plan: FixedPlan, policy: Policy, clock: Clock, parts: int = 1) -> Routers:
    tick = clock.with_grace().tick
    return Routers(
        restricted(lower(instance, tick, clock.parameters, parts), plan.restrictions(instance)), policy, tick
    )


class Trial:
    def __init__(
        self,
        instance: Instance,
        plan: FixedPlan,
        policy: Policy,
        known: Placement | None,
        clock: Clock,
        shares: tuple[float, float],
    ) -> None:
        """`known` is a valid placement of the plan. The `shares` of the time are for normal working and failures."""
        self.instance, self.plan, self.known = instance, plan, known
        self.routers = routers = routers_of(instance, plan, policy, clock)
        self.problem, self._steps = routers.problem, cache(routers.steps)
        failures = [case for scenario in routers.scenarios for case in routers.failures(scenario)]
        if known:
            flows = flows_of(self.problem, known.assignment)
            self._usual = {each: Routed(0, 0, partial(flows.__getitem__, each)) for each in routers.scenarios}
        else:
            self._usual = in_normal_working(routers, clock.share(shares[0]))
        self._late: dict[int, Routed] = {}
        self._nearest: dict[int, Routed] = {}
        allowed = clock.share(shares[0]).with_grace()
        for scenario, routed in self._usual.items() if Construct.LATE in self.problem.constructs else ():
            if not routed.cost:
                self._late[scenario] = fewest_late(routers, scenario, routed.flows(), allowed)
        self._failures = dict.fromkeys(failures, Routed(0, 0, list))
        if failures and not known:
            self._failures = losses(routers, failures, self._usual, clock.share(shares[1]).with_grace(), must_hold=True)

        self.late = worst_first(self._rows({Case(scenario): routed for scenario, routed in self._late.items()}))
        cases = {Case(scenario): routed for scenario, routed in self._usual.items()}
        cases |= {
            case: routed for case, routed in self._failures.items() if routed.cost > self._usual[case.scenario].cost
        }
        self.shortfalls = worst_first(self._rows({case: routed for case, routed in cases.items() if routed.cost}))

    @property
    def works(self) -> bool | None:
        """None if that stayed open."""
        if any(row.at_least for row in self.shortfalls) or any(self.too_late()):
            return False
        part = self.instance.budget.late
        may_be_late = part is not None and any((row.at_most or 0) > part * row.demand for row in self.late)
        return None if self.shortfalls or may_be_late else True

    def made_cheapest(self, clock: Clock) -> bool:
        """Whether `placement` now has the cheapest assignment, which takes no search in these cases."""
        problem, policy = self.problem, self.routers.policy
        prices_links = problem.constructs & {Construct.READ_COST, Construct.TRANSIT}
        if (policy is Policy.CLOSEST and not problem.mesh) or not (prices_links or problem.late_cost):
            return True
        if self.known:
            return False
        if self._late:
            return not prices_links and all(each.settled for each in self._late.values())
        if policy is Policy.MULTIPLE and len(problem.objects) == 1 and not problem.mesh:
            return True  # the greedy pass puts the least on every link
        if Construct.TRANSIT not in prices_links:
            self._nearest = least_read(self.routers, clock) or {}
        return bool(self._nearest)

    def too_late(self) -> Iterator[Violation]:
        part = self.instance.budget.late
        for scenario, _, at_least, at_most, demand in self.late:
            if part is not None and at_least > part * demand:
                where = "" if scenario is None else f"in scenario {scenario}, "
                late = f"{'at least ' * (at_least != at_most)}{text(at_least)} of {text(demand)} requests are late"
                message = (
                    f"{where}{late} ({percent(Fraction(at_least, demand))}), over the budget of {text(part * 100)}%"
                )
                yield Violation("late", self.instance.root.name, message)

    def unreachable(self) -> tuple[str, ...]:
        short = (scenario for scenario, routed in self._usual.items() if routed.cost)
        return tuple(dict.fromkeys(name for scenario in short for name in self.routers.of(Case(scenario)).stranded()))

    def placement(self) -> Placement:
        """Of a plan that works."""
        if self.known:
            return self.known
        problem, policy = self.problem, self.routers.policy
        flows = {
            Case(scenario): routed.flows() for scenario, routed in (self._usual | self._late | self._nearest).items()
        }
        for scenario, routed in self._usual.items() if not design_determines_flows(problem, policy) else ():
            flows |= {Case(scenario, node): routed.flows() for node in may_fail(problem, self.routers.sites)}
        for case, routed in self._failures.items() if not design_determines_flows(problem, policy) else ():
            flows[Case(case.scenario, case.lost)] = routed.flows() or flows[Case(case.scenario, case.lost)]
        named = placement_of(problem, policy, Candidate(self.routers.design, flows))
        return Placement(named.replicas, named.assignment, self.plan.servers, named.failovers)

    def site_losses(self, clock: Clock) -> Iterator[Shortfall]:
        """In each scenario, for each site but those that are protected from a failure that the file names."""
        sites = may_fail(self.problem, self.routers.sites) if self.instance.survive else self.routers.sites
        cases = [Case(scenario, node) for scenario in self.routers.scenarios for node in sites]
        found = self._failures | losses(self.routers, (c for c in cases if c not in self._failures), self._usual, clock)
        return self._rows({case: found[case] for case in cases})

    def _rows(self, by_case: Mapping[Case, Routed]) -> Iterator[Shortfall]:
        for case, (cost, bound, _) in by_case.items():
            yield Shortfall.of(self.problem, case, bound, cost, self._steps(case.scenario))
