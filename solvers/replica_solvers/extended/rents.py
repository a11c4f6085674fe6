"""A Lagrangian bound for objects that compete for capacity: a node has no limit, but charges rent for its use."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from replica_solvers.clock import Clock
from replica_solvers.extended.uncapacitated import Array, Uncapacitated
from replica_solvers.problem import Problem, Tree
from replica_solvers.search import Search

MOST_ROUTES = 3_000_000  # from a node to an ancestor, over all objects
MOST_STEPS = 400
FIRST_STRIDE, LAST_STRIDE = 0.3, 0.003  # as shares of the mean cost of work
MOMENTUM, MEMORY = 0.5, 0.9
ONE = 2**64  # a cost unit, in the exact arithmetic


class Market(NamedTuple):
    """A problem in arrays by node and object. Rents have a column for each object's own limit, then the shared one."""

    requests: Array
    cost: Array
    read_cost: Array  # from the root
    capacity: Array
    pinned: Array
    work: Array
    shared: Array  # the capacity of each node, for all objects

    @classmethod
    def of(cls, problem: Problem) -> Self:
        def table(column: Callable[[Tree], Iterable[int]]) -> Array:
            return np.array([list(column(tree)) for tree in problem.trees], object).T

        requests = table(lambda tree: (sum(tree.demands[i].requests for i in local) for local in tree.local))
        work = np.array(problem.capacity.weights, object)
        plenty = (requests * work).sum()
        return cls(
            requests,
            table(lambda tree: tree.cost),
            table(lambda tree: tree.from_root(tree.read_cost)),
            table(lambda tree: tree.capacity),
            table(lambda tree: tree.pinned),
            work,
            np.array([plenty if limit is None else limit for limit in problem.capacity.limits], object),
        )

    @property
    def dearest(self) -> Any:
        """No placement pays more for storage and reads."""
        return (self.cost + self.requests * self.read_cost).sum()

    def respond(self, placer: Uncapacitated, rents: Array) -> tuple[Any, Array]:
        """A bound, which is true for any rents that are not negative, and by how much each limit is then exceeded."""
        own, shared = rents[:, :-1] * self.work, rents[:, -1:] * self.work
        cost = self.cost - own * self.capacity
        given = (self.pinned > 0) | (cost < 0)
        to_choose = np.where(self.capacity > 0, np.where(given, 0, cost), math.inf)
        total, held, load = placer.solve(self.requests, to_choose, own + shared - self.read_cost)
        total += cost[given].sum() + (self.requests * self.read_cost).sum() - (rents[:, -1] * self.shared).sum()
        excess = (load - self.capacity * (held | given)) * self.work, (load * self.work).sum(axis=1) - self.shared
        return total, np.column_stack(excess)


def bound_by_rents(search: Search, stage: Clock) -> list[float]:
    """Raises the search's bound, and returns the rent of each node's capacity. Floating point only chooses them."""
    trees = search.problem.trees
    depth = trees[0].from_root([1] * len(trees[0].parent))
    search.tick()
    market = Market.of(search.problem)
    mean = min(search.cost, market.dearest) / max((market.requests * market.work).sum(), 1)
    if sum(depth) * len(trees) > MOST_ROUTES:  # a guess: the higher the node, the more would like to use it
        return [mean * (1 - each / max(depth)) for each in depth]
    search.tick()
    placer = Uncapacitated(search.problem, search.policy)
    rents = _ascend(Market(*(np.ascontiguousarray(array, float) for array in market)), placer, mean, stage)
    fine = market._replace(cost=market.cost * ONE, read_cost=market.read_cost * ONE)
    total, _ = fine.respond(placer, np.frompyfunc(int, 1, 1)(rents * ONE))
    if total < math.inf:
        search.raise_bound(sum(tree.access_cost for tree in trees) + math.ceil(Fraction(total, ONE)))
    return list(map(float, rents[:, -1]))


def _ascend(market: Market, placer: Uncapacitated, mean: float, stage: Clock) -> Array:
    """The best rents found by raising those of exceeded limits and lowering the others, each at its own pace (Adam)."""
    nodes, objects = market.cost.shape
    best = rents = drift = spread = np.zeros((nodes, objects + 1))
    highest = -math.inf
    for progress in stage.progress(min(MOST_STEPS, 4 * rents.size)):
        bound, excess = market.respond(placer, rents)
        if bound > highest:
            highest, best = bound, rents
        drift = MOMENTUM * drift + (1 - MOMENTUM) * excess
        spread = MEMORY * spread + (1 - MEMORY) * excess**2
        stride = mean * FIRST_STRIDE * (LAST_STRIDE / FIRST_STRIDE) ** progress
        rents = np.maximum(rents + stride * drift / np.sqrt(spread + 1e-9), 0)
    return best
