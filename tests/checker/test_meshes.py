"""Placements on meshes: the paths, forged placements, and the costs, by hand and against exhaustive search."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from replica_dsl import certify, loads, verify
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.design import violations
from replica_dsl.checker.failures import outages
from replica_dsl.checker.paths import Paths
from replica_dsl.checker.usage import greatest_loads, usages
from replica_dsl.verifying.formal.network import refuse_unless_specified
from replica_solvers.model import Assignment, Failover, Placement, Policy, Reach, Replica, Unsupported
from tests import exhaustive
from tests.strategies import LIMITS, random_instance

RING = """
reach anywhere
default node capacity=10 cost=1
node top { node east { node south bandwidth=4 } node west }
link west to=south bandwidth=5 transit=2
client c parent=south requests=4
client d parent=west requests=3
"""


def rows(text):
    return tuple(Assignment(client, node, int(amount)) for client, node, amount in map(str.split, text.split(",")))


def placed(instance, holders, text, **failovers):
    assignment = rows(text)
    load = greatest_loads(instance, assignment)
    replicas = tuple(Replica(node, load.get((node, None), 0)) for node in holders.split())
    changes = tuple(Failover(node=node, scenario=None, assignment=rows(each)) for node, each in failovers.items())
    return Placement(replicas, assignment, failovers=changes)


def faults(text, policy, *placement, **failovers):
    instance = loads(text)
    return [each.message for each in violations(instance, Policy(policy), placed(instance, *placement, **failovers))]


def test_paths_are_the_first_of_all_paths():
    for seed in range(150):
        instance = random_instance(seed, ["mesh"], most_nodes=7)
        paths = Paths(instance)
        for vertex in instance.vertices:
            routes = exhaustive.routes_of(instance, vertex.name)
            assert {
                node: (paths.distance(vertex.name, node), paths.hops(vertex.name, node)) for node in routes
            } == routes
            some = [node.name for node in instance.nodes[seed % 2 :: 2]] or list(routes)
            assert routes[paths.nearest(vertex.name, some)][0] == min(routes[node][0] for node in some)


def test_ties_are_broken_from_the_sender_on():
    paths = Paths(
        loads("""reach anywhere default node capacity=1 node s node a parent=s node b parent=s
        node x parent=b node y parent=a node t parent=x link y to=t""")
    )
    assert paths.hops("s", "t") == [("s", "a"), ("a", "y"), ("y", "t")]
    assert paths.hops("t", "s") == [("t", "x"), ("x", "b"), ("b", "s")]


def test_no_path_passes_through_a_client_and_distances_are_exact():
    text = "node a capacity=1 { node b capacity=1 latency=1e15 client c requests=1 latency=1e-9 } link c to=b latency=0"
    paths = Paths(loads(f"reach anywhere {text}"))
    assert (paths.distance("a", "b"), paths.distance("c", "a")) == (10**15, Fraction(1, 10**9))


@pytest.mark.parametrize(
    ("more", "policy", "holders", "assignment", "fault"),
    [
        ("", "closest", "west", "c west 4, d west 3", None),
        ("", "closest", "east west", "c east 4, d west 3", None),
        ("", "closest", "east west", "c west 4, d west 3", None),
        ("", "closest", "top west", "c top 4, d west 3", "c is served by top, and the replica on west is nearer"),
        ("", "upwards", "top west", "c top 4, d west 3", None),
        ("", "closest", "east west", "c east 2, c west 2, d west 3", "c is split between east and west"),
        ("", "multiple", "west", "c east 4, d west 3", "east serves requests but holds no replica"),
        ("", "multiple", "west", "c west 3, d west 3", "c makes 4 requests, and 3 are served"),
        ("", "multiple", "west", "c west 4, d west 3, e west 0", 'no client is named "e"'),
        ("", "multiple", "south west", "c west 4, d south 3", None),  # 7 in all, but each direction apart
        ("client e parent=south requests=2", "upwards", "west", "c west 4, d west 3, e west 2", "west carries 6"),
        ("client e parent=south requests=1", "upwards", "top", "c top 4, d top 3, e top 1", "south to east carries 5"),
        ("client e parent=east requests=5", "upwards", "south top", "c top 4, d top 3, e south 5", "east to south"),
        ("client e parent=east requests=1 qos=2", "upwards", "west", "c west 4, d west 3, e west 1", "e in 3, over"),
        ("client e parent=top requests=1 qos=1 link e to=west", "upwards", "west", "c west 4,d west 3,e west 1", None),
    ],
)  # fmt: skip
def test_forged_placements(more, policy, holders, assignment, fault):
    found = faults(RING + more, policy, holders, assignment)
    assert (not found) if fault is None else fault in found[0]


def test_links_are_unused_under_reach_ancestors():
    tree = RING.replace("anywhere", "ancestors")
    assert "west is not on the way from c to the root" in faults(tree, "upwards", "west", "c west 4, d west 3")


@pytest.mark.parametrize(
    ("more", "policy", "failovers", "fault"),
    [
        ("", "closest", {"south": "c west 4", "west": "d south 3"}, None),
        ("", "closest", {"south": "c west 4", "west": "d top 3"}, None),
        ("", "closest", {"south": "c top 4", "west": "d top 3"}, "the replica on west is nearer"),
        ("", "upwards", {"south": "c top 4", "west": "d top 3"}, None),
        ("", "closest", {"south": "c west 4"}, "when west fails, no failover says"),
        ("", "multiple", {"south": "c west 4"}, "when west fails, no failover says"),
        ("", "multiple", {"south": "c south 4", "west": "d top 3"}, "south serves requests but holds no replica"),
        ("", "multiple", {"south": "c north 4", "west": "d top 3"}, 'no node is named "north"'),
        ("default client qos=2", "upwards", {"south": "c top 4", "west": "d top 3"}, "top answers c in 3"),
        ("default node bandwidth=2", "upwards", {"south": "c west 4", "west": "d top 3"}, "west to top carries 3"),
        ("default client bandwidth=4 link c to=west bandwidth=3", "upwards", {"south": "c west 4", "west": "d top 3"},
         "when south fails, the link from c to west carries 4"),
    ],
)  # fmt: skip
def test_forged_failovers(more, policy, failovers, fault):
    found = faults(f"{RING} survive site {more}", policy, "south west top", "c south 4, d west 3", **failovers)
    assert (not found) if fault is None else fault in found[0]


def test_traffic_is_by_link_and_direction():
    instance = loads(RING + "survive site minimize storage=1 read=1")
    placement = placed(instance, "south west", "c west 4, d south 3", south="d west 3", west="c south 4")
    both_ways = {("c", "south"): 4, ("south", "west"): 4, ("d", "west"): 3, ("west", "south"): 3}
    assert usages(instance, placement.assignment)[None].hop_traffic() == both_ways
    during = {each.node: each.hop_traffic() for each in outages(instance, Policy.UPWARDS, placement)}
    assert during == {"south": {("west", "south"): 0}, "west": {("south", "west"): 0}}
    terms = cost_terms(instance, placement)
    assert (terms.storage, terms.read, terms.transit) == (2, 14, 8)


def test_the_cheapest_placement_that_passes_is_the_optimum():
    features, feasible = [*LIMITS, "mesh", "read", "service", "late", "transit", "pinned"], 0
    for seed, policy in product(range(40), [Policy.CLOSEST, Policy.UPWARDS]):
        instance = random_instance(seed, features, most_nodes=3, most_clients=2)
        nodes, senders = [node.name for node in instance.nodes], [each for each in instance.vertices if each.requests]
        pinned, costs = {node.name for node in instance.nodes if node.pinned}, []
        for servers in product(nodes, repeat=len(senders)) if len(senders) < 4 else ():
            assignment = [Assignment(v.name, node, v.requests) for v, node in zip(senders, servers, strict=True)]
            load = greatest_loads(instance, assignment)
            placement = Placement([Replica(n, load.get((n, None), 0)) for n in {*servers, *pinned}], assignment)
            if not violations(instance, policy, placement):
                costs.append(cost_terms(instance, placement).total)
        assert len(senders) >= 4 or min(costs, default=None) == exhaustive.optimum(instance, policy), seed
        feasible += bool(costs)
    assert feasible > 30


def test_write_cost_is_refused_by_name():
    instance = loads(RING + "minimize storage=1 write=1 default client writes=1")
    placement = placed(instance, "top", "c top 4, d top 3")
    assert not violations(replace(instance, reach=Reach.ANCESTORS), Policy.UPWARDS, placement)
    for check in lambda: violations(instance, Policy.UPWARDS, placement), lambda: cost_terms(instance, placement):
        with pytest.raises(Unsupported, match="write under reach anywhere"):
            check()


@pytest.mark.parametrize(
    "more", ["", "scenario a scenario b growth=0.5 budget late=1% default client qos=2", "object x object y size=0"]
)
def test_the_proof_for_a_tree_says_nothing_of_its_mesh(more):
    tree = loads(f"""{more} node top capacity=9 cost=9 {{
      node a capacity=9 cost=1 latency=5 {{ client c requests=2 qos=2 }}
      node b capacity=9 cost=1 latency=5 {{ client d requests=2 qos=2 }}
    }} link a to=b""")
    certificate = certify(tree, "multiple", proof="fronts")
    assert certificate.status == "optimal"
    assert verify(tree, certificate)
    with pytest.raises(Unsupported, match="reach"):
        verify(tree, certificate, reach="anywhere")


def test_coq_refuses_a_mesh_by_name():
    with pytest.raises(Unsupported, match="reach anywhere"):
        refuse_unless_specified(loads(RING))
