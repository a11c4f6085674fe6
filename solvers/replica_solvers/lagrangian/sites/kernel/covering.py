"""All sites together need room for all requests and the reserve. That is a knapsack, which a table solves.

Multipliers alone would buy just the capacity that is needed, in fractions of servers.
"""

from __future__ import annotations

import cython

from replica_solvers.kernels.arrays import Int, Ints, Pool, Rows, push_row
from replica_solvers.lagrangian.sites.kernel.network import HUGE, RouteArrays, fill, overwrite


@cython.final
@cython.cclass
class Covering(Pool):
    """Capacities count grains, rounded up. A *loss* is what an option adds to the bound, against its node's best."""

    network: RouteArrays
    grain: Int
    needed: Int  # grains
    before: Rows  # by node and grains: the least loss with which the nodes before it have at least so many
    after: Ints  # the same for the nodes after the one in hand
    longer: Ints  # and with that one

    def __init__(self, network: RouteArrays, grain: Int, most: Int) -> None:
        self.network, self.grain, self.needed = network, grain, (most + grain - 1) // grain
        self.after, self.longer = self.filled(self.needed + 1, 0), self.filled(self.needed + 1, 0)
        self.before = self.rows(network.nodes + 1)
        for _ in range(network.nodes + 1):
            push_row(self.before, self.filled(self.needed + 1, HUGE))
        self.before[0][0] = 0

    @cython.cfunc
    def complete(self, losses: Ints, steps: Int) -> Int:
        """Adds to each loss the least that the other nodes must then have. Gives the least of all."""
        network, after, self.needed = self.network, self.after, (steps + self.grain - 1) // self.grain
        for node in range(network.nodes):
            self._extend(self.before[node], node, losses, self.before[node + 1])
        overwrite(after, self.before[0])
        for node in range(network.nodes - 1, -1, -1):
            before = self.before[node]
            self._extend(after, node, losses, self.longer)
            for option in range(network.first_option[node], network.first_option[node + 1]):
                if losses[option] < HUGE:
                    rest, least = max(0, self.needed - self._grains(option)), HUGE
                    for grains in range(rest + 1):
                        least = min(least, before[grains] + after[rest - grains])
                    losses[option] = min(losses[option] + least, HUGE)
            overwrite(after, self.longer)
        return after[self.needed]

    @cython.cfunc
    def _grains(self, option: Int) -> Int:
        return (self.network.capacity[option] + self.grain - 1) // self.grain

    @cython.cfunc
    def _extend(self, table: Ints, node: Int, losses: Ints, longer: Ints) -> None:
        fill(longer, HUGE)
        for option in range(self.network.first_option[node], self.network.first_option[node + 1]):
            loss, own = losses[option], self._grains(option)
            if loss < HUGE:
                self.network.meter.spend(self.needed)
                for grains in range(self.needed + 1):
                    longer[grains] = min(longer[grains], loss + table[max(0, grains - own)])
