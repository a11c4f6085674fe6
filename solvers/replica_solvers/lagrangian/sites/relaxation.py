"""Hands facilities to the kernel, with costs and multipliers in a unit that keeps every sum within 64 bits."""

from fractions import Fraction

import numpy as np

from replica_solvers import kernels
from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.sites.facilities import LARGEST, Array, Facilities
from replica_solvers.model import Policy

KERNEL = "replica_solvers.lagrangian.sites.kernel"
COST_BITS = 55  # of the cost to beat. All requests together may then be worth a few times as much.
ONE = 2**16  # a pace of 1, in the kernel
AS_THEY_ARE = "steps first_route demand node distance first_hop hops limit first_option capacity lost price"


def scale_for(facilities: Facilities, to_beat: int) -> Fraction:
    """The parts of a cost unit that the relaxation counts. Below 1 it rounds costs down, and can prove no optimum."""
    wanted = facilities.parameters.multiplier_bits + int(facilities.steps.sum()).bit_length() - to_beat.bit_length()
    return Fraction(2) ** min(max(wanted, 0), COST_BITS - to_beat.bit_length())


class Relaxation:
    """Costs above `to_beat` are rounded down to it, so its bounds say nothing beyond that."""

    def __init__(self, facilities: Facilities, to_beat: int, tick: Tick) -> None:
        self.facilities, self.to_beat, self.scale = facilities, to_beat, scale_for(facilities, to_beat)
        self.caps = self._caps()
        cost = np.minimum(self._scaled(facilities.cost), self.caps[facilities.demand])
        self.start = np.zeros_like(self.caps)  # each demand at the cost of its nearest route
        is_nearest = np.diff(facilities.demand, prepend=-1) > 0
        self.start[facilities.demand[is_nearest]] = cost[is_nearest]
        total = int(facilities.steps.sum())
        self.grain = int(np.gcd.reduce(facilities.capacity[facilities.capacity < total])) or total
        self.grain *= 1 + total // self.grain * len(facilities.capacity) // facilities.parameters.covering_cells

        arrays = {name: getattr(facilities, name) for name in AS_THEY_ARE.split()}
        arrays |= {"most": self.caps[: len(facilities.steps)], "is_cut": facilities.beyond < LARGEST, "cost": cost}
        arrays |= {"option_cost": self._scaled(facilities.option_cost), "budget": np.array(facilities.budget[::-1])}
        kernel, policy = kernels.load(KERNEL, LARGEST), facilities.policy
        listed = {name: each.tolist() for name, each in arrays.items()}
        network = kernel.RouteArrays(listed, policy is not Policy.MULTIPLE, policy is Policy.CLOSEST, tick)
        sizes = np.concatenate(
            [facilities.steps, facilities.limit, [facilities.price.max(), 1, facilities.lost.max()]]
        ).clip(1)
        self.ascent = kernel.SiteAscent(network, self.caps.tolist(), sizes.tolist(), self.grain, facilities.parameters)
        self.planner = kernel.Planner(self.ascent, facilities.fails_over, facilities.parameters)

    def _caps(self) -> Array:
        """On the multipliers. A demand's stays below the routes that are not listed, so that those earn nothing."""
        facilities, steps, dearest = self.facilities, self.facilities.steps, int(self.to_beat * self.scale) + 1
        total, hops = int(steps.sum()), len(facilities.limit)
        per_step = np.minimum(np.maximum(LARGEST // len(steps) // steps, LARGEST // total), dearest)
        per_step = np.where(
            facilities.beyond < LARGEST, np.minimum(per_step, self._scaled(facilities.beyond)), per_step
        )
        per_hop = min(dearest, LARGEST // total // max(1, hops))
        per_spare = min(dearest, LARGEST // total) * facilities.has_failures
        per_price = min(dearest, LARGEST // (1 + max(int(facilities.budget.storage), int(facilities.price.max()))))
        return np.concatenate([per_step, np.full(hops, per_hop), [per_price, dearest, per_spare]])

    def _scaled(self, costs: Array) -> Array:
        up, down = (each.bit_length() - 1 for each in self.scale.as_integer_ratio())
        return np.asarray(np.minimum(costs, min(self.to_beat, LARGEST)) << up >> min(down, 63))

    def in_cost_units(self, bound: int) -> int:
        return -(-bound * self.scale.denominator // self.scale.numerator)

    def enough(self, to_beat: int) -> int:
        """The least bound that rules out anything cheaper."""
        return (to_beat - 1) * self.scale.numerator // self.scale.denominator + 1

    def paces(self, multipliers: Array) -> list[int]:
        """A demand's multiplier moves the faster the more it is worth, and a hop's the wider it is."""
        facilities = self.facilities
        worth = (multipliers[: len(facilities.steps)] * facilities.steps).astype(float) + 1
        of_hops = facilities.limit.clip(1) / facilities.steps.mean()
        paces = np.concatenate(
            [(1 + worth / worth.mean()) / 2, of_hops, [1, 0, facilities.lost.max() / facilities.steps.mean()]]
        )
        return list((paces * ONE).clip(0, LARGEST).astype(np.int64).tolist())
