"""The translation leaves out mixes of servers, and is trusted to leave out none that matters."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from replica_dsl import loads
from replica_dsl.verifying.formal.network import NOTHING, CoqNetwork
from replica_solvers.model import UNLIMITED, Instance, Node, ObjectType, ServerType
from tests.exhaustive import mixes


def one_site(seed):
    rng = random.Random(seed)
    capacities, disks = [0, 1, 2, 3, 5, 8, Fraction(5, 2), UNLIMITED], [0, 1, 1, 2, UNLIMITED]
    servers = [ServerType(name, rng.choice(capacities), rng.randint(0, 9), rng.choice(disks)) for name in "wxyz"]
    slots = rng.randint(0, 5)
    node = Node(name="n", slots=slots, requests=rng.randint(0, 25), cost=rng.randint(0, 2), setup=rng.randint(0, 2))
    limited = {server.name: rng.randint(0, 2) for server in rng.sample(servers, rng.randint(0, 3))}
    node = replace(node, slots_by_type=limited, installed={rng.choice("wxyz"): rng.randint(0, slots)})
    kind = ObjectType("a", work=rng.choice([1, 1, 2, Fraction(1, 2)]), space=rng.randint(0, 4))
    return Instance((node,), objects=(kind,), servers=tuple(servers))


def test_every_load_has_the_least_price_that_a_brute_force_finds():
    for instance in map(one_site, range(300)):
        [node], [kind] = instance.nodes, instance.objects
        listed = [choice for choice in CoqNetwork(instance).choices["n"] if choice != NOTHING]
        every_mix = mixes(instance, node, kind.space)
        for steps in range(node.requests // instance.step + 1):
            load = steps * instance.step * kind.work
            prices = [node.cost + node.setup + price for price, capacity in every_mix if load <= capacity]
            offered = [choice.price for choice in listed if steps <= choice.capacity]
            assert min(offered, default=None) == min(prices, default=None), (instance, node)


def test_a_node_shows_its_mixes_up_to_the_first_that_serves_its_whole_subtree():
    text = "server small capacity=2 cost=3 server large capacity=5 cost=6 node a slots=3 setup=1 requests=6"
    shown = " ".join(CoqNetwork(loads(text)).definitions().split())
    assert "[ Nothing; Replica 2 4 (* 1, 0 *); Replica 5 7 (* 0, 1 *); Replica 7 10 (* 1, 1 *)]" in shown


def test_listing_the_mixes_can_be_stopped():
    def tick():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        CoqNetwork(one_site(1), tick=tick)
