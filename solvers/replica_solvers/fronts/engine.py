"""Tightens a placement and a bound for one tree, in rounds of growing width, until they meet.

Each level runs a *relaxed* round, for a bound and for completion bounds; a *beam* round, for a placement; and once the
gap is small a *pruned* round, a relaxed one that drops what cannot beat the best placement. A pruned round that
relaxes nothing is exact, so on a small tree the engine always ends with a proof. The time can be exponential.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from replica_solvers.fronts import schedule
from replica_solvers.fronts.incumbent import Incumbent
from replica_solvers.fronts.lagrangian_bound import LagrangianBound
from replica_solvers.fronts.preprocessing import PreparedTree

if TYPE_CHECKING:
    from replica_solvers.fronts.kernel import LabelFilter, Replicas, Round, RoundCache


class Finished(NamedTuple):
    """A round that has just ended, for the statistics."""

    name: str
    count_labels: Callable[[], int | None] = lambda: None


class Evidence(NamedTuple):
    """A relaxed round, with multipliers for its unlisted nodes, and the bound that they show."""

    tree: PreparedTree
    round: Round
    top: LagrangianBound | None
    merged: bool
    bound: int
    pruned_by: Evidence | None

    @property
    def argument(self) -> list[Evidence]:
        """The rounds that this one rests on, the earliest first, and itself."""
        return [*self.pruned_by.argument, self] if self.pruned_by else [self]

    @property
    def is_coarse(self) -> bool:
        """Whether even plain fronts were too wide to list."""
        return self.merged or self.top is not None

    def completion_bounds(self, earlier: RoundCache | None = None) -> RoundCache:
        """What later rounds take from this one. `earlier` is what this one was pruned by."""
        cache = self.top.cache if self.top else self.round.cache()
        self.tree.kernel.backward_pass(self.round, cache, earlier)
        return cache


class Engine:
    """Holds a bound for one tree, and the rounds that prove it."""

    def __init__(self, tree: PreparedTree, best: Incumbent) -> None:
        self.tree, self.kernel, self.parameters, self.best = tree, tree.kernel, tree.parameters, best
        self.bound = tree.ceiling if tree.arrays.is_stranded else 0
        self.evidence: list[Evidence] = []
        self.beams = 0  # beam rounds so far
        self.relaxed_replicas: Replicas | None = None  # that of the relaxed optimum

    def rounds(self, levels: int) -> Iterator[Finished]:
        arrays, parameters = self.tree.arrays, self.parameters
        if arrays.has_deadlines and arrays.has_racks:  # even the first round is slow, so multipliers alone go before it
            self._take_bound(self.kernel.Round(self.kernel.RoundCache(arrays)), self.tree.ceiling)
            yield Finished("multipliers")
            if parameters.splittable_first and self.tree.is_upwards:
                yield from self._rounds_if_splittable(min(levels, parameters.splittable_levels))
        yield from self._rounds(levels)

    def _rounds_if_splittable(self, levels: int) -> Iterator[Finished]:
        """Parts with both sizes and deadlines are slow to try on many racks. Multiple is quick, and nearly the same.

        Its bound holds here too. And its placements need only a few larger replicas to take unsplittable clients.
        """
        tree = self.tree.but(may_split=True)
        easier, tried = Engine(tree, Incumbent(tree)), self.best.cost
        for finished in easier._rounds(levels):
            if easier.bound > self.bound:
                self.bound, self.evidence = easier.bound, easier.evidence
            if easier.best.placement and easier.best.cost < tried:
                tried, replicas = easier.best.cost, easier.best.placement.as_replicas(tree.arrays)
                self.best.offer(self.kernel.repaired_placement(self.tree.arrays, replicas, self.parameters))
            yield finished._replace(name=f"{finished.name}, split")
            if easier.bound >= easier.best.cost:
                return

    def _rounds(self, levels: int) -> Iterator[Finished]:
        parameters, cache = self.parameters, self.kernel.RoundCache(self.tree.arrays)
        base: Evidence | None = None  # what `cache` comes from
        for level in range(levels):
            if base is None or base.is_coarse or self._gap_is_wide():
                fresh = self.relax(level, cache, merges=base is not None and self._merges(level, base))
                yield Finished("relaxed", fresh.round.count_labels)
                if base is None or fresh.bound >= base.bound or self._is_about_as_tight(fresh):
                    base, cache = fresh, fresh.completion_bounds()
            if parameters.beam_search:
                yield Finished("beam", self.search_beam(level, cache, base).count_labels)
            if not self._gap_is_wide():
                fresh = self.relax(level + 1, cache, pruned_by=base)
                yield Finished("pruned", fresh.round.count_labels)
                if not base.is_coarse and not fresh.is_coarse:
                    base, cache = fresh, fresh.completion_bounds(earlier=cache)
            in_turn = parameters.local_search_from <= level < parameters.local_search_until
            if parameters.local_search and in_turn and self.tree.is_upwards:
                self._search_locally(parameters.local_search_work << level)
                yield Finished("local search")

    def relax(self, level: int, cache: RoundCache, pruned_by: Evidence | None = None, merges: bool = False) -> Evidence:
        """A round that proves a bound. Completion bounds only rank its outcomes, unless their round is in the proof."""
        tree, target = self.tree, self.best.cost if pruned_by else None
        label_filter = schedule.relaxation(tree, level, target, merges)
        round_ = self.kernel.forward_pass(label_filter, cache, self.parameters)
        evidence = self._take_bound(round_, tree.ceiling if target is None else target, merges, pruned_by)
        if evidence.top and not self.beams and self.parameters.reduced_cost_greedy:
            replicas = self.kernel.worthwhile_replicas(evidence.top.cache)
            self.best.offer(self.kernel.greedy_placement(tree.arrays, replicas, self.parameters))
        if evidence.bound == self.bound:
            self.relaxed_replicas = self._try_optimum(label_filter, round_)
        return evidence

    def search_beam(self, level: int, cache: RoundCache, base: Evidence) -> Round:
        """A round that looks for a cheaper placement."""
        full_steps = len(base.top.value) if base.top else 0
        label_filter = schedule.beam(self.tree, level, self.best.cost, cache.count_open_steps(), full_steps)
        round_: Round = self.kernel.forward_pass(label_filter, cache, self.parameters)
        self._try_optimum(label_filter, round_)
        self.beams += 1
        return round_

    def fractional_node(self, at_once: bool) -> int | None:
        """A node to branch on: one that the bound pays for only in part, by enough to explain much of the gap."""
        top = self.evidence[0].top if self.evidence else None
        if top is None or self.beams < (1 if at_once else 2):  # merging labels gets its chance first
            return None
        underpaid, node = top.most_fractional()
        typical, ratio = self.tree.ceiling // self.tree.nodes, self.parameters.branching_ratio
        return node if underpaid > ratio * typical and ratio * underpaid > self.best.cost - self.bound else None

    def _take_bound(
        self, round_: Round, most: int, merges: bool = False, pruned_by: Evidence | None = None
    ) -> Evidence:
        """The round shows a bound of `most` if it has a dead end, and never more."""
        bound, top = round_.optimum(), None
        if bound is None:
            top = LagrangianBound(self.tree, round_) if round_.dead_end < 0 else None
            bound = top.bound if top else most
        evidence = Evidence(self.tree, round_, top, merges and not round_.is_exact(0), min(bound, most), pruned_by)
        if evidence.bound > self.bound:
            self.bound, self.evidence = evidence.bound, evidence.argument
        return evidence

    def _gap_is_wide(self) -> bool:
        """Whether the gap exceeds the cost of a typical replica, so that pruning by it would drop next to nothing."""
        placement, cost = self.best.placement, self.best.cost
        return not self.parameters.pruning or placement is None or (cost - self.bound) * placement.sites > cost

    def _is_about_as_tight(self, evidence: Evidence) -> bool:
        return 2 * (self.bound - evidence.bound) <= self.best.cost - self.bound

    def _merges(self, level: int, base: Evidence) -> bool:
        """Merging labels is tried once against multipliers, and kept for as long as it does about as well."""
        if base.merged:
            return self._is_about_as_tight(base)
        return self.parameters.merging and level == 1 and base.top is not None

    def _try_optimum(self, label_filter: LabelFilter, round_: Round) -> Replicas | None:
        """Assigns clients to the replicas of the round's optimum, if that would be an improvement."""
        if (optimum := round_.optimum()) is None or optimum >= self.best.cost:
            return None
        replicas: Replicas = self.kernel.backtrack(label_filter, round_)
        self.best.offer(self.kernel.Assigner(self.tree.arrays, replicas, self.parameters).run())
        return replicas

    def _search_locally(self, work: int) -> None:
        """Where a whole replica may be to spare, tries the relaxed optimum's replicas, then all but one of the best."""
        arrays = self.best.tree.arrays  # not a branch's, where the best placement may not be allowed
        if self.relaxed_replicas and (self.best.placement is None or self._one_replica_fewer()):
            self.best.offer(self.kernel.LocalSearch(arrays, self.relaxed_replicas, self.parameters, work).run())
        if fewer := self._one_replica_fewer():
            self.best.offer(self.kernel.LocalSearch(arrays, fewer, self.parameters, work).run())

    def _one_replica_fewer(self) -> Replicas | None:
        best = self.best
        return best.placement.one_replica_fewer(best.tree.arrays, best.cost - self.bound) if best.placement else None
