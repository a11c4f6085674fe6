"""Tightens a placement and a bound for one tree, in rounds of growing width, until they meet.

Each level runs a *relaxed* round, for a bound and for completion bounds; a *beam* round, for a placement; and once the
gap is small a *pruned* round, a relaxed one that drops what cannot beat the best placement. A pruned round that
relaxes nothing is exact, so on a small tree the engine always ends with a proof. The time can be exponential.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from replica_solvers.control.clock import Tick
from replica_solvers.fronts import schedule
from replica_solvers.fronts.assignment import assign, greedy_plan, reduced_cost_plan, repaired_plan
from replica_solvers.fronts.backtracking import Replicas, backtrack
from replica_solvers.fronts.backward_pass import backward_pass
from replica_solvers.fronts.forward_pass import Knowledge, RoundTables, forward_pass
from replica_solvers.fronts.label_filter import LabelFilter
from replica_solvers.fronts.lagrangian_bound import LagrangianBound
from replica_solvers.fronts.local_search import repack
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.model import Policy
from replica_solvers.problem.lowered import Choice
from replica_solvers.problem.plan import Plan, loads


class Finished(NamedTuple):
    """A round that has just ended, for the statistics."""

    name: str
    count_labels: Callable[[], int | None] = lambda: None


class Evidence(NamedTuple):
    """A relaxed round, with multipliers for its unlisted nodes, and the bound that they show."""

    round: RoundTables
    top: LagrangianBound | None
    merged: bool
    bound: int
    pruned_by: "Evidence | None"

    @property
    def argument(self) -> list["Evidence"]:
        """The rounds that this one rests on, the earliest first, and itself."""
        return [*self.pruned_by.argument, self] if self.pruned_by else [self]

    @property
    def is_coarse(self) -> bool:
        """Whether even plain fronts were too wide to list."""
        return self.merged or self.top is not None


class Incumbent:
    """The cheapest plan so far."""

    def __init__(self, tree: PreparedTree) -> None:
        self.tree = tree
        self.plan: Plan | None = None
        self.cost = tree.ceiling
        self._may_fall_back = not tree.is_impossible

    def fall_back(self) -> None:
        """Tries the greedy plan, once, if there is no other. On most trees the first round makes it needless."""
        if self.plan is None and self._may_fall_back:
            self._may_fall_back = False
            self.offer(greedy_plan(self.tree))

    def offer(self, plan: Plan | None) -> None:
        if plan and (cost := self.tree.cost_of(plan)) < self.cost:
            self.plan, self.cost = plan, cost


class Engine:
    """Holds a bound for one tree, and the rounds that prove it."""

    def __init__(self, tree: PreparedTree, best: Incumbent, tick: Tick) -> None:
        self.tree, self.best, self.tick = tree, best, tick
        self.bound = 0 if not tree.stranded else tree.ceiling
        self.evidence: list[Evidence] = []
        self.beams = 0  # beam rounds so far
        self.relaxed_replicas: Replicas | None = None  # those of the relaxed optimum

    def rounds(self, levels: int) -> Iterator[Finished]:
        has_sizes_and_deadlines = self.tree.policy is Policy.UPWARDS and self.tree.has_deadlines
        if (
            self.tree.parameters.splittable_first
            and has_sizes_and_deadlines
            and any(len(each) > 2 for each in self.tree.choices)
        ):
            yield from self._rounds_if_splittable(min(levels, self.tree.parameters.splittable_levels))
        yield from self._rounds(levels)

    def _rounds_if_splittable(self, levels: int) -> Iterator[Finished]:
        """Parts with both sizes and deadlines are slow to try on many racks. Multiple is quick, and nearly the same.

        Its bound holds here too. And its placements need only a few larger replicas to take unsplittable clients.
        """
        tree = self.tree.splittable()
        easier, tried = Engine(tree, Incumbent(tree), self.tick), self.best.cost
        for finished in easier._rounds(levels):
            if easier.bound > self.bound:
                self.bound, self.evidence = easier.bound, easier.evidence
            if easier.best.plan and easier.best.cost < tried:
                tried = easier.best.cost
                self.best.offer(repaired_plan(self.tree, tree.replicas_of(easier.best.plan), self.tick))
            yield finished._replace(name=f"{finished.name}, split")
            if easier.bound >= easier.best.cost:
                return

    def _rounds(self, levels: int) -> Iterator[Finished]:
        tree, known = self.tree, Knowledge(self.tree.order, {}, {})
        base: Evidence | None = None  # what `known` comes from
        for level in range(levels):
            if base is None or base.is_coarse or self._gap_is_wide():
                fresh = self.relax(level, known, merges=base is not None and self._merges(level, base))
                yield Finished("relaxed", fresh.round.count_labels)
                if base is None or fresh.bound >= base.bound or self._is_about_as_tight(fresh):
                    base, known = fresh, backward_pass(tree, fresh.round, fresh.top, self.tick)
            if self.tree.parameters.beam_search:
                yield Finished("beam", self.search_beam(level, known, base).count_labels)
            if not self._gap_is_wide():
                fresh = self.relax(level + 1, known, pruned_by=base)
                yield Finished("pruned", fresh.round.count_labels)
                if not base.is_coarse and not fresh.is_coarse:
                    base, known = fresh, backward_pass(tree, fresh.round, None, self.tick, earlier=known)
            in_turn = self.tree.parameters.local_search_from <= level < self.tree.parameters.local_search_until
            if self.tree.parameters.local_search and in_turn and tree.policy is Policy.UPWARDS:
                self._search_locally(self.tree.parameters.local_search_work << level)
                yield Finished("local search")

    def relax(self, level: int, known: Knowledge, pruned_by: Evidence | None = None, merges: bool = False) -> Evidence:
        """A round that proves a bound. Completion bounds only rank its outcomes, unless their round is in the proof."""
        target = self.best.cost if pruned_by else None
        keep = schedule.relaxation(self.tree, level, target, merges, self.tick)
        round_, top = forward_pass(keep, known), None
        bound = self.tree.ceiling if target is None else target
        if round_.optimum is not None:
            bound = min(bound, round_.optimum)
        elif round_.dead_end is None:
            top = LagrangianBound(self.tree, round_, self.tick)
            bound = min(bound, top.bound)
        evidence = Evidence(round_, top, merges and 0 not in round_.exact, bound, pruned_by)
        if bound > self.bound:
            self.bound, self.evidence = bound, evidence.argument
        if top and not self.beams and not self.tree.is_impossible and self.tree.parameters.reduced_cost_greedy:
            self.best.offer(reduced_cost_plan(self.tree, top.worthwhile()))
        if bound == self.bound and not evidence.merged:
            self.relaxed_replicas = self._try_optimum(keep, round_)
        return evidence

    def search_beam(self, level: int, known: Knowledge, base: Evidence) -> RoundTables:
        """A round that looks for a cheaper placement."""
        steps = sum(len(children) + 1 for node, children in enumerate(known.order) if node not in known.exact)
        full_steps = len(base.top.value) if base.top else 0
        keep = schedule.beam(self.tree, level, self.best.cost, steps, full_steps, self.tick)
        self._try_optimum(keep, round_ := forward_pass(keep, known))
        self.beams += 1
        return round_

    def fractional_node(self, at_once: bool) -> int | None:
        """A node to branch on: one that the bound pays for only in part, by enough to explain much of the gap."""
        top = self.evidence[0].top if self.evidence else None
        if top is None or self.beams < (1 if at_once else 2):  # merging labels gets its chance first
            return None
        underpaid, node = top.most_fractional()
        typical, ratio = self.tree.ceiling // len(self.tree.own), self.tree.parameters.branching_ratio
        return node if underpaid > ratio * typical and ratio * underpaid > self.best.cost - self.bound else None

    def _gap_is_wide(self) -> bool:
        """Whether the gap exceeds the cost of a typical replica, so that pruning by it would drop next to nothing."""
        plan, cost = self.best.plan, self.best.cost
        return not self.tree.parameters.pruning or plan is None or (cost - self.bound) * len(plan.replicas) > cost

    def _is_about_as_tight(self, evidence: Evidence) -> bool:
        return 2 * (self.bound - evidence.bound) <= self.best.cost - self.bound

    def _merges(self, level: int, base: Evidence) -> bool:
        """Merging labels is tried once against multipliers, and kept for as long as it does about as well."""
        return (
            self._is_about_as_tight(base)
            if base.merged
            else self.tree.parameters.merging and level == 1 and base.top is not None
        )

    def _try_optimum(self, keep: LabelFilter, round_: RoundTables) -> Replicas | None:
        """Assigns clients to the replicas of the round's optimum, if that would be an improvement."""
        if round_.optimum is None or round_.optimum >= self.best.cost:
            return None
        replicas = backtrack(keep, round_)
        self.best.offer(assign(self.tree, replicas))
        return replicas

    def _search_locally(self, work: int) -> None:
        """Where a whole replica may be to spare, tries the relaxed optimum's replicas, then all but one of the best."""
        if self.relaxed_replicas and (self.best.plan is None or self._one_replica_fewer(self.best.plan)):
            choices = {node: opened.choice for node, opened in self.relaxed_replicas.items()}
            self.best.offer(repack(self.tree, choices, work, self.tick))
        if self.best.plan and (fewer := self._one_replica_fewer(self.best.plan)):
            self.best.offer(repack(self.tree, fewer, work, self.tick))

    def _one_replica_fewer(self, plan: Plan) -> dict[int, Choice] | None:
        """The plan's replicas, less the least loaded of those that cost no more than the gap."""
        replicas, gap = self.best.tree.replicas_of(plan), self.best.cost - self.bound
        if not (cheap := [node for node in sorted(replicas) if 0 < replicas[node].cost <= gap]):
            return None
        del replicas[min(cheap, key=loads(self.tree.tree, plan).__getitem__)]
        return replicas
