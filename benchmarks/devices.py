"""Each device of the solvers, off against on, on a network that it is for. It earns its lines if off is worse.

A cell is the processor time to a proof, or else the gap at the time limit. The two runs follow each other at once, so
that a change in the machine's speed is not taken for an effect.
"""

import argparse
import logging
import random
import time

import designs
from extensions import ten_objects, writes
from operators import catalogue, one_service
from trees import chain, packing, star, tree

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_solvers.control.clock import Options
from replica_solvers.control.memory import collector_paused, process_owned
from replica_solvers.control.parameters import DEFAULTS
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Policy, Updates

UPWARDS, MULTIPLE = Policy.UPWARDS, Policy.MULTIPLE


def star_below(capacity):
    """About 150,000 requests, below an origin that costs two thirds of what all the leaves do."""
    rng, vertices = random.Random(2), [Node(name="origin", capacity=capacity, cost=100_000)]
    for leaf in range(3000):
        requests, cost = rng.choice([40, 50, 60]), rng.randint(1, 100)
        vertices.append(Node(name=f"n{leaf}", parent="origin", capacity=requests, cost=cost))
        vertices.append(Client(name=f"c{leaf}", parent=f"n{leaf}", requests=requests))
    return Instance(tuple(vertices))


def of_kind(kind, size, policy):
    return f"`{kind}`, {size:,}", policy, lambda: tree(size, 1, 0.4, policy, kind)


def designed(name):
    return name, MULTIPLE, lambda: designs.NETWORKS[name](1)


SMALL_CATALOGUE = "3 regions, 200 titles", MULTIPLE, lambda: catalogue(1, 3, 200)
NETWORKS = {
    "beam_search": of_kind("mixed", 4000, UPWARDS),
    "pruning": of_kind("deep", 400, UPWARDS),
    "merging": of_kind("wide-numbers", 4000, MULTIPLE),
    "reduced_cost_greedy": ("A chain of 100,000 nodes", UPWARDS, lambda: chain(100_000, policy=UPWARDS)),
    "local_search": ("Bin packing, 45 clients", UPWARDS, lambda: packing(45)),
    "subtree_reuse": of_kind("wide-numbers", 10_000, MULTIPLE),
    "state_aggregation": ("A star of 3,000 nodes, with an unlimited origin", MULTIPLE, lambda: star_below(UNLIMITED)),
    "splittable_first": ("`isp-10-limits`", UPWARDS, lambda: one_service(1, 10, limits=True)),
    "join_order": ("A star of 30,000 nodes", UPWARDS, lambda: star(30_000, policy=UPWARDS)),
    "branching_depth": ("A star of 3,000 nodes, with an expensive origin", MULTIPLE, lambda: star_below(130_000)),
    "multipliers": SMALL_CATALOGUE,
    "catalogue_beam": SMALL_CATALOGUE,
    "region_branching": ("`catalogue-10-1000`", MULTIPLE, lambda: catalogue(1, 10, 1000)),
    "whole_servers": designed("18 sites, 6,000 titles"),
    "object_by_object": ("`rivals-1000`", UPWARDS, lambda: ten_objects(1000, 1, UPWARDS)),
    "neighbourhoods": ("2,000 vertices, 20 writes", UPWARDS, lambda: writes(2000, 1, UPWARDS, Updates.STEINER, 20)),
    "most_to_round": ("`rivals-400`", UPWARDS, lambda: ten_objects(400, 1, UPWARDS)),
    "vector_labels": designed("10 regions, a site lost"),
    "site_branching": designed("A mesh of 200, with servers"),
    "mesh_neighbourhoods": designed("A mesh of 1,000, with servers"),
}


def run(instance, policy, time_limit, parameters=DEFAULTS):
    with process_owned(), collector_paused():
        started = time.process_time()
        result = solve_checked(
            instance, rpl.Policy(policy), "auto", Options(time_limit=time_limit, parameters=parameters)
        )
        seconds = time.process_time() - started
    if result.status == "optimal":
        return f"{seconds:.2f} s"
    return "none" if result.gap is None else f"gap {float(result.gap):.3%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("devices", nargs="*", default=list(NETWORKS), help=f"of {', '.join(NETWORKS)}")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    logging.disable()
    rpl.solve(tree(2000, policy=MULTIPLE))  # the first run would pay for the imports
    print("| Device | Network | Policy | Off | On |\n|---|---|---|---|---|")
    for device in options.devices:
        name, policy, build = NETWORKS[device]
        on = run(build(), policy, options.time_limit)
        off = run(build(), policy, options.time_limit, DEFAULTS.tuned(**{device: 0}))
        print(f"| `{device}` | {name} | {policy} | {off} | {on} |", flush=True)


if __name__ == "__main__":
    main()
