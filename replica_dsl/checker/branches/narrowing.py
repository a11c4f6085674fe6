"""What follows for every placement in a branch, from the options and the routes that it has left."""

from typing import NamedTuple

import numpy as np

from replica_dsl.checker.branches.network import NO_REPLICA, Network, Options, Routes
from replica_dsl.checker.branches.reading import Array
from replica_solvers.model import Policy


class Narrowed(NamedTuple):
    options: Options
    routes: Routes
    first: Array  # each node's first option
    is_tied: Array  # by route: its node serves all of its sender's requests, if it holds a replica at all
    tied_load: Array  # by node
    reserve: int  # some failure takes away at least so much capacity, so that much must be spare


def narrowed(network: Network, options: Options, routes: Routes, reserve: int) -> Narrowed | None:
    """None if there is no such placement."""
    nodes, senders, is_closest = len(network.proof.nodes), len(network.steps), network.policy is Policy.CLOSEST
    while True:
        network.tick()
        counts = np.bincount(options.node, minlength=nodes)
        if not counts.all():
            return None
        first = counts.cumsum() - counts
        is_site = options.capacity[first] != NO_REPLICA  # for certain
        if is_site.sum() > network.most_sites or options.price[first].sum() > network.most_price:
            return None
        routes = routes.only((is_site | (counts > 1))[routes.node])
        if is_closest:  # no request goes farther than to a certain site
            to_sites = is_site[routes.node]
            farthest = np.full(senders, routes.distance.max(initial=0))
            np.minimum.at(farthest, routes.sender[to_sites], routes.distance[to_sites])
            routes = routes.only(routes.distance <= farthest[routes.sender])
        choices = np.bincount(routes.sender, minlength=senders)
        if not choices.all():
            return None
        nearest = choices.cumsum() - choices  # by sender: a route
        has_no_equal = routes.distance[nearest] < routes.distance[nearest + (choices > 1)]
        tied = nearest[(choices == 1) | (is_closest & has_no_equal)]
        np.add.at(tied_load := np.zeros(nodes, np.int64), routes.node[tied], network.steps[routes.sender[tied]])
        is_site[routes.node[nearest[choices == 1]]] = True
        is_closed = options.capacity == NO_REPLICA
        kept = np.where(is_closed, ~is_site[options.node], options.capacity >= tied_load[options.node])
        if kept.all():
            (is_tied := np.zeros(len(routes.node), bool))[tied] = True
            return Narrowed(options, routes, first, is_tied, tied_load, max(reserve, int(options.lost[first].max())))
        options = options.only(kept)
