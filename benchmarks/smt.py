"""How long Z3 takes to settle small trees, and how well it keeps a time limit on large ones.

Run it as `python benchmarks/smt.py [SIZE]`.
"""

import statistics
import sys
import time
from dataclasses import replace
from functools import partial

from trees import KINDS, chain, star, tree

from replica_dsl import solve
from replica_solvers.model import Instance, Node, Objective, ObjectType, Policy, Status, Updates

SEEDS = (1, 2)
LOADS = (0.2, 0.4, 0.6)
TIME_LIMIT = 60
SHORT_LIMIT = 5


def planted(size, policy, kind="mixed"):
    return [tree(size, seed, load, policy, kind) for seed in SEEDS for load in LOADS]


def one_client_each(size, policy, shape):
    return [shape(size // 2, seed, policy, equal) for seed in SEEDS for equal in (False, True)]


def with_traffic(size, policy, updates):
    """Reads and writes cost too."""
    objective = Objective(storage=4, read=1, write=1, updates=updates)
    return [
        Instance(tuple(replace(vertex, writes=1) for vertex in each.vertices), objective=objective)
        for each in planted(size, policy)
    ]


def two_objects(size, policy):
    """Every client asks for both, of nodes with twice the capacity."""
    return [
        Instance(
            tuple(replace(v, capacity=2 * v.capacity) if isinstance(v, Node) else v for v in each.vertices),
            objects=(ObjectType("a"), ObjectType("b")),
        )
        for each in planted(size, policy)
    ]


FAMILIES = {
    **{kind: partial(planted, kind=kind) for kind in KINDS},
    "chain": partial(one_client_each, shape=chain),
    "star": partial(one_client_each, shape=star),
    "mst": partial(with_traffic, updates=Updates.MST),
    "steiner": partial(with_traffic, updates=Updates.STEINER),
    "two objects": two_objects,
}


def settle(instances, policy):
    settled, seconds = 0, []
    for instance in instances:
        started = time.process_time()
        result = solve(instance, policy, method="z3", time_limit=TIME_LIMIT)
        seconds.append(time.process_time() - started)
        settled += result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return f"{settled}/{len(instances)}, {statistics.median(seconds):.1f}, {max(seconds):.1f}"


def overrun(instance, limit):
    started = time.monotonic()
    solve(instance, "upwards", method="z3", time_limit=limit)
    return time.monotonic() - started - limit


def main(size=50):
    print(f"{size} vertices: trees settled in {TIME_LIMIT} s, then median and most seconds of CPU\n")
    print("| Family |", " | ".join(Policy), "|\n|---|---|---|---|")
    for name, family in FAMILIES.items():
        print(f"| {name} |", " | ".join(settle(family(size, policy), policy) for policy in Policy), "|", flush=True)
    print(f"\n| Tree | Seconds past a limit of {SHORT_LIMIT} |\n|---|---|")
    large = {f"{n:,} vertices": partial(tree, n) for n in (400, 4_000, 30_000, 300_000)}
    large |= {f"{shape.__name__} of 100,000 nodes": partial(shape, 100_000) for shape in (chain, star)}
    for name, make in large.items():
        print(f"| {name} | {overrun(make(), SHORT_LIMIT):.1f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
