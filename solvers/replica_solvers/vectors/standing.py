"""The best design and the best bound so far, and beam search for a better design."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import product

from replica_solvers.control.clock import Clock
from replica_solvers.model import Policy
from replica_solvers.problem.evaluation import cost_of, holds_in
from replica_solvers.problem.lowered import Case
from replica_solvers.problem.search import Search
from replica_solvers.vectors.assignment import DoesNotFit, candidate_of
from replica_solvers.vectors.completion import Bounds
from replica_solvers.vectors.components import everything
from replica_solvers.vectors.forward import Round
from replica_solvers.vectors.judging import Judge, Verdict
from replica_solvers.vectors.network import Network, TooWide
from replica_solvers.vectors.proof import Recipe, proof_of
from replica_solvers.vectors.steps import Charges, Steps


class Standing:
    """Costs here are without the network's constant. Under Upwards they are those under Multiple, and the search gets
    only the designs in which whole clients fit.
    """

    def __init__(self, network: Network, search: Search, clock: Clock) -> None:
        self.network, self.search, self.clock = network, search, clock
        self.judge, self.tracking = Judge(network), everything(network)
        self.cost, self.bound = network.ceiling, 0
        self._tried: set[tuple[int, ...]] = set()

    @property
    def gap(self) -> int:
        return self.cost - self.bound

    def tick(self) -> None:
        """The first design is worth a moment more."""
        if self.search.cost < math.inf or self.search.clock.elapsed > self.search.parameters.setup_grace_seconds:
            self.clock.tick()

    def raise_bound(self, bound: int, charges: Charges, rounds: Sequence[Recipe]) -> None:
        if bound >= self.bound:
            self.bound = bound
            whole = math.inf if bound >= self.network.ceiling else bound + self.network.constant
            self.search.offer_proof(whole, partial(proof_of, self.network, charges, rounds))
            self.search.raise_bound(whole)

    def offer(self, chosen: list[int]) -> Verdict:
        network, search, verdict = self.network, self.search, self.judge.verdict(chosen)
        if verdict.broken or any(
            spent > each.limit for spent, each in zip(verdict.spent, network.budgets, strict=True)
        ):
            return verdict
        self.cost = min(self.cost, verdict.cost)
        if search.policy is not Policy.UPWARDS:
            search.offer_at(
                verdict.cost + network.constant, partial(candidate_of, network, search.policy, chosen, lambda: None)
            )
        elif verdict.cost + network.constant < search.cost and tuple(chosen) not in self._tried:
            self._tried.add(tuple(chosen))
            with suppress(DoesNotFit):
                self._offer_packed(chosen)
        return verdict

    def _offer_packed(self, chosen: list[int]) -> None:
        problem, policy = self.network.problem, self.search.policy
        design, flows = candidate = candidate_of(self.network, policy, chosen, self.tick)
        budgeted = (Case(number) for number, each in enumerate(problem.scenarios) if each.most_late is not None)
        if all(holds_in(problem, policy, design, case, flows[case]) for case in budgeted):
            self.search.offer_at(cost_of(problem, candidate), lambda: candidate)

    def search_beam(self, charges: Charges, bounds: Bounds, width: int, margin: int = 0) -> None:
        """A beam tracks everything, so that what it finds holds."""
        with suppress(TooWide):
            steps = Steps(self.network, self.tracking, charges, spending=True, margin=margin)
            if not (beam := Round(steps, bounds, steps.ceiling, self.tick, width)).is_empty:
                self.offer(beam.chosen())
            self.search.end_round("beam", lambda: beam.labels)

    def pack_whole_clients(self, charges: Charges, bounds: Bounds) -> None:
        """Under Upwards: beams in which a full replica wastes ever more. It wastes at most the largest client."""
        parameters = self.network.parameters
        largest = max(max(scenario.requests[0], default=0) for scenario in self.network.problem.scenarios)
        margins = sorted({-(-largest >> halvings) for halvings in range(0, parameters.margin_halvings + 1, 2)})
        for width, margin in product((1, 4, 16), margins):
            if self.search.cost > self.cost + self.network.constant:
                self.search_beam(charges, bounds, width * parameters.vector_beam_width, margin)
