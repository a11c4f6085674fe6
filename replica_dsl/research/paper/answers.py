"""A partition question answered twice, directly and through placement, with each witness mapped to the other side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from replica_dsl.answers.checked import solve_checked
from replica_dsl.answers.fixed_plan import FixedPlan
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.placement import violations
from replica_dsl.common.errors import InputError, SolverFault
from replica_dsl.language.limits import LARGEST_EXPONENT
from replica_dsl.research.paper.reductions import Reduction
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.model import Assignment, Basis, Instance, Number, Placement, Policy, Status
from replica_solvers.smt import refute


class Witness(NamedTuple):
    """A partition and a placement within the budget. One was found, the other made from it, and both were checked."""

    parts: Sequence[int]
    placement: Placement
    cost: Number


class Answer(NamedTuple):
    yes: bool | None  # None is undecided
    witness: Witness | None = None
    least_cost: Number | None = None  # of any placement, where that is proved


@dataclass(frozen=True)
class BothAnswers:
    directly: Answer
    by_placement: Answer

    @property
    def yes(self) -> bool | None:
        """The answer to both questions. One witness settles both, since it maps; a no must come from each side."""
        if self.directly.yes or self.by_placement.yes:
            return True
        return False if self.directly.yes is False and self.by_placement.yes is False else None


def construct(reduction: Reduction, policy: Policy | None) -> Instance:
    """The theorem's tree, or an `InputError` that names the premise that is broken."""
    if policy is not None and policy not in reduction.policies:
        raise InputError(f"{reduction.theorem} is about {' and '.join(reduction.policies)}, not {policy}")
    for holds, statement, culprit in reduction.premises():
        if not holds:
            breaks = "these numbers break" if culprit is None else f"{reduction.numbers[culprit]} breaks"
            raise InputError(f"{breaks} a premise of {reduction.theorem}: {statement}")
    nodes = reduction.nodes()
    if (capacity := max(node.capacity for node in nodes)) > 10**LARGEST_EXPONENT:
        raise InputError(f"the tree needs a capacity of {int(capacity)}, over the limit of 10^{LARGEST_EXPONENT}")
    return Instance((*nodes, *reduction.clients()), policy or reduction.policies[0])


def compare(reduction: Reduction, instance: Instance, clock: Clock) -> BothAnswers:
    """Gives the direct search half of the time, and placement the rest."""
    question = _Question(reduction, instance, instance.policy or reduction.policies[0])
    directly, by_placement = question.directly(clock.share(0.5)), question.by_placement(clock)
    if {directly.yes, by_placement.yes} == {True, False}:
        raise SolverFault(f"the direct search and the placement disagree on {reduction.problem}")
    return BothAnswers(directly, by_placement)


@dataclass(frozen=True)
class _Question:
    reduction: Reduction
    instance: Instance
    policy: Policy

    def directly(self, clock: Clock) -> Answer:
        try:
            parts = self.reduction.search(self.reduction.numbers, clock.tick)
        except Stopped:
            return Answer(None)
        return Answer(False) if parts is None else Answer(True, self._checked(parts, self._placement_for(parts)))

    def by_placement(self, clock: Clock) -> Answer:
        budget = self.reduction.budget
        result = solve_checked(self.instance, self.policy, "auto", clock.options())
        if result.placement and result.cost is not None and result.cost <= budget:
            return Answer(True, self._checked(self._parts_for(result.placement), result.placement))
        if result.status is not Status.INFEASIBLE and (result.lower_bound or 0) <= budget:
            return Answer(None)
        if result.basis is Basis.EXACT:
            return Answer(False, least_cost=result.cost if result.status is Status.OPTIMAL else None)
        # A floating-point solver's no needs an exact word too. Costs are whole steps.
        proved = refute(self.instance, self.policy, budget + self.instance.step, clock.options())
        return Answer(False if proved else None)

    def _placement_for(self, parts: Sequence[int]) -> Placement:
        nodes, clients = self.instance.nodes, self.instance.clients
        servers = [nodes[server].name for server in self.reduction.servers_for(parts)]
        assignment = [Assignment(c.name, server, c.requests) for c, server in zip(clients, servers, strict=True)]
        return FixedPlan.of((server, None) for server in servers).placement(self.instance, assignment)

    def _parts_for(self, placement: Placement) -> list[int]:
        """Within the budget no client is split, as `claims` proves, so each has one row."""
        place = {node.name: place for place, node in enumerate(self.instance.nodes)}
        server = {row.client: place[row.node] for row in placement.assignment}
        return self.reduction.parts_for([server[client.name] for client in self.instance.clients])

    def _checked(self, parts: Sequence[int], placement: Placement) -> Witness:
        cost = cost_terms(self.instance, placement).total
        if violations(self.instance, self.policy, placement) or cost > self.reduction.budget:
            raise SolverFault(f"a solution of {self.reduction.problem} maps to no placement within the budget")
        if not all(self.reduction.is_partition(parts)):
            raise SolverFault(f"a placement within the budget maps to no solution of {self.reduction.problem}")
        return Witness(parts, placement, cost)
