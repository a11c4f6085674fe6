"""False proofs, each of which would pass if one rule of the checker were broken."""

import json
from pathlib import Path

import pytest

from replica_dsl import loads
from replica_dsl.checker import steps
from replica_dsl.checker.proof import Rejected, proven_bound
from replica_solvers.model import Policy
from tests.exhaustive import optimum

FORGERIES = list(map(json.loads, Path(__file__).with_name("forgeries.jsonl").read_text().splitlines()))
ONE_NODE = "node n capacity=1 cost=2 requests=1"
LISTED = {"order": ["n"], "rounds": [{"scale": 1, "nodes": [[[[1, 0]], [[0, 2]]]]}]}


def bound(network, objects, policy="multiple", unit=(1, 1)):
    return proven_bound(loads(network), Policy(policy), {"version": 1, "cost_unit": list(unit), "objects": objects})


@pytest.mark.parametrize("long", [1, steps.LONG], ids=["arrays", "lists"])
@pytest.mark.parametrize("forgery", FORGERIES, ids=lambda forgery: forgery["rule"])
def test_a_forgery_shows_nothing_false(forgery, long, monkeypatch):
    monkeypatch.setattr(steps, "LONG", long)
    network, policy = forgery["network"], forgery["policy"]
    try:
        shown = bound(network, forgery["objects"], policy, forgery["cost_unit"])
    except Rejected:
        return
    assert shown <= optimum(loads(network), policy)


def test_the_bounds_of_objects_add_up_and_work_may_be_zero():
    objects = [{"object": name, "bound": 2, **LISTED} for name in "ab"]
    assert bound(f"object a work=0 object b {ONE_NODE}", objects) == 4


@pytest.mark.parametrize(
    ("argument", "reason"),
    [
        ({"split": "x", "held": LISTED, "closed": LISTED}, "which is no node"),
        ({"split": "n", "held": LISTED, "closed": {"split": "n", "held": LISTED, "closed": LISTED}}, "decided already"),
        ({"order": ["n"], "rounds": [{"scale": 1, "nodes": [[[[1, 0, 0, 0, 0]], [[0, 2]]]]}]}, "parts that are empty"),
    ],
)
def test_a_malformed_argument_is_rejected(argument, reason):
    with pytest.raises(Rejected, match=reason):
        bound(ONE_NODE, [{"object": None, "bound": 2, **argument}])
