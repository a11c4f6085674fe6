"""Which titles a node stores and serves: a knapsack in capacity and disk, filled greedily by profit over weight.

Requests are arrays by label and object. A title is served whole or not at all, except that with `splits` the first one
that does not fit takes the rest of the capacity. All labels, racks and orders of titles are tried at once. It is a
heuristic, and takes a sort for each label and order.
"""

from typing import NamedTuple

import numpy as np

from replica_solvers.lagrangian.catalogue.arrays import Array, Catalogue
from replica_solvers.model import Policy

FITS_FLOAT64 = 2**53
TINY = 1e-30  # keeps a divisor from 0
ROUNDING = 1e-9  # the share of a limit that is kept free where floats cannot count every step


class Fills(NamedTuple):
    """Ways to fill one node: a label, an order of titles, a rack, and how many titles of the order may be taken."""

    label: Array
    order: Array
    rack: Array
    considered: Array


class Knapsack:
    def __init__(self, catalogue: Catalogue, policy: Policy, splits: bool) -> None:
        self.catalogue, self.policy, self.splits = catalogue, policy, splits
        self.work, self.space, self.price = (
            each.astype(float) for each in (catalogue.work, catalogue.space, catalogue.price)
        )
        self.usable = 1 if catalogue.largest < FITS_FLOAT64 else 1 - ROUNDING

    def prepare(self, node: int, pending: Array, due: Array) -> None:
        """Takes what the node must: its pins, and what can go no further. The rest is optional."""
        catalogue, site = self.catalogue, self.catalogue.sites[node]
        racks = np.array([(site.setup + price, capacity, disk) for price, capacity, disk, _ in site.racks], float)
        self.rack_price, capacity, disk = racks.reshape(-1, 3).T
        capacity, disk = (  # a rack that can take everything is rounded up instead
            limit * np.where(limit < most, self.usable, 2 - self.usable)
            for limit, most in ((capacity, catalogue.below[node]), (disk, self.space.sum()))
        )
        self.forced = (due > 0) | catalogue.pinned[node]
        self.base = due if self.splits else pending * (self.forced if self.policy is Policy.CLOSEST else due > 0)
        self.optional = (pending - self.base) * catalogue.can_serve[node]
        self.room = capacity - (self.base @ self.work)[:, None]  # by label and rack
        self.free = disk - (self.forced @ self.space)[:, None]
        self.title_price = self.price[node] * np.ones(catalogue.objects)
        if not catalogue.can_serve[node]:
            self.room[self.base.any(axis=1)] = -1
        if not self.splits:
            self.optional *= self.optional * self.work <= self.room.max(axis=1, initial=0)[:, None]

    def rank(self, gain: Array, per_price: float, weights: Array) -> tuple[Fills, Array, Array]:
        """The fills that are worth a look, the load of each, and about what it earns less what it costs.

        `gain` is what serving a request here saves. Each row of `weights`, for capacity and disk, gives one order.
        """
        optional, work, is_new = self.optional, self.work, ~self.forced
        most = self.room.max(axis=1, initial=0)[:, None]
        load, space, price = optional * work, is_new * self.space, is_new * self.title_price * per_price
        part = np.minimum(1, (most + 1) / (load + 1))
        profit = part * optional * gain - price
        weight = weights[:, :1] * (part * load)[:, None] + weights[:, 1:] * space[:, None] + TINY
        self.orders = np.where(optional[:, None] > 0, -profit[:, None] / weight, np.inf).argsort(axis=2)

        # Load, space, gain and price of the first so many titles of each order, from none to one more than all.
        labels = np.arange(len(optional))[:, None, None]
        columns = np.stack([load, space, optional * gain, price])
        sums = np.zeros((4, *self.orders.shape[:2], self.orders.shape[2] + 2))
        np.cumsum(columns[:, labels, self.orders], axis=3, out=sums[..., 1:-1])
        sums[..., -1] = sums[..., -2]
        by_load = (sums[0, :, :, None, 1:-1] <= self.room[:, None, :, None]).sum(axis=3)
        by_space = (sums[1, :, :, None, 1:-1] <= self.free[:, None, :, None]).sum(axis=3)

        counts = (optional > 0).sum(axis=1)[:, None]
        if (
            price.any()
        ):  # then it may pay to stop sooner: about where titles stop earning their price, or after very few
            paying = ((profit > 0) & (optional > 0)).sum(axis=1)[:, None]
            very_few = np.tile([0, 1, 2], (len(counts), 1))
            counts = np.minimum(counts, np.hstack([counts, paying, paying + 1, paying // 2, very_few]))
        fits = (self.room >= 0) & (self.free >= 0)
        label, order, rack, count = np.nonzero(
            np.broadcast_to(fits[:, None, :, None], (*by_load.shape, counts.shape[1]))
        )
        considered = counts[label, count]
        within_disk = np.minimum(considered, by_space[label, order, rack])
        taken = np.minimum(within_disk, by_load[label, order, rack])
        totals = sums[:, label, order, taken]
        if self.splits:
            following = sums[:, label, order, taken + 1] - totals
            share = (taken < within_disk) * (self.room[label, rack] - totals[0]) / np.maximum(following[0], 1)
            totals[:3] += share * following[:3]
            totals[3] += (share > 0) * following[3]
        fixed = self.base @ gain - (self.forced @ self.title_price) * per_price
        earned = totals[2] - totals[3] + fixed[label] - self.rack_price[rack] * per_price
        return Fills(label, order, rack, considered), totals[0] + (self.base @ work)[label], earned

    def fill(self, fills: Fills) -> tuple[Array, Array]:
        """What each fill serves of each title, and its price. Smaller titles top up what the first ones leave."""
        label, order = fills.label, self.orders[fills.label, fills.order]
        rows = np.arange(len(label))[:, None]
        amount = self.optional[label[:, None], order] * (np.arange(order.shape[1]) < fills.considered[:, None])
        work, space = self.work[order], (self.space * ~self.forced)[label[:, None], order]
        room, free = self.room[label, fills.rack, None], self.free[label, fills.rack, None]
        taken = np.zeros_like(amount)
        for _ in range(1 + self.catalogue.parameters.top_ups):
            is_open = (amount > 0) & (taken == 0) & (space <= free) & (work * (1 if self.splits else amount) <= room)
            if not is_open.any():
                break
            load = is_open * amount * work
            left = room - load.cumsum(axis=1)
            is_open &= (is_open * space).cumsum(axis=1) <= free
            partly = np.floor(np.maximum(left + load, 0) / np.maximum(work, 1)) if self.splits else 0
            more = is_open * np.where(left >= 0, amount, partly)
            taken += more
            room = room - (more * work).sum(axis=1, keepdims=True)
            free = free - ((more > 0) * space).sum(axis=1, keepdims=True)
        served = self.base[label]
        served[rows, order] += taken
        return served, self.rack_price[fills.rack] + ((served > 0) | self.forced[label]) @ self.title_price
