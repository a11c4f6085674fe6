"""Tightens a placement and a bound in rounds of growing width, until they meet."""

import math
import os
import time
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from replica_solvers.fronts.assign import assign
from replica_solvers.fronts.guidance import guide_from
from replica_solvers.fronts.prices import Prices
from replica_solvers.fronts.retrace import retrace
from replica_solvers.fronts.sieves import Narrowed, Relaxed, Sieve
from replica_solvers.fronts.site import Site
from replica_solvers.fronts.sweep import Guide, Round, sweep
from replica_solvers.model import Policy
from replica_solvers.plan import Plan, serving_cost
from replica_solvers.problem import Tree

E = lambda k, d: type(d)(os.environ.get(k, d))


class Evidence(NamedTuple):
    """A relaxed round, with prices for its unlisted nodes."""

    round: Round
    prices: Prices | None


class Engine:
    def __init__(self, tree: Tree, policy: Policy, tick: Callable[[], None]) -> None:
        self.site = Site(tree, policy)
        self.tick = tick
        self.plan: Plan | None = None
        self.cost = self.site.never
        self.bound = self.site.never if self.site.stranded else 0
        self.evidence: list[Evidence] = []

    def improvements(self, effort: int | None = None) -> Iterator[None]:
        t0 = time.process_time()
        if self.site.stranded:
            return
        for what in self._stages(effort):
            if E("DBG", 0):
                print(f"   {what}: {self.cost} {self.bound} {time.process_time() - t0:.2f}")
            yield
            if self.bound >= self.cost:
                return

    def _stages(self, effort):
        site = self.site
        self._offer(assign(site))
        yield "greedy"
        guide = Guide(site.order)
        for level in count() if effort is None else range(effort):
            if (
                level < E("GL", 2)
                or self.cost - self.bound
                > E("GG", 1.0) * self.cost / max(1, len(self.plan.replicas) if self.plan else 1)
                or base.prices
            ):
                base = self._relax(self._relaxed(level, math.inf), guide, [])
                yield f"guide {level} {base.prices and len(base.prices.price)}"
                guide = guide_from(site, base.round, base.prices, self.tick)
                yield "back"
                fresh = True
            self._narrow(level, guide)
            yield f"narrow {level}"
            if not self.plan or (
                base.prices or self.cost - self.bound <= E("GG", 1.0) * self.cost / max(1, len(self.plan.replicas))
            ):
                e = self._relax(self._relaxed(level + 1, self.cost), guide, [base])
                yield f"pruned {level} {e.prices and len(e.prices.price)}"

    def _relaxed(self, level: int, target: int) -> Relaxed:
        upwards = self.site.policy is Policy.UPWARDS
        return Relaxed(
            site=self.site,
            tick=self.tick,
            target=target,
            width=(E("W", 6) if upwards else 128) << level,
            most_whole=(E("K0", 0) if not level else E("K", 4) + level) if upwards else 0,
            plain_width=min(2048 << level, 200_000),
            allowance=min(200_000 << level, 4_000_000),
        )

    def _relax(self, sieve: Relaxed, guide: Guide, earlier: list[Evidence]) -> Evidence:
        round_ = sweep(sieve, guide)
        prices = None
        if round_.dead_end is not None:
            bound = self.cost
        elif root := round_.fronts[0]:
            bound = root[-1][0][1]
        else:
            prices = Prices(self.site, round_, self.tick)
            bound = prices.bound
        evidence = Evidence(round_, prices)
        if min(bound, self.cost) > self.bound:
            self.bound, self.evidence = min(bound, self.cost), [*earlier, evidence]
        self._realise(sieve, round_)
        return evidence

    def _narrow(self, level: int, guide: Guide) -> None:
        sieve = Narrowed(
            site=self.site,
            tick=self.tick,
            target=self.cost,
            width=E("B", 8) << level,
            most_whole=40 << level,
            tries=1 + E("T", 1) * level,
        )
        self._realise(sieve, sweep(sieve, guide))

    def _realise(self, sieve: Sieve, round_: Round) -> None:
        root = round_.fronts[0]
        if root and root[-1] and root[-1][0][1] < self.cost:
            self._offer(assign(self.site, retrace(sieve, round_)))

    def _offer(self, plan: Plan | None) -> None:
        tree = self.site.tree
        if plan and (cost := serving_cost(tree, plan) - tree.access_cost) < self.cost:
            self.plan, self.cost = plan, cost
