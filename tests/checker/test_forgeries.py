"""False proofs, each of which would pass if one rule of the checker were broken."""

import json
from pathlib import Path

import pytest

from replica_dsl import loads
from replica_dsl.checker import steps
from replica_dsl.checker.multipliers import bound_by_multipliers
from replica_dsl.checker.proof import Rejected, proven_bound
from replica_solvers.model import Policy
from tests.exhaustive import optimum

ONE_NODE = "node n capacity=1 cost=2 requests=1"
LISTED = {"order": ["n"], "rounds": [{"scale": 1, "nodes": [[[[1, 0]], [[0, 2]]]]}]}


def forgeries(name):
    rows = map(json.loads, Path(__file__).with_name(name).read_text().splitlines())
    return [pytest.param(row, id=row["rule"]) for row in rows]


def bound(network, objects, policy="multiple", unit=(1, 1)):
    return proven_bound(loads(network), Policy(policy), {"version": 1, "cost_unit": list(unit), "objects": objects})


@pytest.mark.parametrize("long", [1, steps.LONG], ids=["arrays", "lists"])
@pytest.mark.parametrize("forgery", forgeries("forgeries.jsonl"))
def test_a_forgery_shows_nothing_false(forgery, long, monkeypatch):
    monkeypatch.setattr(steps, "LONG", long)
    network, policy = forgery["network"], forgery["policy"]
    try:
        shown = bound(network, forgery["objects"], policy, forgery["cost_unit"])
    except Rejected:
        return
    assert shown <= optimum(loads(network), policy)


@pytest.mark.parametrize("forgery", forgeries("forged_servers_and_budgets.jsonl"))
def test_a_forgery_with_servers_or_a_budget_shows_nothing_false(forgery):
    instance, policy = loads(forgery["network"]), Policy(forgery["policy"])
    try:
        shown = proven_bound(instance, policy, forgery["proof"])
    except Rejected:
        return
    assert shown <= optimum(instance, policy)


@pytest.mark.parametrize("forgery", forgeries("forged_multipliers.jsonl"))
def test_forged_multipliers_show_nothing_false(forgery):
    instance = loads(forgery["network"])
    assert bound_by_multipliers(instance, forgery["proof"]) <= optimum(instance, forgery["policy"])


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


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"scale": 0}, "a positive scale"),
        ({"sites": -1}, "multipliers from 0"),
        ({"storage": 0.5}, "wrong type"),
        ({"price_unit": [0, 1]}, "make a decimal"),
        ({"layers": {}}, "wrong type"),
        ({"layers": []}, "one entry for each node"),
        ({"layers": [0]}, "one list for each of its steps"),
        ({"layers": [[[]]]}, "one list for each of its steps"),
        ({"layers": [[[], 0]]}, "one list for each of its steps"),
        ({"layers": [[[0], []]]}, "a price, a number of sites and a front"),
        ({"layers": [[[[0, 0]], []]]}, "a price, a number of sites and a front"),
        ({"layers": [[[[0, [], []]], []]]}, "a price, a number of sites and a front"),
        ({"layers": [[[[0, 0, 0]], []]]}, "is not a list"),
        ({"layers": [[]]}, "nothing as good as 1 pending"),
    ],
)
def test_a_malformed_budget_is_rejected(change, reason):
    layers = [[[[0, 0, [[1, 0]]]], [[0, 1, [[0, 2]]]]]]
    budget = {"price_unit": [1, 1], "scale": 1, "storage": 0, "sites": 0, "layers": layers}
    network, claim = f"budget sites=1 {ONE_NODE}", {"object": None, "bound": 2, "order": ["n"], "rounds": []}
    assert bound(network, [claim | {"budget": budget}]) == 2
    with pytest.raises(Rejected, match=reason):
        bound(network, [claim | {"budget": budget | change}])
