"""Serves every request as low in the tree as it fits. That is dear, but leaves the most room above."""

from collections.abc import Callable
from typing import NamedTuple

from replica_solvers.model import UNLIMITED, Policy
from replica_solvers.plan import Plan, Share, holds
from replica_solvers.problem import Problem


class Lot(NamedTuple):
    """Requests of one object that go to one server, unless the policy is Multiple."""

    kind: int
    requests: dict[int, int]  # by demand


def lowest_first(problem: Problem, policy: Policy, tick: Callable[[], None]) -> list[Plan] | None:
    trees = problem.trees
    shares: list[list[Share]] = [[] for _ in trees]
    pending: list[list[Lot]] = [[] for _ in problem.names]
    for node in reversed(trees[0].nodes):
        tick()
        lots = pending[node] + [Lot(k, {i: t.demands[i].requests}) for k, t in enumerate(trees) for i in t.local[node]]
        pending[node] = []
        left = _serve(problem, policy, node, _by_object(lots) if policy is Policy.CLOSEST else lots, shares)
        if left and not node:
            return None
        pending[trees[0].parent[node]] += left
    plans = [Plan.serving(tree, each) for tree, each in zip(trees, shares, strict=True)]
    tick()
    return plans if holds(problem, policy, plans) else None


def _by_object(lots: list[Lot]) -> list[Lot]:
    merged: dict[int, dict[int, int]] = {}
    for kind, requests in lots:
        merged.setdefault(kind, {}).update(requests)
    return [Lot(*pair) for pair in merged.items()]


def _serve(problem: Problem, policy: Policy, node: int, lots: list[Lot], shares: list[list[Share]]) -> list[Lot]:
    """Fills the node, most urgent and then largest first, and returns the lots that go on."""

    def urgency(lot: Lot) -> tuple[bool, int, int]:
        tree = problem.trees[lot.kind]
        stops_here = policy is Policy.CLOSEST and tree.pinned[node]
        return stops_here, max(tree.demands[i].highest for i in lot.requests), sum(lot.requests.values())

    limit = problem.capacity.limits[node]
    room, left = UNLIMITED if limit is None else limit, []
    for kind, requests in sorted(lots, key=urgency, reverse=True):
        tree, work, total = problem.trees[kind], problem.capacity.weights[kind], sum(requests.values())
        fitting = total if total * work <= room else int(room // work) if policy is Policy.MULTIPLE else 0
        if fitting and all(tree.may_serve(node, tree.demands[i]) for i in requests):
            room -= fitting * work
            shares[kind] += [Share(i, node, min(amount, fitting)) for i, amount in requests.items()]
            requests = {i: amount - fitting for i, amount in requests.items() if amount > fitting}
        if requests:
            left.append(Lot(kind, requests))
    return left
