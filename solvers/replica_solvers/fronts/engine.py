"""Tightens a placement and a bound in rounds of growing width, until they meet."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from replica_solvers.fronts import schedule
from replica_solvers.fronts.assign import assign, assign_eagerly, assign_thriftily
from replica_solvers.fronts.guidance import guide_from
from replica_solvers.fronts.prices import Prices
from replica_solvers.fronts.repack import repack
from replica_solvers.fronts.retrace import Replicas, retrace
from replica_solvers.fronts.sieve import Sieve
from replica_solvers.fronts.site import Site
from replica_solvers.fronts.sweep import Guide, Round, sweep
from replica_solvers.model import Policy
from replica_solvers.plan import Plan, loads, serving_cost
from replica_solvers.problem import Tree


class Evidence(NamedTuple):
    """A relaxed round, with prices for its unlisted nodes, and the bound that they show."""

    round: Round
    prices: Prices | None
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
        return self.merged or self.prices is not None

    @property
    def wide_steps(self) -> int:
        return len(self.prices.floor) if self.prices else 0


class Engine:
    """Holds the best plan for one tree, a bound, and the rounds that prove it. Costs leave out `access_cost`."""

    def __init__(self, tree: Tree, policy: Policy, tick: Callable[[], None], effort: int | None) -> None:
        self.site = Site(tree, policy)
        self.tick = tick
        self.levels = schedule.LEVELS if effort is None else min(effort, schedule.LEVELS)
        self.beams = 0  # narrowed rounds so far
        self.plan: Plan | None = None
        self.cost = self.site.never
        self.bound = self.site.never if self.site.stranded else 0
        self.evidence: list[Evidence] = []
        self.hopeful: Replicas | None = None  # those of the relaxed optimum
        if not self.site.stranded:
            self.offer(assign_eagerly(self.site))

    def rounds(self) -> Iterator[str]:
        """Pauses after each round, with its name."""
        guide = Guide(self.site.order, {}, {})
        base: Evidence | None = None  # what the guide comes from
        for level in range(self.levels):
            if base is None or base.is_coarse or self._gap_is_wide():
                fresh = self._relax(level, guide, merges=base is not None and self._merges(level, base))
                yield "relaxed"
                if base is None or fresh.bound >= base.bound or self._is_about_as_tight(fresh):
                    base, guide = fresh, guide_from(self.site, fresh.round, fresh.prices, self.tick)
            self._narrow(level, guide, base)
            yield "narrowed"
            if not self._gap_is_wide():
                fresh = self._relax(level + 1, guide, pruned_by=base)
                yield "pruned"
                if not base.is_coarse and not fresh.is_coarse:
                    base, guide = fresh, guide_from(self.site, fresh.round, None, self.tick, earlier=guide)
            if level in schedule.REPACKING_LEVELS and self.site.policy is Policy.UPWARDS:
                self._repack(schedule.repacking_work(level))
                yield "repacked"

    def offer(self, plan: Plan | None) -> None:
        """Keeps a valid plan if it is the cheapest yet."""
        tree = self.site.tree
        if plan and plan is not self.plan and (cost := serving_cost(tree, plan) - tree.access_cost) < self.cost:
            self.plan, self.cost = plan, cost

    def doubtful(self, at_once: bool) -> int | None:
        """A node to split on: one that the bound pays for only in part, by enough to explain much of the gap."""
        prices = self.evidence[0].prices if self.evidence else None
        if prices is None or self.beams < (1 if at_once else 2):  # corners get their chance first
            return None
        doubt, node = prices.most_doubtful
        typical = self.site.never // len(self.site.own)
        return node if doubt > 8 * typical and 8 * doubt > self.cost - self.bound else None

    def _gap_is_wide(self) -> bool:
        """Whether the gap exceeds the cost of a typical replica, so that pruning by it would drop next to nothing."""
        return self.plan is None or (self.cost - self.bound) * len(self.plan.replicas) > self.cost

    def _is_about_as_tight(self, evidence: Evidence) -> bool:
        return 2 * (self.bound - evidence.bound) <= self.cost - self.bound

    def _merges(self, level: int, base: Evidence) -> bool:
        """Corners are tried once against prices, and kept for as long as they do about as well."""
        return self._is_about_as_tight(base) if base.merged else level == 1 and base.prices is not None

    def _relax(self, level: int, guide: Guide, pruned_by: Evidence | None = None, merges: bool = False) -> Evidence:
        """A round that proves a bound. The guide only ranks its outcomes, unless its own round goes into the proof."""
        sieve = schedule.relaxed(self.site, level, self.cost if pruned_by else None, merges, self.tick)
        round_ = sweep(sieve, guide)
        prices = None
        bound = self.cost if pruned_by else self.site.never
        if round_.optimum is not None:
            bound = min(bound, round_.optimum)
        elif round_.dead_end is None:
            prices = Prices(self.site, round_, self.tick)
            bound = min(bound, prices.bound)
        evidence = Evidence(round_, prices, merges and 0 not in round_.exact, bound, pruned_by)
        if bound > self.bound:
            self.bound, self.evidence = bound, evidence.argument
        if prices and not self.beams:
            self.offer(assign_thriftily(self.site, prices.bargains()))
        if bound == self.bound and not evidence.merged:
            self.hopeful = self._realise(sieve, round_)
        return evidence

    def _narrow(self, level: int, guide: Guide, base: Evidence) -> None:
        """A round that looks for a cheaper placement."""
        steps = sum(len(children) + 1 for node, children in enumerate(guide.order) if node not in guide.exact)
        sieve = schedule.narrowed(self.site, level, self.cost, steps, base.wide_steps, self.tick)
        self._realise(sieve, sweep(sieve, guide))
        self.beams += 1

    def _repack(self, work: int) -> None:
        """Where a whole replica may be to spare, tries the relaxed optimum's replicas, then all but one of the best."""
        if self.hopeful and (self.plan is None or self._spare_replica(self.plan) is not None):
            self.offer(repack(self.site, self.hopeful, work, self.tick))
        if self.plan and (spare := self._spare_replica(self.plan)) is not None:
            self.offer(repack(self.site, self.plan.replicas - {spare}, work, self.tick))

    def _spare_replica(self, plan: Plan) -> int | None:
        """The least loaded of the replicas that cost no more than the gap."""
        tree, gap = self.site.tree, self.cost - self.bound
        cheap = [node for node in sorted(plan.replicas) if 0 < tree.cost[node] <= gap]
        return min(cheap, key=loads(tree, plan).__getitem__, default=None)

    def _realise(self, sieve: Sieve, round_: Round) -> Replicas | None:
        """Tries the replicas of the round's optimum, if that would be an improvement."""
        if round_.optimum is None or round_.optimum >= self.cost:
            return None
        replicas = retrace(sieve, round_)
        self.offer(assign(self.site, replicas))
        return replicas
