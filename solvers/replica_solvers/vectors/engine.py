"""Tightens a bound by decremental state-space relaxation (Righini and Salani, 2008).

A round solves a relaxation that tracks only some components. Its optimum is held to all of them, and what it breaks is
tracked from then on. So the last round is exact, with far fewer components than the problem has. Each round gives
completion bounds that prune the next one, and that guide a beam.
"""

import math
from collections.abc import Sequence
from functools import partial

from replica_solvers.control.clock import Clock
from replica_solvers.lagrangian.cutting_planes import Plane, highest_point
from replica_solvers.model import Policy
from replica_solvers.problem.search import Search
from replica_solvers.vectors.completion import Bounds, Measure, completion_bounds
from replica_solvers.vectors.components import Component, Tracking, everything
from replica_solvers.vectors.designs import Designs
from replica_solvers.vectors.forward import Round
from replica_solvers.vectors.judging import Verdict
from replica_solvers.vectors.measures import measures_for
from replica_solvers.vectors.network import Network, TooWide
from replica_solvers.vectors.proof import Recipe, proof_of
from replica_solvers.vectors.steps import Charges, Steps


class Engine:
    def __init__(self, search: Search, clock: Clock) -> None:
        self.search, self.clock, self.parameters = search, clock, search.parameters
        self.network = Network(search.problem, search.policy, search.tick_after_grace)
        self.designs = Designs(self.network, search, self.tick)
        self.bound = 0

    def tick(self) -> None:
        """The first design is worth a moment more."""
        if self.search.cost < math.inf or self.search.clock.elapsed > self.parameters.setup_grace_seconds:
            self.clock.tick()

    def run(self) -> None:
        network, width = self.network, self.parameters.vector_beam_width
        rounds = Rounds(self, Charges((0,) * len(network.budgets)))
        if network.is_impossible:
            self.raise_bound(network.ceiling, rounds.charges, [Recipe({}, False, network.ceiling, [])])
            return
        self.designs.search_beam(rounds.charges, {}, 1)
        if (verdict := rounds.until_exact()) and self.is_open:
            rounds = self._with_multipliers(rounds, verdict)
            self.designs.search_beam(rounds.charges, rounds.bounds(), width)
            rounds.until_exact(spending=True)
        while self.is_open and (width := 2 * width) <= self.parameters.most_vector_beam_width:
            self.designs.search_beam(rounds.charges, rounds.bounds(), width)
        for margin in self.designs.margins() if self.search.policy is Policy.UPWARDS else ():
            if self.search.cost > self.designs.cost + network.constant and self.designs.cost < network.ceiling:
                self.designs.search_beam(
                    rounds.charges, rounds.first_bounds, 4 * self.parameters.vector_beam_width, margin
                )

    @property
    def is_open(self) -> bool:
        return self.bound < self.designs.cost

    def raise_bound(self, bound: int, charges: Charges, rounds: Sequence[Recipe]) -> None:
        if bound >= self.bound:
            self.bound = bound
            whole = math.inf if bound >= self.network.ceiling else bound + self.network.constant
            self.search.offer_proof(whole, partial(proof_of, self.network, charges, rounds))
            self.search.raise_bound(whole)

    def _with_multipliers(self, unlimited: "Rounds", verdict: Verdict) -> "Rounds":
        """The rounds whose multipliers give the best bound. Cutting planes choose those of the two most exceeded budgets."""
        network, scale = self.network, self.parameters.budget_scale
        limits = [budget.limit for budget in network.budgets]
        active = sorted(
            range(len(limits)), key=lambda each: (limits[each] - verdict.spent[each]) / (abs(limits[each]) + 1)
        )[:2]
        active = [each for each in active if verdict.spent[each] > limits[each]]
        # A multiplier starts at about what a unit of its budget is worth, and may double for as long as it must.
        largest = [1 + scale * min(self.designs.cost, network.ceiling) // (abs(limits[each]) + 1) for each in active]
        planes, best, best_height = [], unlimited, verdict.cost * scale
        for _ in range(self.parameters.most_cutting_planes):
            planes.append(Plane(verdict.cost, tuple(verdict.spent[each] - limits[each] for each in active)))
            height, chosen = highest_point(planes, largest, scale)
            if not self.is_open or height - best_height < max(
                1, self.parameters.multiplier_gain * (self.designs.cost * scale - best_height)
            ):
                break
            largest = [most * 4 if each == most else most for each, most in zip(chosen, largest, strict=True)]
            multipliers = dict(zip(active, chosen, strict=True))
            rounds = Rounds(self, Charges(tuple(multipliers.get(each, 0) for each in range(len(limits))), scale))
            if (found := rounds.until_exact(beams=False)) is None:
                break
            verdict = found
            if (
                reached := verdict.cost * scale + rounds.charges.of(verdict.spent) - rounds.charges.of(limits)
            ) > best_height:
                best, best_height = rounds, reached
        return best


class Rounds:
    """Those that have the same multipliers, and so can prune each other."""

    def __init__(self, engine: Engine, charges: Charges) -> None:
        self.engine, self.network, self.designs, self.charges = engine, engine.network, engine.designs, charges
        self.tracking = _first_tracking(self.network)
        self.chain: list[Recipe] = []  # the rounds that the completion bounds rest on
        self.first_bounds: Bounds = {}  # from the last round that pruned nothing dearer than the best design
        self._last: Round | None = None
        self._bounds: Bounds = {}
        self._measures: list[Measure] = []

    def bounds(self) -> Bounds:
        if self._last:
            tables, steps = self._last.tables(), self._last.steps
            self._measures = measures_for(steps, tables, self.engine.clock)
            self._bounds, self._last = completion_bounds(steps, tables, self._measures, self.engine.tick), None
            self.first_bounds = self._bounds
            self.engine.search.end_round("completion bounds")
        return self._bounds

    def until_exact(self, spending: bool = False, beams: bool = True) -> Verdict | None:
        """The verdict on an optimum that breaks nothing but the budgets. None once the gap is closed, or too wide.

        Where the fronts are too wide, a round aims only a little above the bound, which prunes far more.
        """
        engine, parameters, failures = self.engine, self.engine.parameters, 0
        stride = max(1, (self.designs.cost - engine.bound) // parameters.target_steps) if spending else None
        while engine.is_open and failures < parameters.most_wide_rounds:
            target = self.designs.cost if stride is None else min(self.designs.cost, engine.bound + stride)
            try:
                round_ = self._run(target, spending)
            except TooWide:
                if not self.chain or target == engine.bound + 1:
                    break
                stride, failures = max(1, (target - engine.bound) // parameters.few_labels), failures + 1
                continue
            if round_.is_empty:
                stride = stride and 2 * stride
                continue
            verdict = self.designs.offer(round_.chosen())
            if not self._track(verdict, round_):
                return verdict
            if beams and engine.is_open and self._last:
                self.designs.search_beam(self.charges, self.bounds(), parameters.vector_beam_width)
        return None

    def _run(self, target: int, spending: bool) -> Round:
        network, charges, bounds = self.network, self.charges, self.bounds()
        allowance = charges.of([budget.limit for budget in network.budgets])
        steps = Steps(network, self.tracking, charges, spending)
        try:
            round_ = Round(
                steps, bounds, min(steps.ceiling, (target - 1) * charges.scale + allowance + 1), self.engine.tick
            )
        except TooWide:
            self.engine.search.end_round("too wide")
            raise
        chain = [*self.chain, Recipe(self.tracking, spending, target, self._measures)]
        least = target if round_.is_empty else -((allowance * (not spending) - round_.optimum) // charges.scale)
        self.engine.raise_bound(min(least, target), charges, chain)
        self.engine.search.end_round("vectors", lambda: round_.labels)
        if target == self.designs.cost and not round_.is_empty:
            self.chain, self._last = chain, round_
        return round_

    def _track(self, verdict: Verdict, round_: Round) -> bool:
        """Tracks more of what the optimum broke or did not pay for, if there is any.

        A component widens every front below its node, so a node waits while one below it has something to add.
        """
        network, layouts = self.network, round_.steps.layouts
        added: dict[int, set[Component]] = {}
        waits = [False] * (len(network.nodes) + 1)
        for node in reversed(network.nodes):
            wanted = [*verdict.broken.get(node, ()), *verdict.costly.get(node, ())]
            new = [
                each for each in wanted if each not in layouts[node].place and each.deadline in (0, network.depth[node])
            ]
            if new and not (waits[node] and node in self.tracking):
                added[node] = {new[0].usual, new[0]}
            waits[network.parent[node]] |= waits[node] or bool(new)
        if not added and network.mean_row is not None:
            added[0] = {Component(row) for row, weight in enumerate(network.weight) if weight} - set(layouts[0].place)
        if not any(added.values()):
            return False
        self.tracking = {
            **self.tracking,
            **{node: self.tracking.get(node, frozenset()) | each for node, each in added.items()},
        }
        return True


def _first_tracking(network: Network) -> Tracking:
    """The busiest row and the mean row. Where requests may be late, nearly every deadline costs, so all are tracked."""
    busiest = network.totals.index(max(network.totals))
    first = {
        node: frozenset(each for each in components if each.row == busiest and not each.failing)
        for node, components in everything(network).items()
        if components and (network.allows_late or not node)
    }
    first[0] |= set() if network.mean_row is None else {Component(network.mean_row)}
    return first
