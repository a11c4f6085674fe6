import random
from dataclasses import replace

import pytest
from hypothesis import given

from replica_dsl import solve
from replica_solvers.methods.table import METHODS
from replica_solvers.model import Client, Instance, Node, Policy, Status, Unsupported
from tests.exhaustive import optimum
from tests.heuristics import pseudocode
from tests.profiles import examples
from tests.strategies import instances, policies, random_instance

EIGHT = ["ctda", "ctdlf", "cbu", "utd", "ubcf", "mtd", "mbu", "mg"]


def paper_tree(seed):
    """Small numbers, so that ties abound."""
    rng = random.Random(seed)
    nodes = []
    for index in range(rng.randint(1, 9)):
        capacity = rng.choice([0, 4, 6, 6, 7, 8, 9, 12])
        parent = rng.choice(nodes[-4:]).name if nodes else None
        nodes.append(Node(name=f"n{index}", parent=parent, capacity=capacity, cost=capacity))
    homes = [rng.choice(nodes[len(nodes) // 3 :]).name for _ in range(rng.randint(1, 2 * len(nodes)))]
    clients = [Client(name=f"c{index}", parent=home, requests=rng.randint(0, 4)) for index, home in enumerate(homes)]
    return Instance((*nodes, *clients))


def assignment(instance, method):
    result = solve(instance, method=method)
    return {(row.client, row.node): row.requests for row in result.assignment} if result.placement else None


def chain(length, capacity=10, **client_keys):
    nodes = [Node(name=f"n{i}", parent=f"n{i - 1}" if i else None, capacity=capacity, cost=1) for i in range(length)]
    clients = [Client(name=f"c{i}", parent=f"n{i}", requests=3, **client_keys) for i in range(length)]
    return Instance((*nodes, *clients))


@pytest.mark.parametrize("method", EIGHT)
def test_without_limits_each_assigns_exactly_as_its_pseudocode(method):
    found = 0
    for instance in map(paper_tree, range(150)):
        ours = assignment(instance, method)
        assert ours == pseudocode.assignment(instance, method)
        found += ours is not None
    assert 30 < found < 150


@pytest.mark.parametrize("method", ["ctda", "ctdlf"])
def test_with_limits_one_pass_finds_the_servers_of_the_repeated_traversals(method):
    changed = 0
    for seed in range(200):
        rng, plain = random.Random(seed), paper_tree(seed)
        nodes = [replace(node, bandwidth=rng.choice([2, 4, 6, 99])) for node in plain.nodes]
        instance = Instance((*nodes, *(replace(client, qos=rng.choice([1, 2, 3, 9, 9])) for client in plain.clients)))
        ours = assignment(instance, method)
        assert ours == pseudocode.assignment(instance, method)
        changed += ours not in (None, pseudocode.assignment(plain, method))
    assert changed > 20


@pytest.mark.parametrize("method", ["utd", "ubcf", "mtd", "mbu"])
def test_on_long_paths_each_assigns_exactly_as_its_pseudocode(method):
    found = 0
    for rng in map(random.Random, range(12)):
        parents = [None, *(f"n{max(0, index - rng.choice([0, 0, 0, 1]))}" for index in range(19))]
        nodes = [
            Node(name=f"n{i}", parent=above, capacity=rng.randint(5, 14), cost=1) for i, above in enumerate(parents)
        ]
        clients = [Client(name=f"c{i}", parent=f"n{rng.randint(8, 19)}", requests=rng.randint(1, 4)) for i in range(30)]
        ours = assignment(instance := Instance((*nodes, *clients)), method)
        assert ours == pseudocode.assignment(instance, method)
        found += ours is not None
    assert found > 3


@pytest.mark.parametrize("method", EIGHT)
def test_with_limits_each_passes_the_checker_and_proves_nothing(method):
    results = [solve(random_instance(seed, most_nodes=9, most_clients=9), method=method) for seed in range(250)]
    assert {result.status for result in results} == {Status.FEASIBLE, Status.UNKNOWN}
    assert all(result.lower_bound is None for result in results)
    assert all(replica.load for result in results for replica in result.replicas)


@examples(2)
@given(instances())
def test_cbu_and_mg_find_a_placement_whenever_their_policy_has_one(instance):
    for method in "cbu", "mg":
        assert (solve(instance, method=method).cost is None) == (optimum(instance, METHODS[method].policy) is None)


@given(instances(most_nodes=9, most_clients=9), policies)
def test_mixed_best_is_the_best_of_the_heuristics_that_the_policy_allows(instance, policy):
    valid = EIGHT[: {Policy.CLOSEST: 3, Policy.UPWARDS: 5, Policy.MULTIPLE: 8}[policy]]
    costs = {solve(instance, policy, method=method).cost for method in valid} - {None}
    assert solve(instance, policy, method="mb").cost == min(costs, default=None)


@pytest.mark.parametrize("method", EIGHT)
@pytest.mark.parametrize(("node_keys", "client_keys"), [({}, {"qos": 1}), ({"bandwidth": 2}, {})])
def test_a_limit_that_keeps_requests_from_the_root_does_not_defeat_any(method, node_keys, client_keys):
    root = Node(name="root", capacity=100, cost=1)
    edge = Node(name="edge", parent="root", capacity=10, cost=50, **node_keys)
    instance = Instance((root, edge, Client(name="c", parent="edge", requests=5, **client_keys)))
    assert "edge" in {replica.node for replica in solve(instance, method=method).replicas}


def test_mbu_gives_an_exhausted_node_to_the_client_that_cannot_climb():
    nodes = Node(name="root", capacity=9, cost=1), Node(name="edge", parent="root", capacity=5, cost=1)
    clients = Client(name="small", parent="edge", requests=2), Client(name="urgent", parent="edge", requests=5, qos=1)
    assert solve(Instance(nodes + clients), method="mbu").cost == 2


@pytest.mark.parametrize("method", [*EIGHT, "mb", "three-pass"])
@pytest.mark.slow
def test_depth_is_no_obstacle_and_the_clock_is_obeyed(method):
    deep = chain(1500, capacity=3000)
    assert solve(deep, method=method).placement
    assert solve(deep, method=method, time_limit=0).status is Status.UNKNOWN


def test_a_pinned_replica_is_refused_by_name():
    root, *rest = chain(2).vertices
    with pytest.raises(Unsupported, match="ubcf cannot honour pinned"):
        solve(Instance((replace(root, pinned=True), *rest)), method="ubcf")
