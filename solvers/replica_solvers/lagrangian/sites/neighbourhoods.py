"""Large neighbourhood search: a few sites that lie together give up their requests, and the rest stays as it is."""

from dataclasses import replace
from operator import sub

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.sites.branching import Branching
from replica_solvers.lagrangian.sites.facilities import LARGEST, Array, Facilities, Flows, dot, summed
from replica_solvers.problem.lowered import Spending


class Neighbourhood:
    """The facilities that are left to choose. Other sites stay, with what room they have. It knows no failures."""

    def __init__(self, whole: Facilities, flows: Flows, sites: Array) -> None:
        self.whole, self.flows, self.sites = whole, flows, sites
        self.is_open, self.served_by = flows.options > whole.first_option[:-1], whole.node[flows.routes]
        self.is_free = self._free_nodes(sites)

        # A share is freed too if a free node is nearer than its server, since Closest would send it there.
        nearest, to_free = np.full(len(whole.steps), LARGEST), self.is_free[whole.node]
        np.minimum.at(nearest, whole.demand[to_free], whole.distance[to_free])
        senders = whole.demand[flows.routes]
        self.is_freed = self.is_free[self.served_by] | (nearest[senders] < whole.distance[flows.routes])
        self.steps = summed(senders[self.is_freed], flows.steps[self.is_freed], len(whole.steps))
        self.routes = np.flatnonzero((self.steps > 0)[whole.demand] & (to_free | self.is_open[whole.node]))
        self.nodes = np.unique(whole.node[self.routes])
        reads = dot(whole.cost[flows.routes[self.is_freed]], flows.steps[self.is_freed])
        self.cost = reads + int(whole.option_cost[flows.options[self.nodes]].sum())

    def _free_nodes(self, sites: Array) -> Array:
        """These sites, and the closed nodes that are nearest to a demand of theirs."""
        whole, is_free = self.whole, np.isin(np.arange(len(self.is_open)), sites)
        is_theirs = np.isin(whole.demand, whole.demand[self.flows.routes[is_free[self.served_by]]])
        is_near = np.arange(len(whole.node)) - whole.first_route[whole.demand] < whole.parameters.nearest_nodes
        is_free[whole.node[is_theirs & is_near & ~self.is_open[whole.node]]] = True
        return is_free

    def facilities(self) -> Facilities:
        whole, flows, routes, stays = self.whole, self.flows, self.routes, ~self.is_freed
        counts, hops = whole.hops_of(flows.routes[stays])
        limit = whole.limit - summed(hops, flows.steps[stays].repeat(counts), len(whole.limit))
        counts, hops = whole.hops_of(routes)
        crossed, demands = np.unique(hops), np.flatnonzero(self.steps)

        room = whole.capacity - summed(self.served_by[stays], flows.steps[stays], len(self.is_open))[whole.owner]
        may_change = self.is_free[whole.owner] | np.isin(whole.owner, self.served_by[self.is_freed])
        options = np.arange(len(whole.owner))
        allowed = whole.allowed & (room >= 0) & (may_change | (options == flows.options[whole.owner]))
        kept = np.isin(whole.owner, self.nodes) & (allowed | (options == whole.first_option[whole.owner]))
        return replace(
            whole,
            senders=whole.senders[demands],
            steps=self.steps[demands],
            beyond=np.full(len(demands), LARGEST),
            demand=demands.searchsorted(whole.demand[routes]),
            node=self.nodes.searchsorted(whole.node[routes]),
            cost=whole.cost[routes],
            distance=whole.distance[routes],
            first_hop=np.append(0, counts.cumsum()),
            hops=crossed.searchsorted(hops),
            mesh_hops=whole.mesh_hops[crossed],
            limit=limit[crossed].clip(max=self.steps.sum()),  # the caps on the multipliers rely on that
            owner=self.nodes.searchsorted(whole.owner[kept]),
            capacity=room[kept].clip(0, self.steps.sum()),
            option_cost=whole.option_cost[kept],
            lost=whole.lost[kept],
            price=whole.price[kept],
            allowed=allowed[kept],
            budget=Spending(*map(sub, whole.budget, whole.spending(np.delete(flows.options, self.nodes)))),
        )

    def improved(self, tick: Tick) -> tuple[Flows | None, int]:
        """The whole placement, if a short search finds a cheaper one; and the effort of that search."""
        parameters, found = self.whole.parameters, list[Flows]()

        def keeps(flows: Flows) -> bool:
            found.append(flows)
            return True

        branching = Branching(self.facilities(), self.cost, keeps, tick)
        branching.dive(first_steps=parameters.first_root_steps)
        while not branching.is_done and branching.worked < parameters.neighbourhood_branches * len(self.sites):
            branching.dive()
        if not found:
            return None, branching.effort
        routes = np.append(self.flows.routes[~self.is_freed], self.routes[found[-1].routes])
        return self.whole.placed(routes, np.append(self.flows.steps[~self.is_freed], found[-1].steps)), branching.effort
