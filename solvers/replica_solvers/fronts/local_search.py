"""Local search for an Upwards assignment to given replicas that leave almost no slack, as in bin packing.

The two highest replicas stay empty, and the clients that no other replica holds wait in a pool. Each replica in turn
solves a small knapsack over its own clients and the pool's. Waiting raises a client's value, so awkward clients get
placed and handy ones come free, until the pool fits in those two replicas. It proves nothing, and `work` caps its time.
"""

import random
from collections.abc import Mapping

from replica_solvers.control.clock import Tick
from replica_solvers.fronts.assignment import assign
from replica_solvers.fronts.backtracking import Opened
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.problem.lowered import Choice
from replica_solvers.problem.plan import Plan

KNAPSACK_STATES = 256

Load = tuple[int, float, tuple[int, ...]]  # its size, its value, and its demands


def repack(tree: PreparedTree, replicas: Mapping[int, Choice], work: int, tick: Tick) -> Plan | None:
    """A valid plan on these replicas, if about `work` looks at a client find one. Equal input gives equal output."""
    rng, sample = random.Random(work), tree.parameters.pool_sample
    sizes = [demand.requests for demand in tree.tree.demands]
    largest = max(sizes)
    values = fair = [size * (1 + tree.parameters.size_bonus * size / largest) for size in sizes]
    top_down = sorted(replicas)
    reserve, traders = top_down[:2], top_down[2:][::-1]
    held: dict[int, tuple[int, ...]] = dict.fromkeys(top_down, ())
    pool = set(range(len(sizes)))
    while work > 0 and traders:
        for node in traders:
            tick()
            offered = [demand for demand in sorted(pool) if tree.can_reach(demand, node)]
            if len(offered) > sample:
                offered = rng.sample(offered, sample)
            work -= 1 + len(pool) // sample + (len(offered) and len(offered) + len(held[node]))
            if work < 0:
                return None
            if offered:
                pool.update(held[node])
                held[node] = _most_valuable([*held[node], *offered], sizes, values, replicas[node].capacity)
                pool.difference_update(held[node])
        if sum(sizes[demand] for demand in pool) <= sum(replicas[node].capacity for node in reserve):
            work -= len(sizes) // 2
            parts = {node: [(sizes[d], tree.deadline[d], sizes[d]) for d in load] for node, load in held.items()}
            if plan := assign(tree, {node: Opened(replicas[node], taken) for node, taken in parts.items()}):
                return plan
        values = [
            value + tree.parameters.value_decay * (base - value) for value, base in zip(values, fair, strict=True)
        ]
        for demand in sorted(pool):
            values[demand] += tree.parameters.value_raise * sizes[demand] * rng.random()
        rng.shuffle(traders)
    return None


def _most_valuable(demands: list[int], sizes: list[int], values: list[float], capacity: int) -> tuple[int, ...]:
    loads: list[Load] = [(0, 0.0, ())]
    for demand in demands:
        more, worth = sizes[demand], values[demand]
        loads += [
            (size + more, value + worth, (*load, demand)) for size, value, load in loads if size + more <= capacity
        ]
        if len(loads) > KNAPSACK_STATES // 4:
            loads = _thinned(loads, capacity // KNAPSACK_STATES + 1)
    return max(loads, key=lambda load: load[1])[2]


def _thinned(loads: list[Load], grain: int) -> list[Load]:
    """The undominated loads, one for each `grain` of size."""
    kept: dict[int, Load] = {}
    best = -1.0
    for load in sorted(loads):
        if load[1] > best:
            best = load[1]
            kept[-(-load[0] // grain)] = load
    return list(kept.values())
