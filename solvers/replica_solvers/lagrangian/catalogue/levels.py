"""Raises the bounds and looks for a placement in turn, with twice the effort at each level."""

import math
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from functools import partial

import numpy as np

from replica_solvers.control.clock import Stopped, Tick
from replica_solvers.lagrangian.catalogue.arrays import Catalogue
from replica_solvers.lagrangian.catalogue.ascent import DualAscent
from replica_solvers.lagrangian.catalogue.assignment import assign, offer
from replica_solvers.lagrangian.catalogue.beam import CatalogueBeam
from replica_solvers.lagrangian.catalogue.dual import Dual, Multipliers
from replica_solvers.lagrangian.catalogue.greedy import lowest_first
from replica_solvers.lagrangian.catalogue.hardware import HardwareBeam, HardwareBound, Starts
from replica_solvers.lagrangian.catalogue.knapsack import Knapsack
from replica_solvers.lagrangian.catalogue.proof import exact_bounds, in_cost_units, proof_of, rounded, scale_of
from replica_solvers.lagrangian.catalogue.regions import Regions, has_regions
from replica_solvers.lagrangian.catalogue.routes import Routes
from replica_solvers.model import Policy
from replica_solvers.problem.search import Search


def levels(search: Search, catalogue: Catalogue) -> Iterator[list[float]]:
    """Yields the price of each node's capacity, after each level that gained little or ended late."""
    parameters, hardware = search.parameters, _Hardware(search, catalogue)
    hardware.improve()
    routes = Routes(catalogue)
    ascent, regions = DualAscent(routes, search.cost), None
    for level in range(
        parameters.levels if search.options.effort is None else min(parameters.levels, search.options.effort)
    ):
        cost, bound = search.cost, max(search.proved, 0)
        began = search.clock.elapsed
        prices, estimate = ascent.climb(
            level, parameters.first_steps << level, search.clock.stage(parameters.ascent_share)
        )
        if estimate + search.problem.access_cost > search.proved:
            scale = scale_of(ascent)
            dual, at = Dual(routes, object, scale), rounded(prices, scale)
            proved = in_cost_units(catalogue, exact_bounds(dual, at, search.tick).total, scale)
            search.offer_proof(proved, partial(proof_of, routes, dual, at, scale))
            search.raise_bound(proved)
        search.end_round("multipliers")
        search.tick()
        if parameters.catalogue_beam:
            _search_beam(search, routes, prices, ascent, level)
            for fixed in hardware.untried():
                (on_fixed := copy(routes)).catalogue = fixed
                _search_beam(search, on_fixed, prices, ascent, level)
        hardware.improve()
        is_far_behind = hardware.bound - estimate - search.problem.access_cost > search.cost - hardware.bound
        if level >= parameters.regions_from and not is_far_behind and has_regions(catalogue):
            regions = regions or Regions(search, routes, ascent, prices)
            regions.branch(search.clock.lasting(parameters.regions_ratio * (search.clock.elapsed - began)))
        gained = search.proved - bound + (cost - search.cost if search.cost < cost else 0)
        is_late = search.clock.elapsed > parameters.levels_share * search.clock.seconds
        if gained < parameters.least_gain * (min(search.cost, 2 * bound) - bound) or not gained or is_late:
            yield np.maximum.reduceat(prices.capacity, ascent.dual.first_plane).tolist()


class _Hardware:
    """Runs the dynamic program over whole servers again for each cheaper placement, for as long as its bound leads."""

    def __init__(self, search: Search, catalogue: Catalogue) -> None:
        self.search, self.catalogue, problem = search, catalogue, search.problem
        is_suited = (
            problem.sites and problem.storage_weight and len(problem.parent) <= search.parameters.most_hardware_nodes
        )
        self.is_suited, self.to_beat = bool(search.parameters.whole_servers and is_suited), math.inf
        self.starts: Starts | None = None
        self.bound, self.choices = 0, list[tuple[int, list[int]]]()

    def improve(self) -> None:
        """A cheaper placement makes the grain of prices finer, and so the bound higher."""
        search = self.search
        while self.is_suited and search.cost < self.to_beat and (self.bound >= search.proved or not self.starts):
            with suppress(Stopped):
                self._run(int(search.cost), search.clock.stage(search.parameters.hardware_share).tick)
            search.end_round("whole servers")
            search.tick()
            self.is_suited = bool(self.bound)

    def _run(self, to_beat: int, tick: Tick) -> None:
        search, price_levels = self.search, self.search.parameters.price_levels
        self.to_beat, self.starts = to_beat, self.starts or Starts(self.catalogue, tick)
        found = HardwareBound(self.starts, to_beat, price_levels, tick)
        self.bound = max(self.bound, found.bound)
        search.raise_bound(found.bound)
        search.offer_proof(found.bound, found.proof)
        tick()
        beam = HardwareBeam(self.starts, to_beat, price_levels, tick)
        self.choices = list(zip(sorted(beam.costs), beam.choices(), strict=True))
        for fixed in self.untried():
            offer(search, lowest_first(fixed, search.policy, tick))

    def untried(self) -> Iterator[Catalogue]:
        """The catalogue on some of the beam's servers: the cheapest, and then ever dearer ones."""
        for place in range(self.search.parameters.hardware_tries) if self.bound >= self.search.proved else ():
            if cheaper := [racks for cost, racks in self.choices if cost < self.search.cost][2**place - 1 :]:
                yield self.catalogue.on_racks(cheaper[0])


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
