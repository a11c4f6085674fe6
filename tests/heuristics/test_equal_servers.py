import random

import pytest

from replica_dsl import solve
from replica_solvers.heuristics.equal_servers import pass_1, pass_2
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Status, Unsupported
from replica_solvers.problem.lowering import lower
from tests.exhaustive import optimum


def equal_tree(seed, most_nodes):
    rng = random.Random(seed)
    capacity, cost = rng.choice([0, 3, 4, 4, 5, 5, 6, UNLIMITED]), rng.choice([0, 1, 1, 7])
    nodes = []
    for index in range(rng.randint(1, most_nodes)):
        parent = rng.choice(nodes).name if nodes else None
        nodes.append(Node(name=f"n{index}", parent=parent, capacity=capacity, cost=cost))
    clients = [Client(name=f"c{node.name}", parent=node.name, requests=rng.choice([0, 1, 2, 3, 6])) for node in nodes]
    return Instance((*nodes, *clients))


def test_it_proves_what_exhaustive_search_finds():
    statuses = set()
    for seed in range(250):
        instance = equal_tree(seed, most_nodes=6)
        result = solve(instance, method="three-pass")
        assert result.cost == optimum(instance, "multiple")
        statuses.add(result.status)
    assert statuses == {Status.OPTIMAL, Status.INFEASIBLE}


def test_pass_2_always_takes_a_free_node_of_greatest_useful_flow():
    steps = 0
    for seed in range(100):
        tree = lower(equal_tree(seed, most_nodes=30)).tree
        flow, replicas = pass_1(tree)
        choices = pass_2(tree, flow, replicas)
        while tree.capacity[0]:
            useful = {node: min(flow[up] for up in tree.path(node)) for node in tree.nodes if node not in replicas}
            chosen, amount = next(choices, (None, 0))
            assert amount == max(useful.values(), default=0) == useful.get(chosen, 0)
            if chosen is None:
                break
            steps += 1
    assert steps > 100


@pytest.mark.parametrize(
    ("node_keys", "client_keys", "reason"),
    [
        ({"capacity": 6}, {}, '"a" and "b" differ in capacity'),
        ({"cost": 2}, {}, '"a" and "b" differ in cost'),
        ({"bandwidth": 3}, {}, "cannot honour bandwidth"),
        ({}, {"qos": 1}, "cannot honour qos"),
    ],
)
def test_it_refuses_anything_but_equal_servers_without_limits(node_keys, client_keys, reason):
    nodes = Node(name="a", capacity=5, cost=1), Node(name="b", parent="a", **{"capacity": 5, "cost": 1} | node_keys)
    with pytest.raises(Unsupported, match=reason):
        solve(Instance((*nodes, Client(name="c", parent="b", requests=1, **client_keys))), method="three-pass")


def test_it_refuses_a_stricter_policy():
    with pytest.raises(Unsupported, match="places under multiple"):
        solve(equal_tree(1, most_nodes=3), "upwards", method="three-pass")
