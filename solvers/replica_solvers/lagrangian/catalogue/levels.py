"""Raises the bound and looks for a placement in turn, with twice the effort at each level."""

from collections.abc import Iterator

import numpy as np

from replica_solvers.lagrangian.catalogue.arrays import Catalogue
from replica_solvers.lagrangian.catalogue.ascent import DualAscent
from replica_solvers.lagrangian.catalogue.assignment import assign, offer
from replica_solvers.lagrangian.catalogue.beam import CatalogueBeam
from replica_solvers.lagrangian.catalogue.dual import Multipliers
from replica_solvers.lagrangian.catalogue.knapsack import Knapsack
from replica_solvers.lagrangian.catalogue.proof import ExactBound
from replica_solvers.lagrangian.catalogue.routes import Routes
from replica_solvers.model import Policy
from replica_solvers.problem.search import Search


def levels(search: Search, catalogue: Catalogue) -> Iterator[list[float]]:
    """Yields the price of each node's capacity, after each level that gained little."""
    routes = Routes(catalogue)
    ascent = DualAscent(routes, search.cost)
    for level in range(
        search.parameters.levels
        if search.options.effort is None
        else min(search.parameters.levels, search.options.effort)
    ):
        cost, bound = search.cost, max(search.proved, 0)
        prices, estimate = ascent.climb(level, search.clock.stage(search.parameters.ascent_share))
        if estimate + search.problem.access_cost > search.proved:
            typical = ascent.price * min(float(np.min(unit)) for unit in ascent.units)
            exact = ExactBound(routes, prices, typical, search.tick)
            search.raise_bound(exact.bound)
            search.offer_proof(exact.bound, exact.proof)
        search.end_round("multipliers")
        search.tick()
        if search.parameters.catalogue_beam:
            _search_beam(search, routes, prices, ascent, level)
        gained = search.proved - bound + (cost - search.cost if search.cost < cost else 0)
        if gained < search.parameters.least_gain * (min(search.cost, 2 * bound) - bound) or not gained:
            yield np.maximum.reduceat(prices.capacity, ascent.dual.first_plane).tolist()


def _search_beam(search: Search, routes: Routes, prices: Multipliers, ascent: DualAscent, level: int) -> None:
    """Under Upwards a title is served whole at one level, and at the next is split as nearly as its clients allow."""
    catalogue, policy = routes.catalogue, search.policy
    knapsack = Knapsack(
        catalogue, policy, splits=policy is Policy.MULTIPLE or (policy is Policy.UPWARDS and level % 2 == 1)
    )
    affordable = search.parameters.most_beam_cells // (catalogue.objects * len(routes.urgent_at))
    width = max(2, min(search.parameters.catalogue_width << level, affordable, search.parameters.most_catalogue_width))
    found = CatalogueBeam(routes, knapsack, prices, ascent.dual.first_plane, width).search(search.tick)
    if found and found.cost + search.problem.access_cost < search.cost:
        offer(search, assign(catalogue, policy, lambda node, *_: found.served[node], search.tick))
    search.end_round("beam")
    search.tick()
