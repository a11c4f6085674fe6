"""A proof written by hand, and one defect for each rule that can reject it."""

import copy

import pytest

from replica_dsl import loads
from replica_dsl.checker.proof import Rejected, proven_bound
from replica_solvers.model import UNLIMITED, Policy

NETWORK = "node top capacity=5 cost=3 { node edge capacity=4 cost=2 { client a requests=3  client b requests=3 } }"
EDGE = [[[6, 0]], [[2, 2]]]
TOP = [[[0, 0]], [[2, 2]], [[0, 5]]]
PROOF = {
    "kind": "fronts",
    "version": 1,
    "cost_unit": [1, 1],
    "objects": [{"object": None, "bound": 5, "order": ["top", "edge"], "rounds": [{"scale": 1, "nodes": [TOP, EDGE]}]}],
}
CLAIM = ("objects", 0)
ROUND = (*CLAIM, "rounds", 0)
NODES = (*ROUND, "nodes")


def edited(*edits):
    proof = copy.deepcopy(PROOF)
    for (*path, last), value in edits:
        place = proof
        for key in path:
            place = place[key]
        place[last] = value
    return proof


def bound(proof, network=NETWORK, policy="multiple"):
    return proven_bound(loads(network), Policy(policy), proof)


@pytest.mark.parametrize("policy", Policy)
def test_a_proof_for_multiple_holds_under_every_policy(policy):
    assert bound(PROOF, policy=policy) == 5


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (("version",), 3, "another version than 1"),
        (("version",), True, '"version" in the proof has the wrong type'),
        (("cost_unit",), [1, 0], "positive numerator and denominator"),
        (("cost_unit",), [2, 1], "place front at edge has nothing as good as 2 pending at a cost of 1"),
        (("cost_unit",), [1, 3], "make a decimal"),
        (("cost_unit",), [1, 10**400], "make a decimal"),
        ((*CLAIM, "bound"), -5, "is negative"),
        ((*NODES, 1, 0, 0), [6, 10**400], "not a total, a cost and parts"),
        (("objects",), [], "does not list the objects"),
        (CLAIM, {"object": None}, 'lacks "bound"'),
        ((*CLAIM, "bound"), 6, "shows a bound of 5 cost units"),
        ((*CLAIM, "bound"), None, "claims that there is no placement"),
        ((*CLAIM, "order"), ["top", "top"], "does not list the nodes"),
        ((*CLAIM, "rounds"), [], "shows a bound of 0"),
        ((*ROUND, "scale"), 0, "positive scale"),
        (NODES, [TOP], "one entry for each node"),
        (NODES, [-1, EDGE], "entry for top is neither"),
        (NODES, [TOP[1:], EDGE], "entry for top is neither"),
        (NODES, [TOP, 1], "one of its children is not"),
        (NODES, [1, 1], "shows a bound of 2"),
        ((*NODES, 1, 0, 0), [6], "not a total, a cost and parts"),
        ((*NODES, 1, 0, 0), [6, -1], "not a total, a cost and parts"),
        ((*NODES, 1, 0, 0), [6, 0.0], "not a total, a cost and parts"),
        ((*NODES, 1, 0, 0), [6, 0, 7, 0, 7], "more than its total"),
        ((*NODES, 1, 0, 0), [6, 0, 2, 0, 3], "neither splittable nor unsplittable"),
        ((*NODES, 1, 0, 0), [7, 0], "start front at edge"),
        ((*NODES, 1, 0, 0), [6, 0, 3, 0, 3], "start front at edge"),
        ((*NODES, 1, 0, 0), [6, 0, 0, 5, 1], "start front at edge"),
        ((*NODES, 1, 1), [], "place front at edge"),
        ((*NODES, 1, 1, 0), [2, 3], "place front at edge"),
        ((*NODES, 0, 1, 0), [3, 2], "join front at top"),
    ],
)
def test_each_defect_is_rejected_for_its_own_reason(path, value, reason):
    with pytest.raises(Rejected, match=reason):
        bound(edited((path, value)))


def test_prices_prove_the_fractional_bound():
    # At 3/5 a request: edge's best is 2 + 2 × 3/5, and the root breaks even, so 16/5, rounded up.
    assert bound(edited(((*CLAIM, "bound"), 4), (ROUND, {"scale": 5, "nodes": [3, EDGE]}))) == 4


def test_whole_parts_hold_only_under_upwards():
    network = NETWORK.replace("capacity=5", "capacity=2")
    proof = edited(((*CLAIM, "bound"), None), (NODES, [0, [[[6, 0, 3, 0, 3, 3, 0, 3]], []]]))
    assert bound(proof, network, "upwards") == UNLIMITED
    with pytest.raises(Rejected, match="start front at edge"):
        bound(proof, network, "multiple")


def test_a_round_may_leave_out_only_what_the_round_before_shows_to_be_too_dear():
    full, empty = PROOF["objects"][0]["rounds"][0], {"scale": 1, "nodes": [0, [[], []]]}
    assert bound(edited(((*CLAIM, "rounds"), [full, empty]))) == 5
    with pytest.raises(Rejected, match="start front at edge"):
        bound(edited(((*CLAIM, "rounds"), [empty])))
    with pytest.raises(Rejected, match="start front at edge"):
        bound(edited(((*CLAIM, "rounds"), [full, empty]), ((*CLAIM, "bound"), 6)))


@pytest.mark.parametrize("keys", ["qos=0.5", "bandwidth=2"])
def test_a_client_that_reaches_no_node_needs_no_rounds(keys):
    proof = edited(((*CLAIM, "bound"), None), ((*CLAIM, "rounds"), []))
    assert bound(proof, NETWORK.replace("client a", f"client a {keys}")) == UNLIMITED
