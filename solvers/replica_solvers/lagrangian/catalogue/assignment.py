"""Turns what each node should serve of each object into a placement, in whole numbers, from the leaves up.

Each node takes its most urgent requests first, and under Upwards only whole ones. Everything is checked here, so the
floating-point search that made the choices cannot cause an invalid placement.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.catalogue.arrays import Array, Catalogue
from replica_solvers.model import Policy
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.plan import Plan, Share
from replica_solvers.problem.search import Search

Chooser = Callable[[int, Array, Array], Array]  # from a node, senders and their pending requests, to what it serves


class Assigned(NamedTuple):
    """A valid placement, and its cost without the write cost."""

    catalogue: Catalogue
    cost: int
    shares: list[tuple[Array, Array, Array, Array]]  # objects, senders, nodes and requests

    def plans(self) -> list[Plan]:
        catalogue = self.catalogue
        indices, senders, nodes, requests = map(np.concatenate, zip(*self.shares, strict=True))
        demands = (catalogue.demand > 0).cumsum(axis=0)[senders, indices] - 1
        pinned = np.broadcast_to(catalogue.pinned, (len(catalogue.nodes), catalogue.objects))
        order = np.argsort(indices, kind="stable")
        plans = []
        for object_index, rows in enumerate(
            np.split(order, np.searchsorted(indices[order], range(1, catalogue.objects)))
        ):
            servers = nodes[rows].tolist()
            shares = list(map(Share, demands[rows].tolist(), servers, requests[rows].tolist()))
            plans.append(Plan(frozenset(servers + np.flatnonzero(pinned[:, object_index]).tolist()), shares))
        return plans


def offer(search: Search, assigned: Assigned | None) -> None:
    if assigned and any(search.problem.write_rates):
        search.offer(*assigned.plans())
    elif assigned:
        search.offer_at(assigned.cost, lambda: Candidate.of(search.problem, assigned.plans()))


def assign(catalogue: Catalogue, policy: Policy, choose: Chooser, tick: Tick) -> Assigned | None:
    problem = catalogue.problem
    leaving: dict[int, tuple[Array, Array]] = {}
    shares = []
    price = sites = reads = 0
    for node in reversed(catalogue.nodes):
        tick()
        local = np.array(catalogue.local[node], int)
        arriving = [(local, catalogue.demand[local]), *map(leaving.pop, catalogue.children[node])]
        senders, pending = map(np.concatenate, zip(*arriving, strict=True))
        titles, taken = _served(catalogue, policy, node, senders, pending, choose(node, senders, pending))
        pending[:, titles] -= taken
        rows, columns = np.nonzero(taken)
        shares.append((titles[columns], senders[rows], np.full(len(rows), node), taken[rows, columns]))

        held = catalogue.pinned[node] | np.zeros(catalogue.objects, bool)
        held[titles[columns]] = True
        if held.any():
            load, space = int(taken.sum(axis=0) @ catalogue.work[titles]), int(catalogue.space[held].sum())
            if not (rack := catalogue.sites[node].rack_for(load, space)):
                return None
            replicas = catalogue.price[node]
            price += (
                catalogue.sites[node].setup
                + rack.price
                + (replicas[held].sum() if len(replicas) > 1 else replicas[0] * int(held.sum()))
            )
            sites += 1

        passing, limit = pending.sum(axis=0), problem.bandwidth.limits[node]
        if (
            (pending * (catalogue.highest[senders] >= catalogue.depth[node])).any()
            or (limit is not None and int(passing @ catalogue.size) > limit)
            or (policy is Policy.CLOSEST and passing[held].any())
        ):
            return None
        reads += problem.read_cost[node] * int(passing.sum())
        goes_on = (pending > 0).any(axis=1)
        leaving[node] = senders[goes_on], pending[goes_on]
    if price > problem.budget.storage or sites > problem.budget.sites:
        return None
    return Assigned(catalogue, price * problem.storage_weight + reads + problem.access_cost, shares)


def _served(
    catalogue: Catalogue, policy: Policy, node: int, senders: Array, pending: Array, wanted: Array
) -> tuple[Array, Array]:
    """The titles that the node serves, and how much of each sender's requests for them."""
    titles = np.flatnonzero(wanted * catalogue.can_serve[node])
    highest = np.broadcast_to(catalogue.highest[senders], pending.shape)[:, titles]
    within = np.broadcast_to(catalogue.may_serve(node, senders), pending.shape)[:, titles]
    offered = pending[:, titles] * (within & (highest <= catalogue.depth[node]))
    totals = offered.sum(axis=0)
    # A float may be a little short of the whole that it stands for.
    partly = np.flatnonzero(wanted[titles] < totals.astype(float) * (1 - 1e-13))
    if not len(partly):
        return titles, offered
    order = np.lexsort((-offered[:, partly].astype(float), -highest[:, partly]), axis=0)
    queue, room = offered[order, partly], np.array(list(map(int, wanted[titles[partly]])), pending.dtype)
    if policy is Policy.MULTIPLE:
        offered[order, partly] = np.clip(room - queue.cumsum(axis=0) + queue, 0, queue)
        return titles, offered
    taken = np.zeros_like(queue)
    for _ in range(1 + catalogue.parameters.top_ups):
        fitting = (queue - taken) * (queue <= room)
        fitting *= fitting.cumsum(axis=0) <= room
        taken, room = taken + fitting, room - fitting.sum(axis=0)
    offered[order, partly] = taken
    return titles, offered
