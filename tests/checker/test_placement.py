"""One broken placement for each rule."""

from fractions import Fraction

import pytest

from replica_dsl import loads
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.placement import violations
from replica_solvers.model import Assignment, Placement, Policy, Replica

NETWORK = loads("""
default node capacity=10 cost=1
node top {
  node left bandwidth=5 { client a requests=4 qos=2  client b requests=3 }
  node right latency=2 { client c requests=4 qos=2 }
}
""")
VALID = [("a", "left", 4), ("b", "left", 3), ("c", "right", 4)]


def placement(rows, idle=()):
    load = dict.fromkeys(idle, 0)
    for _, node, requests in rows:
        load[node] = load.get(node, 0) + requests
    return Placement(tuple(Replica(*row) for row in load.items()), tuple(Assignment(*row) for row in rows))


def broken(candidate, policy="multiple", instance=NETWORK):
    return [(fault.rule, fault.vertex) for fault in violations(instance, Policy(policy), candidate)]


@pytest.mark.parametrize("policy", Policy)
def test_a_valid_placement_breaks_nothing(policy):
    assert broken(placement(VALID), policy) == []


@pytest.mark.parametrize(
    ("rows", "policy", "expected"),
    [
        (VALID[:2], "multiple", [("demand", "c")]),
        ([*VALID, ("c", "right", 1)], "multiple", [("demand", "c")]),
        ([*VALID, ("z", "top", 1)], "multiple", [("name", "z"), ("load", "top")]),
        ([*VALID[:2], ("c", "a", 4)], "multiple", [("name", "a"), ("demand", "c")]),
        ([*VALID[:2], ("c", "left", 4)], "multiple", [("ancestor", "c"), ("demand", "c"), ("load", "left")]),
        ([*VALID[:2], ("c", "top", 4)], "multiple", [("qos", "c")]),
        ([("a", "top", 4), ("b", "top", 3), VALID[2]], "multiple", [("bandwidth", "left")]),
        ([("a", "top", 1), ("a", "left", 3), *VALID[1:]], "multiple", []),
        ([("a", "top", 1), ("a", "left", 3), *VALID[1:]], "upwards", [("split", "a")]),
        ([("a", "top", 4), *VALID[1:]], "upwards", []),
        ([("a", "top", 4), *VALID[1:]], "closest", [("closest", "a")]),
        ([("a", "top", -1), ("a", "left", 5), *VALID[1:]], "multiple", [("share", "a")]),
        ([("a", "top", Fraction(1, 2)), ("a", "left", Fraction(7, 2)), *VALID[1:]], "multiple", [("share", "a")] * 2),
    ],
)
def test_each_fault_in_the_assignment_is_named(rows, policy, expected):
    assert broken(placement(rows), policy) == expected


def test_each_fault_in_the_replicas_is_named():
    (left, right), rows, _ = placement(VALID)
    assert broken(Placement((left,), rows)) == [("replica", "right")]
    assert broken(Placement((left, right, right), rows)) == [("duplicate", "right")]
    assert broken(Placement((left, right._replace(load=1)), rows)) == [("load", "right")]
    assert broken(Placement((left, right, Replica("top", 0, "video")), rows)) == [("object", "top")]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("capacity=3", []),
        ("capacity=2.999999999", [("capacity", "n")]),
        ("capacity=3 service=1", []),
        ("capacity=3 service=1.5", [("qos", "c")]),
    ],
)
def test_limits_hold_exactly(keys, expected):
    instance = loads(f"node n {keys} {{ client c requests=3 qos=2 }}")
    assert broken(placement([("c", "n", 3)]), instance=instance) == expected


def test_a_clients_own_link_has_a_bandwidth():
    instance = loads("node n capacity=3 { client c requests=3 bandwidth=2 }")
    assert broken(placement([("c", "n", 3)]), instance=instance) == [("bandwidth", "c")]


def test_a_pinned_replica_must_be_there_and_is_not_passed_under_closest():
    instance = loads("node top capacity=3 { node n capacity=3 pinned=true requests=1 }")
    assert broken(placement([("n", "top", 1)]), instance=instance) == [("pinned", "n")]
    assert broken(placement([("n", "top", 1)], idle=["n"]), "closest", instance) == [("closest", "n")]


def test_objects_share_capacity_by_their_work():
    instance = loads("object a work=2 object b node n capacity=5 requests=2")
    rows = (Assignment("n", "n", 2, "a"), Assignment("n", "n", 2, "b"))
    assert broken(Placement((Replica("n", 4, "a"), Replica("n", 2, "b")), rows), instance=instance) == [
        ("capacity", "n")
    ]


@pytest.mark.parametrize(("updates", "length"), [("mst", 3 + 4), ("steiner", 1 + 2 + 3)])
def test_the_three_costs(updates, length):
    instance = loads(f"""
        minimize storage=2 read=0.5 write=10 updates={updates}
        default node capacity=9 cost=1
        node hub {{ node x latency=1  node y latency=2  node z latency=3 {{ client c requests=4 writes=2 latency=5 }} }}
    """)
    assert cost_terms(instance, placement([("c", "z", 4)], idle=["x", "y"])) == (6, 10, 10 * 2 * length)
