"""The listed mixes are just the undominated ones among all that fit."""

import random
from itertools import product

from replica_dsl.checker.mixes import parts_of, useful_mixes
from replica_solvers.model import UNLIMITED, Instance, Node, ServerType


def every_mix(servers, node, load, space):
    for counts in product(*(range(node.most_servers(server.name) + 1) for server in servers)):
        if sum(counts) <= node.slots:
            held = [(server, count) for server, count in zip(servers, counts, strict=True) if count]
            yield (
                sum(max(0, count - node.installed.get(server.name, 0)) * server.cost for server, count in held),
                min(load, sum(count * server.capacity for server, count in held)),
                min(space, sum(count * server.disk for server, count in held)),
            )


def test_the_mixes_are_the_pareto_front_of_price_capacity_and_disk():
    for seed in range(150):
        rng, amounts = random.Random(seed), [*range(8), UNLIMITED]
        servers = tuple(ServerType(name, rng.choice(amounts), rng.randint(0, 6), rng.choice(amounts)) for name in "xyz")
        slots, load, space = rng.randint(0, 7), rng.randint(1, 30), rng.randint(0, 30)
        limits, installed = ({rng.choice("xyz"): rng.randint(0, slots)} for _ in range(2))
        node = Node(name="n", slots=slots, slots_by_type=limits, installed=installed)
        fitting = set(every_mix(servers, node, load, space))
        front = [
            a for a in fitting if not any(b != a and b[0] <= a[0] and b[1] >= a[1] and b[2] >= a[2] for b in fitting)
        ]
        listed = useful_mixes(parts_of(Instance((node,), servers=servers), node), load, space, lambda: None)
        assert sorted(mix[:3] for mix in listed) == sorted(front), seed
