"""Local search for an Upwards assignment to given replicas, where they leave almost no slack, as in bin packing.

The two highest replicas stay empty, and the clients that no other replica holds wait in a pool. Each replica in
turn trades with the pool for the most valuable load. Waiting raises a client's value, so awkward clients get
placed and handy ones come free, until the pool fits in those two replicas.
"""

import random
from collections.abc import Callable, Collection

from replica_solvers.fronts.assign import assign
from replica_solvers.fronts.site import Site
from replica_solvers.plan import Plan

RESERVE = 2
POOL_SAMPLE = 24
RAISE = 0.003  # of a waiting client's size, at most, in each pass
DECAY = 0.05  # of what it has gained
SIZE_BONUS = 0.02  # between equal loads, prefer the one with larger clients

Load = tuple[int, float, tuple[int, ...]]  # its size, its value, and its demands


def repack(site: Site, replicas: Collection[int], work: int, tick: Callable[[], None]) -> Plan | None:
    """A valid plan on these replicas, if about `work` looks at a client find one. Equal input gives equal output."""
    rng = random.Random(work)
    sizes = [demand.requests for demand in site.tree.demands]
    largest = max(sizes)
    values = fair = [size * (1 + SIZE_BONUS * size / largest) for size in sizes]
    top_down = sorted(replicas)
    reserve, traders = top_down[:RESERVE], top_down[RESERVE:][::-1]
    held: dict[int, tuple[int, ...]] = dict.fromkeys(top_down, ())
    pool = set(range(len(sizes)))
    while work > 0 and traders:
        for node in traders:
            tick()
            offered = [demand for demand in sorted(pool) if site.can_reach(demand, node)]
            if len(offered) > POOL_SAMPLE:
                offered = rng.sample(offered, POOL_SAMPLE)
            work -= 1 + len(pool) // POOL_SAMPLE + (len(offered) and len(offered) + len(held[node]))
            if work < 0:
                return None
            if offered:
                pool.update(held[node])
                held[node] = _most_valuable([*held[node], *offered], sizes, values, site.capacity[node])
                pool.difference_update(held[node])
        if sum(sizes[demand] for demand in pool) <= sum(site.capacity[node] for node in reserve):
            work -= len(sizes) // 2
            taken = {node: [(sizes[d], site.deadline[d], sizes[d]) for d in load] for node, load in held.items()}
            if plan := assign(site, taken):
                return plan
        values = [value + DECAY * (base - value) for value, base in zip(values, fair, strict=True)]
        for demand in sorted(pool):
            values[demand] += RAISE * sizes[demand] * rng.random()
        rng.shuffle(traders)
    return None


def _most_valuable(demands: list[int], sizes: list[int], values: list[float], capacity: int) -> tuple[int, ...]:
    loads: list[Load] = [(0, 0.0, ())]
    for demand in demands:
        more, worth = sizes[demand], values[demand]
        loads += [
            (size + more, value + worth, (*load, demand)) for size, value, load in loads if size + more <= capacity
        ]
        if len(loads) > 64:
            loads = _thinned(loads, capacity // 256 + 1)
    return max(loads, key=lambda load: load[1])[2]


def _thinned(loads: list[Load], grain: int) -> list[Load]:
    """The loads that no smaller one is worth as much as, one for each `grain` of size."""
    kept: dict[int, Load] = {}
    best = -1.0
    for load in sorted(loads):
        if load[1] > best:
            best = load[1]
            kept[-(-load[0] // grain)] = load
    return list(kept.values())
