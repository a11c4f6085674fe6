"""The best design so far, and beam search for a better one."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from replica_solvers.control.clock import Tick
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
from replica_solvers.vectors.steps import Charges, Steps


class Designs:
    """Under Upwards, `cost` is that under Multiple, and the search gets only the designs in which whole clients fit."""

    def __init__(self, network: Network, search: Search, tick: Tick) -> None:
        self.network, self.search, self.tick = network, search, tick
        self.judge, self.tracking = Judge(network), everything(network)
        self.cost = network.ceiling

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
        elif verdict.cost + network.constant < search.cost:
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

    def margins(self) -> Iterator[int]:
        """Under Upwards, ever more for a full replica to waste. Whole clients never waste more than the largest."""
        largest = max(max(scenario.requests[0], default=0) for scenario in self.network.problem.scenarios)
        yield from sorted(
            {-(-largest >> halvings) for halvings in range(0, self.network.parameters.margin_halvings + 1, 2)}
        )
