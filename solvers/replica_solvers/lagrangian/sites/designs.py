"""From the sites that the relaxation favours to placements."""

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.sites.relaxation import NEVER, Array, Routes
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.plan import Plan, Share


def to_the_nearest(routes: Routes, sites: Array) -> Candidate:
    """Each demand goes whole to its nearest site, which suits every policy wherever there is room."""
    nodes = sites[routes.lengths[:, sites].argmin(axis=1)].tolist()
    shares = list(map(Share, range(len(nodes)), nodes, routes.steps.tolist()))
    return Candidate.of(routes.problem, [Plan.serving(routes.problem.tree, shares)])


def swapped(routes: Routes, sites: Array, tick: Tick) -> Array:
    """Local search where capacity does not bind: the best exchange of one site, until none saves (Whitaker, 1983)."""
    cost = np.minimum(routes.cost, NEVER >> 12) * routes.steps[:, None].astype(float)
    fixed = np.where(routes.allowed[:, 1:], routes.option_cost[:, 1:], np.inf).min(axis=1)
    sites, demands = sites.copy(), np.arange(len(cost))
    while len(sites) > 1:
        tick()
        two = cost[:, sites].argpartition(1, axis=1)
        first, second = (cost[demands, sites[two[:, each]]][:, None] for each in (0, 1))
        gain = np.maximum(first - cost, 0).sum(axis=0) - fixed
        np.add.at(loss := np.zeros((len(sites), len(fixed))), two[:, 0], np.clip(cost, first, second) - first)
        saving = gain - loss + np.where(routes.allowed[sites, 0], fixed[sites], -np.inf)[:, None]
        saving[:, sites] = 0
        out, into = np.unravel_index(saving.argmax(), saving.shape)
        if not saving[out, into] > 0.5:
            break
        sites[out] = into
    return sites
