"""One broken placement for each rule of servers, disks and budgets, and what they add to the storage cost."""

from fractions import Fraction

import pytest

from replica_dsl import loads
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.placement import violations
from replica_solvers.model import Assignment, Placement, Policy, Replica, ServerCount

SERVERS = """
server small capacity=2 disk=1 cost=3
server large capacity=5 disk=4 cost=7
server vast capacity=unlimited cost=50
"""


def served_at_n(requests, servers=(), idle=()):
    return Placement(
        (Replica("n", requests), *(Replica(node, 0) for node in idle)),
        (Assignment("n", "n", requests),),
        tuple(ServerCount("n", *row) for row in servers),
    )


def broken(text, placement):
    return [fault.rule for fault in violations(loads(SERVERS + text), Policy.MULTIPLE, placement)]


@pytest.mark.parametrize(
    ("keys", "servers", "expected"),
    [
        ("slots=2", [("small", 2)], []),
        ("slots=2", [("small", 1), ("large", 1)], []),
        ("slots=2", [("vast", 1)], []),
        ("slots=2", [("small", 1)], ["capacity"]),
        ("slots=2", [("small", 1), ("vast", 0)], ["capacity"]),
        ("slots=2", [], ["capacity", "disk"]),
        ("slots=2 installed.large=1", [], ["capacity", "disk"]),
        ("slots=2", [("small", 2), ("large", 1)], ["slots"]),
        ("slots=2 slots.small=1", [("small", 2)], ["slots"]),
        ("slots=2 slots.large=0 installed.large=1", [("large", 1)], ["slots"]),
        ("slots=2", [("large", 2), ("small", 1), ("vast", -1)], ["slots"]),
        ("slots=2", [("large", Fraction(3, 2))], ["slots"]),
        ("slots=2 installed.small=1", [("small", 1), ("small", 1)], ["duplicate"]),
        ("slots=2", [("large", 1), ("tiny", 1)], ["server"]),
        ("capacity=3", [("large", 1)], ["slots", "capacity"]),
    ],
)
def test_each_fault_in_the_servers_is_named(keys, servers, expected):
    assert broken(f"node n {keys} requests=4", served_at_n(4, servers)) == expected


def test_servers_on_an_unknown_node_are_named():
    placement = served_at_n(1)._replace(servers=(ServerCount("x", "small", 1),))
    assert broken("budget storage=9 node n capacity=1 requests=1", placement) == ["name"]


def test_an_idle_replica_needs_a_server():
    assert broken("node n capacity=1 requests=1 { node m slots=1 pinned=true }", served_at_n(1, idle="m")) == ["disk"]


@pytest.mark.parametrize(
    ("keys", "servers", "expected"),
    [
        ("capacity=1 disk=2.5", [], []),
        ("capacity=1 disk=2.499999999", [], ["disk"]),
        ("slots=3", [("small", 3)], []),
        ("slots=3", [("small", 2)], ["disk"]),
        ("slots=3", [("large", 1), ("small", 1)], []),
    ],
)
def test_objects_share_a_disk_by_their_space(keys, servers, expected):
    replicas = (Replica("n", 0, "a"), Replica("n", 0, "b"))
    placement = Placement(replicas, (), tuple(ServerCount("n", *row) for row in servers))
    assert broken(f"object a space=2 object b space=0.5 node n {keys}", placement) == expected


def test_a_node_of_no_capacity_cannot_serve_even_what_takes_no_work():
    placement = Placement((Replica("n", 0, "a"),), (Assignment("n", "n", 1, "a"),))
    assert broken("object a work=0 node n capacity=0 requests=1", placement) == ["capacity"]


TWO_SITES = """
minimize storage=10
object a object b
node n slots=3 installed.small=1 installed.large=2 setup=100 cost=1000 cost.b=2000 {
  node m capacity=1 cost=0 setup=20 pinned.a=true
  node unused slots=1 setup=500
}
"""
HELD = Placement(
    (Replica("n", 0, "a"), Replica("n", 0, "b"), Replica("m", 0, "a")),
    (),
    (ServerCount("n", "small", 3), ServerCount("n", "large", 0), ServerCount("unused", "large", 1)),
)
STORAGE = 1000 + 2000 + 100 + 20 + 2 * 3 + 7


def test_storage_is_the_replicas_the_setup_of_their_nodes_and_the_servers_bought():
    assert cost_terms(loads(SERVERS + TWO_SITES), HELD).storage == 10 * STORAGE


@pytest.mark.parametrize(
    ("budget", "expected"),
    [(f"storage={STORAGE} sites=2", []), (f"storage={STORAGE - 1}", ["budget"]), ("sites=1", ["budget"])],
)
def test_a_budget_limits_storage_before_its_weight_and_the_nodes_that_hold_a_replica(budget, expected):
    assert broken(f"budget {budget} {TWO_SITES}", HELD) == expected


def test_a_share_scales_plain_requests_alone_and_rounds_up():
    text = "object a share=0.000000005 object b share=3 node n capacity=9 requests=0.5 requests.b=2"
    for amount, expected in (Fraction(3, 10**9), []), (Fraction(2, 10**9), ["demand"]):
        replicas = (Replica("n", amount, "a"), Replica("n", 2, "b"))
        rows = (Assignment("n", "n", amount, "a"), Assignment("n", "n", 2, "b"))
        assert broken(text, Placement(replicas, rows)) == expected
