"""Solves one tree under a budget: Lagrangian relaxation, then labels that carry what they have spent.

A multiplier on each limit moves the budget into the costs. The plain engine solves that problem, and its bound, less
the multipliers times the budget, is a bound under the budget. Cutting planes find the best multipliers. The duality gap
that is left is closed by layered rounds (`layers.py`), pruned against targets that rise from the bound to the best
cost. Such a round either finds the optimum below its target, or proves that there is none.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.fronts import schedule
from replica_solvers.fronts.assignment import assign
from replica_solvers.fronts.backtracking import backtrack_layers
from replica_solvers.fronts.backward_pass import backward_pass
from replica_solvers.fronts.engine import Engine, Evidence, Finished, Incumbent
from replica_solvers.fronts.forward_pass import Knowledge
from replica_solvers.fronts.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.layers import LayeredRound, Ledger, layered_pass
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.lagrangian.cutting_planes import Plane, highest_point
from replica_solvers.problem.lowered import Choice, Spending
from replica_solvers.problem.plan import Plan


class BudgetDual(NamedTuple):
    """Multipliers for the price and the sites, and the relaxed round on the costs that include them."""

    multipliers: tuple[int, ...]
    tree: PreparedTree
    evidence: Evidence
    value: int  # of the Lagrangian function, times the scale


class BudgetedIncumbent(Incumbent):
    """Keeps the cheapest plan within the budget. Every plan, within it or not, gives a cutting plane."""

    def __init__(self, tree: PreparedTree, budget: Spending) -> None:
        super().__init__(tree)
        self.budget = budget
        self.planes: set[Plane] = set()

    def excess(self, replicas: list[Choice]) -> tuple[int, ...]:
        spent = sum(choice.price for choice in replicas), len(replicas)
        return tuple(a - b if isinstance(b, int) else 0 for a, b in zip(spent, self.budget, strict=True))

    def offer(self, plan: Plan | None) -> None:
        if plan:
            plane = Plane(self.tree.cost_of(plan), self.excess(list(self.tree.replicas_of(plan).values())))
            self.planes.add(plane)
            if max(plane.excess) <= 0:
                super().offer(plan)


class _Forwarding(Incumbent):
    """The incumbent of an engine that knows nothing of the budget. It hands on all that it is offered."""

    def __init__(self, tree: PreparedTree, to: BudgetedIncumbent) -> None:
        super().__init__(tree)
        self.to = to

    def offer(self, plan: Plan | None) -> None:
        self.to.offer(plan)


class BudgetSearch:
    """Holds a bound under the budget. `dual` proves it, with the help of `layered` if that is set."""

    def __init__(self, tree: PreparedTree, budget: Spending, levels: int, tick: Tick) -> None:
        self.tree, self.levels, self.tick = tree, levels, tick
        self.ledger, self.scale = Ledger(budget, len(tree.nodes) + 1), self.tree.parameters.budget_scale
        self.limits = [limit if isinstance(limit, int) else 0 for limit in budget]
        self.best = BudgetedIncumbent(tree, budget)
        self.bound = tree.ceiling if tree.stranded else 0
        self.dual: BudgetDual | None = None
        self.layered: LayeredRound | None = None

    def rounds(self) -> Iterator[Finished]:
        """Pauses after each round, and ends when the bound meets the cost or the levels are spent."""
        rounds = self._rounds()
        while self.bound < self.best.cost and (finished := next(rounds, None)):
            yield finished

    def _rounds(self) -> Iterator[Finished]:
        dual = yield from self._best_multipliers()
        inexact = dual.evidence.round._replace(exact={})  # layers are listed afresh, so every step needs its bound
        known = backward_pass(dual.tree, inexact, dual.evidence.top, self.tick)
        for level in range(self.levels):
            steps = sum(len(children) + 1 for children in known.order)
            beam = schedule.beam(dual.tree, level, self._charged(self.best.cost, dual), steps, steps, self.tick)
            with suppress(TooWide):
                round_ = layered_pass(
                    beam,
                    known,
                    self.ledger,
                    self.tree.parameters.most_plain_outcomes,
                    self.tree.parameters.beam_layers << level,
                )
                self._try_optimum(beam, round_, dual)
                yield Finished("layered beam", round_.count_labels)
            with suppress(TooWide):
                yield from self._raise_targets(level, dual, known)

    def _best_multipliers(self) -> Generator[Finished, None, BudgetDual]:
        """At the largest multiplier, one unit over the budget costs more than any placement."""
        largest = [self.tree.ceiling * self.scale * isinstance(limit, int) for limit in self.ledger.budget]
        tried: dict[tuple[int, ...], BudgetDual] = {}
        multipliers: tuple[int, ...] = (0, 0)
        while True:
            tried[multipliers] = yield from self._evaluate(multipliers)
            best = max(tried.values(), key=lambda dual: dual.value)
            if not self.best.planes or len(tried) >= self.tree.parameters.most_cutting_planes:
                return best
            height, multipliers = highest_point(list(self.best.planes), largest, self.scale)
            if multipliers in tried or height <= best.value:
                return best

    def _evaluate(self, multipliers: tuple[int, ...]) -> Generator[Finished, None, BudgetDual]:
        tree = self.tree.with_costs(self.scale, *multipliers)
        engine = Engine(tree, _Forwarding(tree, self.best), self.tick)
        evidence = engine.relax(0, Knowledge(tree.order, {}, {}))
        dual = BudgetDual(multipliers, tree, evidence, evidence.bound - self._worth(multipliers, self.limits))
        bound = self.tree.ceiling if evidence.bound >= tree.ceiling else -(-dual.value // self.scale)
        if bound > self.bound:
            self.bound, self.dual = bound, dual
        yield Finished("multipliers", evidence.round.count_labels)
        if replicas := engine.relaxed_replicas:
            excess = self.best.excess([opened.choice for opened in replicas.values()])
            self.best.planes.add(Plane((dual.value - self._worth(multipliers, excess)) // self.scale, excess))
        else:
            known = backward_pass(tree, evidence.round, evidence.top, self.tick)
            yield Finished("beam", engine.search_beam(0, known, evidence).count_labels)
        return dual

    def _raise_targets(self, level: int, dual: BudgetDual, known: Knowledge) -> Iterator[Finished]:
        """A low target prunes hard. So targets rise by doubling steps, until one has a label at the root."""
        step = 1 + (min(self.best.cost, 2 * self.bound) - self.bound) // self.tree.parameters.target_steps
        while True:
            target = min(self.bound + step, self.best.cost)
            keep = schedule.relaxation(dual.tree, level + 1, self._charged(target, dual), False, self.tick)
            round_ = layered_pass(keep, known, self.ledger, self.tree.parameters.layered_outcomes << 2 * level)
            least = self._try_optimum(keep, round_, dual)
            if min(least, target) > self.bound:
                self.bound, self.dual, self.layered = min(least, target), dual, round_
            yield Finished("layered", round_.count_labels)
            if least < target:
                return
            step *= 2

    def _try_optimum(self, keep: LabelFilter, round_: LayeredRound, dual: BudgetDual) -> int:
        """Returns the least true cost at the root, and assigns clients to its replicas if that may be cheaper."""
        worth = {layer: self._worth(dual.multipliers, self.ledger.spent(layer)) for layer in round_.at_root}
        costs = [((front[0][1] - worth[at]) // self.scale, front[0][1], at) for at, front in round_.at_root.items()]
        least, charged, layer = min(costs, default=(self.tree.ceiling, 0, 0))
        if least < self.best.cost:
            fronts, last = round_.listed, (0, charged, (), layer)
            replicas = backtrack_layers(
                keep, round_.order, lambda node, step: fronts[node][step], self.ledger.layer_of, last
            )
            self.best.offer(assign(self.tree, replicas))
        return least

    def _charged(self, target: int, dual: BudgetDual) -> int:
        """With the multipliers included, a placement within the budget and below the target costs less than this."""
        return min(self.scale * (target - 1) + self._worth(dual.multipliers, self.limits) + 1, dual.tree.ceiling)

    @staticmethod
    def _worth(multipliers: Sequence[int], amounts: Sequence[int]) -> int:
        return sum(map(int.__mul__, multipliers, amounts))
