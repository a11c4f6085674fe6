"""Branch and bound on racks, below an *origin*: a root on which every title is pinned.

Once the origin's capacity and the budget have their multipliers, the subtree of each of its children, a *region*, is a
problem of its own. So each has its own branches, and their gains add up. Under Closest they keep to the policy.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from replica_solvers.control.clock import Clock
from replica_solvers.lagrangian.catalogue.arrays import Array, Catalogue
from replica_solvers.lagrangian.catalogue.ascent import DualAscent
from replica_solvers.lagrangian.catalogue.dual import Dual, Multipliers
from replica_solvers.lagrangian.catalogue.proof import (
    entries_of_nodes,
    exact_bounds,
    head_of,
    in_cost_units,
    rounded,
    scale_of,
    senders_by_group,
)
from replica_solvers.lagrangian.catalogue.routes import Routes
from replica_solvers.model import Policy
from replica_solvers.problem.restrictions import region_of
from replica_solvers.problem.search import Search


def has_regions(catalogue: Catalogue) -> bool:
    is_origin = catalogue.pinned[0].all() and catalogue.can_serve[0] and catalogue.sites[0].racks
    return bool(catalogue.parameters.region_branching and is_origin and catalogue.children[0])


def _shared(at: Multipliers, scale: int) -> Multipliers:
    """Only those of the origin's capacity and the budget. The sum is a bound if every region has just these."""
    nothing = Multipliers(*(each[:0] for each in at))
    return rounded(nothing._replace(capacity=at.capacity[:1], budget=at.budget), scale)


class Valued(NamedTuple):
    """Multipliers, with the terms of their exact bound."""

    at: Multipliers
    constant: int
    by_option: Array


@dataclass
class Branch:
    allowed: Array  # by option
    valued: Valued  # its own, or its parent's
    bound: int | float
    halves: tuple["Branch", ...] = ()
    last_of_first: int = 0  # the option after which they part


class Region:
    def __init__(self, search: Search, routes: Routes, whole: DualAscent, at: Multipliers, nodes: range) -> None:
        """It starts from the multipliers of the whole tree. Its node 0 is the root."""
        self.search, self.parameters, self.scale = search, search.parameters, scale_of(whole)
        self.routes = Routes(catalogue := Catalogue(region_of(search.problem, nodes), search.tick))
        self.is_small = int(catalogue.depth[self.routes.home].sum()) <= self.parameters.most_region_routes
        is_closest = search.policy is Policy.CLOSEST and self.is_small
        self.ascent = ascent = DualAscent(self.routes, whole.price * catalogue.requests, is_closest)
        self.dual = Dual(self.routes, object, self.scale, is_closest)
        self.shared = _shared(at, self.scale)

        ascent.at.demand[self.routes.group_of] = at.demand[routes.group_of[np.isin(routes.catalogue.home, nodes)]]
        planes = [0, *np.flatnonzero(np.isin(whole.dual.node, nodes))]
        ascent.at.capacity[:], ascent.at.disk[1:], ascent.at.budget[:] = (
            at.capacity[planes],
            at.disk[planes[1:]],
            at.budget,
        )
        ascent.at.bandwidth[1:] = at.bandwidth[nodes]
        if ascent.at.replica.size and at.replica.size:
            ascent.at.replica[1:] = at.replica[nodes]
        below_root = (ascent.dual.node > 0).astype(ascent.dual.dtype)
        ascent.moves = ascent.moves._replace(capacity=below_root, disk=below_root)
        everything, valued = np.ones(len(self.dual.owner), bool), self._valued(ascent.at)
        self.root = Branch(everything, valued, self._bound(valued, everything))
        self.leaves, self.is_open = [self.root], self.is_small

    @property
    def bound(self) -> int | float:
        return min(leaf.bound for leaf in self.leaves)

    def _valued(self, floats: Multipliers) -> Valued:
        """The root's own terms are left to `Regions`, but for what it earns here."""
        at = rounded(floats, self.scale)._replace(budget=self.shared.budget)
        at.capacity[0] = self.shared.capacity[0]  # the ascent's copy may have fewer digits
        total, by_node, by_option, _ = exact_bounds(self.dual, at, self.search.tick)
        of_root = at.budget[1] - at.capacity[0] * self.routes.catalogue.capacity[0]
        return Valued(Multipliers(*map(np.copy, floats)), total - by_node.sum() - of_root, by_option)

    def _bound(self, valued: Valued, allowed: Array) -> int | float:
        least = np.minimum.reduceat(np.where(allowed, valued.by_option, math.inf), self.dual.closed)
        return math.inf if math.inf in least else int(valued.constant + least.sum())

    def work(self) -> None:
        """Raises the lowest bound, and splits that branch. The search ends at one that is lowest, and in no doubt."""
        ascent, branch = self.ascent, min(self.leaves, key=lambda leaf: leaf.bound)
        ascent.allowed = branch.allowed
        ascent.start_at(branch.valued.at)
        is_root = branch is self.root
        at, _ = ascent.climb(self.parameters.region_level, self.parameters.region_steps << is_root, self.search.clock)
        valued = self._valued(at)
        if (bound := self._bound(valued, branch.allowed)) > branch.bound:
            branch.valued, branch.bound = valued, bound
        at_stake, option = self._most_doubtful(branch.allowed)
        if at_stake * self.scale > self.parameters.least_region_doubt * max(branch.bound, self.scale):
            owner, is_first = self.dual.owner, np.arange(len(branch.allowed)) <= option
            halves = (branch.allowed & ((owner != owner[option]) | side) for side in (is_first, ~is_first))
            branch.halves = tuple(Branch(each, branch.valued, self._bound(branch.valued, each)) for each in halves)
            branch.last_of_first = option
            self.leaves = [*(leaf for leaf in self.leaves if leaf is not branch), *branch.halves]
        elif branch.bound == self.bound:
            self.is_open = False
        self.is_open &= self.bound < math.inf

    def _most_doubtful(self, allowed: Array) -> tuple[float, int]:
        """The cut through a node's options that parts the mean solution most, by shares and by price."""
        dual, best = self.ascent.dual, (0.0, 0)
        for start, end in pairwise([*dual.closed.tolist(), len(allowed)]):
            shares = self.ascent.mean_options[start:end] * allowed[start:end]
            cheaper, paid = shares.cumsum(), (shares * (1 + dual.rack_price[start:end])).cumsum()
            doubt = (cheaper * paid[-1] - paid * cheaper[-1]) * (dual.per_price + float(self.ascent.at.budget[0]))
            best = max(best, (float(doubt.max()), start + int(doubt.argmax())))
        return best

    def proof(self) -> dict[str, Any]:
        senders = senders_by_group(self.routes)
        return {"node": self.routes.catalogue.problem.names[1], "senders": senders, "branches": list(self._entries())}

    def _entries(self) -> Iterator[dict[str, Any]]:
        """A branch's multipliers are written only if a leaf rests on them."""
        unwritten = {id(leaf.valued) for leaf in self.leaves}
        dual, waiting = self.dual, [self.root]
        while waiting:
            branch, entry = waiting.pop(), dict[str, Any]()
            if id(branch.valued) in unwritten:
                unwritten.remove(id(branch.valued))
                at = rounded(branch.valued.at, self.scale)
                entry = {"demands": at.demand[: self.routes.real].tolist(), "nodes": entries_of_nodes(dual, at)[1:]}
            if branch.halves:
                option, waiting = branch.last_of_first, [*waiting, *branch.halves[::-1]]
                rack = [dual.rack_price[option], dual.capacity[option]] if dual.is_open[option] else None
                entry["split"] = {"node": self.routes.catalogue.problem.names[dual.owner[option]], "rack": rack}
            yield entry


class Regions:
    def __init__(self, search: Search, routes: Routes, ascent: DualAscent, at: Multipliers) -> None:
        self.search, self.catalogue, self.scale = search, routes.catalogue, scale_of(ascent)
        self.at = _shared(at, self.scale)
        spans = pairwise([*self.catalogue.children[0], len(self.catalogue.nodes)])
        subtrees = [nodes for nodes in (range(*span) for span in spans) if np.isin(self.catalogue.home, nodes).any()]
        self.regions = [Region(search, routes, ascent, at, nodes) for nodes in subtrees]
        self.numbers = 0  # of the multipliers that were found

    def branch(self, turn: Clock) -> None:
        """Works on each region in turn."""
        while any(region.is_open for region in self.regions) and not turn.spent:
            for region in self.regions:
                if region.is_open and self.numbers < self.search.parameters.most_region_numbers:
                    region.work()
                    self.numbers += sum(each.size for each in region.ascent.at)
                    self._raise_bound()
                else:
                    region.is_open = False
        self.search.end_round("regions")

    def _raise_bound(self) -> None:
        bounds = [region.bound for region in self.regions]
        total = math.inf if math.inf in bounds else self._of_origin() + sum(bounds)
        bound = in_cost_units(self.catalogue, total, self.scale)
        self.search.offer_proof(bound, self._proof)
        self.search.raise_bound(bound)

    def _of_origin(self) -> int:
        """What it costs at least, and the multipliers times its own load, its capacity and the budget."""
        catalogue, problem, (per_price, per_site) = self.catalogue, self.catalogue.problem, self.at.budget
        site, own = catalogue.sites[0], catalogue.demand[catalogue.local[0]].sum(axis=0) @ catalogue.work
        price = (
            site.setup
            + site.racks[0].price
            + catalogue.price[0].sum() * (catalogue.objects // catalogue.price.shape[1])
        )
        limits = sum(each * limit for each, limit in zip(self.at.budget, problem.budget, strict=True) if each)
        charged = price * (problem.storage_weight * self.scale + per_price) + per_site
        return int(charged + self.at.capacity[0] * (int(own) - catalogue.capacity[0]) - limits)

    def _proof(self) -> dict[str, Any]:
        head = head_of("regions", self.catalogue.problem, self.at, self.scale)
        return {**head, "origin": self.at.capacity[0], "regions": [region.proof() for region in self.regions]}
