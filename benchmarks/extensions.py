"""How near `auto` comes to a true bound with the extensions of §8.

Run it as `python benchmarks/extensions.py [--only WORD] [--seeds N] [--time-limit S]`.
"""

import argparse
import os
import random
from collections import Counter
from dataclasses import replace
from functools import partial

from trees import tree

from replica_dsl import solve
from replica_solvers.model import Client, Instance, Node, Objective, ObjectType, Policy, Updates


def with_latencies(instance: Instance, rng: random.Random) -> list:
    return [replace(vertex, latency=rng.randint(1, 5)) for vertex in instance.vertices]


def reads_and_pins(size: int, seed: int, policy: Policy) -> Instance:
    """One leaf node in twenty is pinned, and so is the root."""
    instance, rng = tree(size, seed, policy=policy), random.Random(seed)
    inner = {node.parent for node in instance.nodes}
    vertices = [
        replace(v, pinned=v.parent is None or (v.name not in inner and rng.random() < 0.05))
        if isinstance(v, Node)
        else v
        for v in with_latencies(instance, rng)
    ]
    return Instance(tuple(vertices), objective=Objective(storage=1, read=1))


def ten_objects(size: int, seed: int, policy: Policy, kind: str = "mixed") -> Instance:
    """Each request is for one of ten objects, by Zipf's law. A replica of any of them costs the node's capacity."""
    instance, rng = tree(size, seed, policy=policy, kind=kind), random.Random(seed)
    names = [f"o{rank}" for rank in range(1, 11)]

    def split(client: Client) -> Client:
        asked = Counter(rng.choices(names, [1 / rank for rank in range(1, 11)], k=client.requests))
        return replace(client, requests=0, overrides={name: {"requests": count} for name, count in asked.items()})

    return Instance((*instance.nodes, *map(split, instance.clients)), objects=tuple(map(ObjectType, names)))


def writes(size: int, seed: int, policy: Policy, updates: Updates, count: int) -> Instance:
    """The root writes. At 20 writes a link costs nearly as much as a replica; at 3, about a tenth."""
    root, *others = with_latencies(tree(size, seed, policy=policy), random.Random(seed))
    return Instance((replace(root, writes=count), *others), objective=Objective(storage=1, write=1, updates=updates))


FAMILIES = {
    "30,000 vertices, reads and pins": partial(reads_and_pins, 30_000),
    "400 vertices, 10 objects": partial(ten_objects, 400),
    "400 vertices, 10 objects, QoS and bandwidth": partial(ten_objects, 400, kind="limits"),
    "400 vertices, 3 writes, mst": partial(writes, 400, updates=Updates.MST, count=3),
    "400 vertices, 20 writes, mst": partial(writes, 400, updates=Updates.MST, count=20),
    "400 vertices, 20 writes, steiner": partial(writes, 400, updates=Updates.STEINER, count=20),
}


def measure(instance: Instance, policy: Policy, time_limit: float) -> str:
    before = sum(os.times()[:4])
    result = solve(instance, policy, time_limit=time_limit)
    gap = result.status if result.gap is None or result.status == "optimal" else f"{float(result.gap):.2%}"
    cells = result.cost, result.lower_bound, gap, result.basis, f"{result.seconds:.1f}"
    return " | ".join(map(str, cells)) + f" | {sum(os.times()[:4]) - before:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="the rows that contain this text")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    print("| Family | Policy | Seed | Cost | Bound | Gap | Basis | Seconds | CPU seconds |\n" + "|---" * 9 + "|")
    for name, family in FAMILIES.items():
        for policy in Policy:
            for seed in range(1, options.seeds + 1) if options.only in f"{name} | {policy}" else ():
                row = measure(family(seed, policy), policy, options.time_limit)
                print(f"| {name} | {policy} | {seed} | {row} |", flush=True)


if __name__ == "__main__":
    main()
