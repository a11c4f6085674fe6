"""Puts the integer solver to tight instances that are built around a known placement.

Capacities are filled to the last unit, and `work`, `size` and requests range from small to wide. A result is false if
it says "infeasible", or gives a bound above the planted cost. No exact method confirms the solver here, unless
`--confirmed` is given, so that the rule for trusting it is tested alone. Exits with 1 if any result is false.
"""

import argparse
import logging
import random
import sys
from collections import Counter
from typing import NamedTuple

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_solvers.control.clock import Options
from replica_solvers.control.parameters import DEFAULTS
from replica_solvers.mip import solver_process
from replica_solvers.model import UNLIMITED, Client, Instance, Node, ObjectType, Policy

MAGNITUDES = (1, 10, 100, 1_000, 5_000, 30_000, 150_000, 10**7)


class Planted(NamedTuple):
    instance: Instance
    policy: Policy
    cost: int


def planted(seed: int) -> Planted:
    rng = random.Random(f"planted/{seed}")
    policy, typical = rng.choice(list(Policy)), rng.choice(MAGNITUDES[1:])

    def about(magnitude: int) -> int:
        return rng.choice([max(1, magnitude + rng.randint(-3, 9)), rng.randint(1, 2 * magnitude), rng.randint(1, 3)])

    weight = rng.choice([1, 1, rng.choice(MAGNITUDES[:-1])])
    kinds = [ObjectType(f"o{k}", size=about(weight), work=about(weight)) for k in range(rng.choice([1, 2, 2, 3]))]
    count = rng.randint(2, 5)
    parent = [None, *(rng.randrange(max(0, node - 2), node) for node in range(1, count))]
    service = [rng.choice([0, 1, 2]) for _ in parent] if rng.random() < 0.3 else [0] * count
    holders = {kind: {0, *rng.sample(range(count), rng.randint(0, count))} for kind in kinds}

    load, traffic, used, clients = [0] * count, [0] * count, set(), []
    for number in range(rng.randint(3, 10)):
        kind, requests, path = rng.choice(kinds), about(typical), [rng.randrange(count // 2, count)]
        while path[-1]:
            path.append(parent[path[-1]])
        places = [place for place, node in enumerate(path) if node in holders[kind]]
        first = rng.randint(0, requests) if policy is Policy.MULTIPLE else requests
        shares = [
            (places[0] if policy is Policy.CLOSEST else rng.choice(places), each)
            for each in (first, requests - first)
            if each
        ]
        for place, amount in shares:
            used.add((path[place], kind))
            load[path[place]] += amount * kind.work
            for node in path[:place]:
                traffic[node] += amount * kind.size
        qos = max(1 + place + service[path[place]] for place, _ in shares) if rng.random() < 0.3 else UNLIMITED
        clients.append(
            Client(name=f"c{number}", parent=f"n{path[0]}", qos=qos, overrides={kind.name: {"requests": requests}})
        )

    dearest, has_way_out = rng.choice([40, 40, 10**6, 10**9]), rng.random() < 0.5
    nodes = [
        Node(
            name=f"n{node}",
            parent=f"n{parent[node]}" if node else "top" if has_way_out else None,
            capacity=load[node],
            cost=rng.randint(1, dearest),
            service=service[node],
            bandwidth=traffic[node] if node and rng.random() < 0.3 else UNLIMITED,
        )
        for node in range(count)
    ]
    way_out = [Node(name="top", capacity=10 * sum(load), cost=20 * dearest)] * has_way_out  # a solver's false optimum
    instance = Instance((*way_out, *nodes, *clients), objects=tuple(kinds))
    return Planted(instance, policy, sum(nodes[node].cost for node, _ in used))


def is_false(result, cost: int) -> bool:
    return result.status == "infeasible" or (result.lower_bound or 0) > cost


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--solver", help="such as COIN_CMD")
    parser.add_argument("--confirmed", action="store_true")
    options = parser.parse_args()
    logging.disable()
    outcomes, false = Counter(), []
    parameters = DEFAULTS if options.confirmed else DEFAULTS.tuned(confirmation_seconds=0)
    with solver_process():
        for seed in range(options.first, options.first + options.count):
            instance, policy, cost = planted(seed)
            result = solve_checked(
                instance,
                rpl.Policy(policy),
                "ilp",
                Options(time_limit=20, solver=options.solver, parameters=parameters),
            )
            outcomes[f"{result.status}, {result.basis}"] += 1
            if is_false(result, cost):
                false.append(seed)
                print(
                    f"Seed {seed}: {result.status} with a bound of {result.lower_bound}; planted at {cost}", flush=True
                )
    print("| Outcome | Instances |\n|---|---|")
    print(
        *(f"| {name} | {count:,} |" for name, count in sorted(outcomes.items())), f"| false | {len(false)} |", sep="\n"
    )
    return 1 if false else 0


if __name__ == "__main__":
    sys.exit(main())
