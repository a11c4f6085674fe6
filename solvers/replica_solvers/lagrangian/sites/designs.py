"""From the sites that the relaxation favours to placements."""

from collections.abc import Sequence

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.sites.relaxation import NEVER, Array, Routes
from replica_solvers.model import Policy
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.plan import Plan, Share


def serving(problem: Problem, shares: Sequence[Share]) -> Candidate:
    return Candidate.of(problem, [Plan.serving(problem.tree, shares)])


def to_the_nearest(routes: Routes, sites: Array) -> Candidate:
    """Each demand goes whole to its nearest site, which suits every policy wherever there is room."""
    nodes = sites[routes.lengths[:, sites].argmin(axis=1)].tolist()
    shares = list(map(Share, range(len(nodes)), nodes, routes.steps.tolist()))
    return serving(routes.problem, shares)


def enlarged(routes: Routes, options: Array, at_least: Array, unserved: Array, policy: Policy) -> Array:
    """For each demand that is short, enlarges the node in its reach that the mean solution most often makes larger.

    `at_least` is, by node and option, how much that solution takes this option or a larger one.
    """
    nodes, largest, options = np.arange(len(options)), routes.capacity.argmax(axis=1), options.copy()
    added = np.zeros(len(options), bool)
    for demand in (-unserved).argsort()[: np.count_nonzero(unserved)]:
        reached = routes.cost[demand] < NEVER
        if policy is Policy.CLOSEST:  # a farther site would not be asked
            reached &= routes.lengths[demand] <= routes.lengths[demand, options > 0].min(initial=NEVER)
        if not added[reached].any() and (reached & (options < largest)).any():
            liking = at_least[nodes, np.minimum(options + 1, largest)] + (options > 0)  # a site before a new one
            node = np.where(reached & (options < largest), liking, -1).argmax()
            wanted = routes.capacity[node, options[node]] + unserved[demand]
            options[node] = min(largest[node], routes.capacity[node, : largest[node] + 1].searchsorted(wanted))
            added[node] = True
    return options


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
