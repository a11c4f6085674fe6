"""Tightens a bound by decremental state-space relaxation (Righini and Salani, 2008).

A round solves a relaxation that tracks only some components. Its optimum is held to all of them, and what it breaks is
tracked from then on. So the last round is exact, with far fewer components than the problem has. Each round gives
completion bounds that prune the next one, and that guide a beam.
"""

from replica_solvers.vectors.completion import Bounds, Measure, completion_bounds
from replica_solvers.vectors.components import Component, Layout, Tracking, everything
from replica_solvers.vectors.forward import Round
from replica_solvers.vectors.judging import Verdict
from replica_solvers.vectors.measures import measures_for
from replica_solvers.vectors.network import Network, TooWide
from replica_solvers.vectors.priced_root import PricedRoot
from replica_solvers.vectors.proof import Recipe
from replica_solvers.vectors.standing import Standing
from replica_solvers.vectors.steps import Charges, Steps


class Rounds:
    """Those that have the same multipliers, and so can prune each other."""

    def __init__(self, standing: Standing, charges: Charges) -> None:
        self.standing, self.network, self.charges = standing, standing.network, charges
        self.parameters, self.tracking = self.network.parameters, _first_tracking(self.network)
        is_crowded = len(self.network.children[0]) > self.parameters.most_listed_children
        self.lists_root = not (is_crowded and self.network.options[0].servers)
        self.chain: list[Recipe] = []  # the rounds that the completion bounds rest on
        self._last: tuple[Round, PricedRoot | None] | None = None  # the last of them, until its bounds are worked out
        self._bounds: Bounds = {}
        self._measures: list[Measure] = []

    def bounds(self) -> Bounds:
        if self._last:
            (round_, priced), self._last, standing = self._last, None, self.standing
            measures = [priced.measure] if priced else measures_for(round_.steps, round_.at_root(), standing.clock)
            at_root = priced.completion_bounds() if priced else {}
            self._bounds = completion_bounds(round_.steps, round_.tables(), measures, at_root, standing.tick)
            self._measures = measures
            standing.search.end_round("completion bounds")
        return self._bounds

    def until_exact(self, spending: bool = False, beams: bool = True) -> Verdict | None:
        """The verdict on an optimum that breaks nothing but the budgets. None once the gap is closed, or too wide.

        Where the fronts are too wide, a round aims only a little above the bound, which prunes far more.
        """
        standing, parameters, failures = self.standing, self.parameters, 0
        stride = max(1, standing.gap // parameters.target_steps) if spending else None
        width = parameters.vector_beam_width
        while standing.gap > 0 and failures < parameters.most_wide_rounds:
            target = standing.cost if stride is None else min(standing.cost, standing.bound + stride)
            try:
                found = self._run(target, spending)
            except TooWide:
                standing.search.end_round("too wide")
                if not self.chain and self.lists_root:
                    self.lists_root = False
                elif not self.chain or target == standing.bound + 1:
                    break
                else:
                    stride, failures = max(1, (target - standing.bound) // parameters.few_labels), failures + 1
                continue
            if found is None:
                stride = stride and 2 * stride
                continue
            verdict = standing.offer(found[0])
            tracks_more = self._track(verdict, found[1])
            if not tracks_more and self.lists_root:
                return verdict
            if beams and standing.gap > 0 and self._last:
                standing.search_beam(self.charges, self.bounds(), width)
                width = min(2 * width, parameters.between_rounds_width)
            if not tracks_more:
                self.lists_root, stride = True, max(1, standing.gap // parameters.few_labels)
        return None

    def _run(self, target: int, spending: bool) -> tuple[list[int], list[Layout]] | None:
        """The round's optimum, if it has one below the target, and what it tracked at each node."""
        standing, charges, bounds = self.standing, self.charges, self.bounds()
        allowance = charges.of([budget.limit for budget in self.network.budgets])
        steps = Steps(self.network, self.tracking, charges, spending)
        most = min(steps.ceiling, (target - 1) * charges.scale + allowance + 1)
        round_, priced = Round(steps, bounds, most, standing.tick, lists_root=self.lists_root), None
        recipe, least = Recipe(self.tracking, spending, target, self._measures), target
        if not round_.is_empty and not self.lists_root:
            priced = PricedRoot(steps, round_.at_root(), measures_for(steps, round_.at_root(), standing.clock)[0])
            recipe = recipe._replace(root_price=(priced.measure, priced.price, priced.unit))
            least = -((allowance - priced.bound) // charges.scale)
        elif not round_.is_empty:
            least = -((allowance * (not spending) - round_.optimum) // charges.scale)
        standing.raise_bound(min(least, target), charges, [*self.chain, recipe])
        standing.search.end_round("vectors", lambda: round_.labels)
        if round_.is_empty or least >= target:
            return None
        if target == standing.cost:
            self.chain, self._last = [*self.chain, recipe], (round_, priced)
        return round_.chosen(priced.best() if priced else None), steps.layouts

    def _track(self, verdict: Verdict, layouts: list[Layout]) -> bool:
        """Tracks more of what the optimum broke or did not pay for, if there is any.

        A component widens every front below its node, so a node waits while one below it has something to add.
        """
        network = self.network
        added: dict[int, set[Component]] = {}
        waits = [False] * (len(network.nodes) + 1)
        for node in reversed(network.nodes):
            wanted = [*verdict.broken.get(node, ()), *verdict.costly.get(node, ())]
            wanted = wanted if node or self.lists_root else wanted[:1]  # a price alone does not keep the root's limit
            new = [
                each for each in wanted if each not in layouts[node].place and each.deadline in (0, network.depth[node])
            ]
            if new and not (waits[node] and node in self.tracking):
                added[node] = {new[0].usual, new[0]}
            waits[network.parent[node]] |= waits[node] or bool(new)
        if not added and any(network.problem.read_cost):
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
