"""Solves one tree under a budget: Lagrangian relaxation, then labels that carry what they have spent.

A multiplier on each limit moves the budget into the costs. The plain engine solves that problem, and its bound, less
the multipliers times the budget, is a bound under the budget. Cutting planes find the best multipliers. The duality gap
that is left is closed by layered rounds (`layers.py`), pruned against targets that rise from the bound to the best
cost. Such a round either finds the optimum below its target, or proves that there is none.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from replica_solvers.fronts import schedule
from replica_solvers.fronts.engine import Engine, Evidence, Finished
from replica_solvers.fronts.incumbent import Incumbent
from replica_solvers.fronts.layers import LayeredRound, Ledger
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.fronts.settings import Charges
from replica_solvers.lagrangian.cutting_planes import Plane, highest_point
from replica_solvers.problem.lowered import Spending

if TYPE_CHECKING:
    from replica_solvers.fronts.kernel import PlanArrays, RoundCache


class BudgetDual(NamedTuple):
    """Multipliers for the price and the sites, and the relaxed round on the costs that include them."""

    multipliers: tuple[int, ...]
    tree: PreparedTree
    evidence: Evidence
    value: int  # of the Lagrangian function, times the scale


class BudgetedIncumbent(Incumbent):
    """Keeps the cheapest placement within the budget. Every placement, within it or not, gives a cutting plane."""

    def __init__(self, tree: PreparedTree, budget: Spending) -> None:
        super().__init__(tree)
        self.budget = budget
        self.planes: set[Plane] = set()

    def excess(self, price: int, sites: int) -> tuple[int, ...]:
        return tuple(a - b if isinstance(b, int) else 0 for a, b in zip((price, sites), self.budget, strict=True))

    def keep_if_cheaper(self, placement: PlanArrays, cost: int) -> None:
        plane = Plane(cost, self.excess(placement.price, placement.sites))
        self.planes.add(plane)
        if max(plane.excess) <= 0:
            super().keep_if_cheaper(placement, cost)


class _Forwarding(Incumbent):
    """The incumbent of an engine that knows nothing of the budget. It hands on all that it is offered, less charges."""

    def __init__(self, tree: PreparedTree, to: BudgetedIncumbent) -> None:
        super().__init__(tree)
        self.to = to

    def keep_if_cheaper(self, placement: PlanArrays, cost: int) -> None:
        scale, per_price, per_site = self.tree.settings.charges
        self.to.keep_if_cheaper(placement, (cost - per_price * placement.price - per_site * placement.sites) // scale)


class BudgetSearch:
    """Holds a bound under the budget. `dual` proves it, with the help of `layered` if that is set."""

    def __init__(self, tree: PreparedTree, budget: Spending, levels: int) -> None:
        self.tree, self.parameters, self.levels = tree, tree.parameters, levels
        self.ledger, self.scale = Ledger(budget, tree.nodes + 1), tree.parameters.budget_scale
        self.limits = [limit if isinstance(limit, int) else 0 for limit in budget]
        self.best = BudgetedIncumbent(tree, budget)
        self.bound = tree.ceiling if tree.arrays.is_stranded else 0
        self.dual: BudgetDual | None = None
        self.layered: LayeredRound | None = None

    def rounds(self) -> Iterator[Finished]:
        """Pauses after each round, and ends when the bound meets the cost or the levels are spent."""
        rounds = self._rounds()
        while self.bound < self.best.cost and (finished := next(rounds, None)):
            yield finished

    def _rounds(self) -> Iterator[Finished]:
        dual = yield from self._best_multipliers()
        tree, parameters, (_, round_, top, *_) = dual.tree, self.parameters, dual.evidence
        cache = round_.cache(False)  # layers are listed afresh, so every step needs its bound
        tree.kernel.backward_pass(round_, top.with_lines(cache) if top else cache)
        steps = cache.count_open_steps()
        for level in range(self.levels):
            beam = schedule.beam(tree, level, self._charged(self.best.cost, dual), steps, steps)
            with suppress(tree.kernel.TooWide):
                most_layers = parameters.beam_layers << level
                layered = LayeredRound(tree, beam, cache, self.ledger, parameters.most_plain_outcomes, most_layers)
                self._try_optimum(layered, dual)
                yield Finished("layered beam", layered.count_labels)
            with suppress(tree.kernel.TooWide):
                yield from self._raise_targets(level, dual, cache)

    def _best_multipliers(self) -> Generator[Finished, None, BudgetDual]:
        """At the largest multiplier, one unit over the budget costs more than any placement."""
        largest = [self.tree.ceiling * self.scale * isinstance(limit, int) for limit in self.ledger.budget]
        tried: dict[tuple[int, ...], BudgetDual] = {}
        multipliers: tuple[int, ...] = (0, 0)
        while True:
            tried[multipliers] = yield from self._evaluate(multipliers)
            best = max(tried.values(), key=lambda dual: dual.value)
            if not self.best.planes or len(tried) >= self.parameters.most_cutting_planes:
                return best
            height, multipliers = highest_point(list(self.best.planes), largest, self.scale)
            if multipliers in tried or height <= best.value:
                return best

    def _evaluate(self, multipliers: tuple[int, ...]) -> Generator[Finished, None, BudgetDual]:
        tree = self.tree.but(charges=Charges(self.scale, *multipliers))
        engine = Engine(tree, _Forwarding(tree, self.best))
        evidence = engine.relax(0, tree.kernel.RoundCache(tree.arrays))
        dual = BudgetDual(multipliers, tree, evidence, evidence.bound - self._worth(multipliers, self.limits))
        bound = self.tree.ceiling if evidence.bound >= tree.ceiling else -(-dual.value // self.scale)
        if bound > self.bound:
            self.bound, self.dual = bound, dual
        yield Finished("multipliers", evidence.round.count_labels)
        if replicas := engine.relaxed_replicas:
            excess = self.best.excess(*replicas.spending(tree.arrays))
            self.best.planes.add(Plane((dual.value - self._worth(multipliers, excess)) // self.scale, excess))
        else:
            yield Finished("beam", engine.search_beam(0, evidence.completion_bounds(), evidence).count_labels)
        return dual

    def _raise_targets(self, level: int, dual: BudgetDual, cache: RoundCache) -> Iterator[Finished]:
        """A low target prunes hard. So targets rise by doubling steps, until one has a label at the root."""
        step = 1 + (min(self.best.cost, 2 * self.bound) - self.bound) // self.parameters.target_steps
        most_outcomes = self.parameters.layered_outcomes << 2 * level
        while True:
            target = min(self.bound + step, self.best.cost)
            label_filter = schedule.relaxation(dual.tree, level + 1, self._charged(target, dual), False)
            layered = LayeredRound(dual.tree, label_filter, cache, self.ledger, most_outcomes)
            least = self._try_optimum(layered, dual)
            if min(least, target) > self.bound:
                self.bound, self.dual, self.layered = min(least, target), dual, layered
            yield Finished("layered", layered.count_labels)
            if least < target:
                return
            step *= 2

    def _try_optimum(self, layered: LayeredRound, dual: BudgetDual) -> int:
        """Returns the least true cost at the root, and assigns clients to its replicas if that may be cheaper."""
        costs = [
            ((front.points()[0][1] - self._worth(dual.multipliers, self.ledger.spent(layer))) // self.scale, layer)
            for layer, front in layered.at_root.items()
        ]
        least, layer = min(costs, default=(self.tree.ceiling, 0))
        if least < self.best.cost:
            assignment = dual.tree.kernel.Assigner(dual.tree.arrays, layered.backtrack(layer), self.parameters)
            _Forwarding(dual.tree, self.best).offer(assignment.run())
        return least

    def _charged(self, target: int, dual: BudgetDual) -> int:
        """With the multipliers included, a placement within the budget and below the target costs less than this."""
        return min(self.scale * (target - 1) + self._worth(dual.multipliers, self.limits) + 1, dual.tree.ceiling)

    @staticmethod
    def _worth(multipliers: Sequence[int], amounts: Sequence[int]) -> int:
        return sum(map(int.__mul__, multipliers, amounts))
