"""Tightens a placement and a bound in rounds of growing width, until they meet."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from replica_solvers.fronts.assign import assign
from replica_solvers.fronts.guidance import guide_from
from replica_solvers.fronts.prices import Prices
from replica_solvers.fronts.repack import repack
from replica_solvers.fronts.retrace import Replicas, retrace
from replica_solvers.fronts.sieves import Narrowed, Relaxed, Sieve
from replica_solvers.fronts.site import Site
from replica_solvers.fronts.sweep import Guide, Round, sweep
from replica_solvers.model import Policy
from replica_solvers.plan import Plan, loads, serving_cost
from replica_solvers.problem import Tree
import os, time

E = lambda k, d: type(d)(os.environ.get(k, d))

MOST_LEVELS = 24  # by then every width has met its cap
MOST_PAIRS = 3_000_000  # in one round; about 500 MB


class Evidence(NamedTuple):
    """A relaxed round, with prices for its unlisted nodes."""

    round: Round
    prices: Prices | None


class Engine:
    """Holds the best plan for one tree, a bound, and the rounds that prove it. Costs leave out `access_cost`."""

    def __init__(self, tree: Tree, policy: Policy, tick: Callable[[], None]) -> None:
        self.site = Site(tree, policy)
        self.tick = tick
        self.plan: Plan | None = None
        self.cost = self.site.never
        self.bound = self.site.never if self.site.stranded else 0
        self.evidence: list[Evidence] = []
        self.hopeful: Replicas | None = None  # those of the relaxed optimum

    def improvements(self, effort: int | None = None) -> Iterator[None]:
        """Pauses after each round, and ends when the bound meets the cost, or after `effort` widenings."""
        t0 = time.process_time()
        stages = self._stages(MOST_LEVELS if effort is None else effort)
        while self.bound < self.cost and (s := next(stages, False)) is not False:
            if E("DBG", 0):
                print(f"   {s}: {self.cost} {self.bound} {time.process_time() - t0:.2f}")
            yield

    def _stages(self, levels: int) -> Iterator[None]:
        self._offer(assign(self.site))
        yield "greedy"
        guide = Guide(self.site.order)
        for level in range(levels):
            if level < 2 or base.prices or self._gap_is_wide():
                base = self._relax(level, guide)
                yield f"guide {level} {base.prices and len(base.prices.price)}"
                guide = guide_from(self.site, base.round, base.prices, self.tick)
                yield "back"
            self._narrow(level, guide, len(base.prices.floor) if base.prices else 0)
            yield "narrow"
            if base.prices or (level and not self._gap_is_wide()):
                e = self._relax(level + 1, guide, pruned_by=base)
                yield f"pruned {level} {e.prices and len(e.prices.price)}"
            if level > 1 and self.site.policy is Policy.UPWARDS:
                self._repack(level)
                yield "repack"

    def _window(self, level, div):
        return (sum(self.site.tree.cost) << level) // (div * len(self.site.own)) if self.plan else self.site.never

    def _gap_is_wide(self) -> bool:
        """Whether the gap exceeds the cost of a typical replica, so that pruning by it would drop next to nothing."""
        return self.plan is None or (self.cost - self.bound) * len(self.plan.replicas) > self.cost

    def _relax(self, level: int, guide: Guide, pruned_by: Evidence | None = None) -> Evidence:
        """A round that proves a bound. The guide only ranks its outcomes, unless it is also to prune them."""
        upwards = self.site.policy is Policy.UPWARDS
        growth = (8 if pruned_by else 2) ** level
        sieve = Relaxed(
            site=self.site,
            tick=self.tick,
            target=self.cost if pruned_by else None,
            window=self._window(level, E("RW", 8)),
            width=(E("W", 6) if upwards and level else 128) << level,
            most_whole=E("K", 3) + E("KL", 2) * level if upwards and level else 0,
            plain_width=min(2048 * growth, 1_000_000),
            allowance=min(200_000 * growth, 12_000_000 if pruned_by else 2_000_000),
        )
        round_ = sweep(sieve, guide)
        prices = None
        if round_.dead_end is not None:
            bound = self.cost
        elif round_.optimum is not None:
            bound = round_.optimum
        else:
            prices = Prices(self.site, round_, self.tick)
            bound = min(prices.bound, self.cost)
        evidence = Evidence(round_, prices)
        if bound > self.bound:
            self.bound, self.evidence = bound, [pruned_by, evidence] if pruned_by else [evidence]
        if bound == self.bound:
            self.hopeful = self._realise(sieve, round_)
        return evidence

    def _narrow(self, level: int, guide: Guide, crowded) -> None:
        """A round that looks for a cheaper placement."""
        sieve = Narrowed(
            site=self.site,
            tick=self.tick,
            target=self.cost,
            window=self._window(level, E("NW", 4)),
            width=min(
                max(2, min(E("B", 24), 100_000 // (1 + crowded))) << level, 4 + MOST_PAIRS // len(self.site.own) // 3
            ),
            most_whole=64 << level,
            tries=1 + level,
        )
        self._realise(sieve, sweep(sieve, guide))

    def _repack(self, level: int) -> None:
        """Tries to fit whole clients on the relaxed optimum's replicas, or on all but one of the best plan's."""
        tree, work = self.site.tree, 2000 << level
        if self.hopeful:
            self._offer(repack(self.site, self.hopeful, work, self.tick))
        if self.plan and self.bound < self.cost:
            load = loads(tree, self.plan)
            spared = [node for node in self.plan.replicas if 0 < tree.cost[node] <= self.cost - self.bound]
            if spared:
                others = self.plan.replicas - {min(spared, key=lambda node: (load[node], node))}
                self._offer(repack(self.site, others, work, self.tick))

    def _realise(self, sieve: Sieve, round_: Round) -> Replicas | None:
        """Tries the replicas of the round's optimum, if that would be an improvement."""
        if round_.optimum is None or round_.optimum >= self.cost:
            return None
        replicas = retrace(sieve, round_)
        self._offer(assign(self.site, replicas))
        return replicas

    def _offer(self, plan: Plan | None) -> None:
        tree = self.site.tree
        if plan and (cost := serving_cost(tree, plan) - tree.access_cost) < self.cost:
            self.plan, self.cost = plan, cost
