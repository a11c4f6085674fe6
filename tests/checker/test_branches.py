"""Proofs by branches: no document shows more than the optimum, and a malformed one is rejected."""

import json
import math
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest

import replica_dsl as rpl
from replica_dsl.checker.branches import proof as following
from replica_dsl.checker.branches.proof import bound_by_branches
from replica_dsl.checker.rounds import Rejected
from replica_solvers.control.clock import Stopped
from replica_solvers.model import Policy, Unsupported
from tests.checker.branch_proofs import branched, changed_proof, least_cost, odd_mesh, random_proof
from tests.strategies import DESIGNS

SAVED = Path(__file__).parents[1] / "saved" / "branches-1"
ODD_VALUES = [None, True, -1, 1.0, 2**62, 10**400, "a", [], [[]], {}]


def saved(name):
    """The network's text, and its certificate."""
    return (SAVED / f"{name}.rpl").read_text("utf-8"), json.loads((SAVED / f"{name}.json").read_text("utf-8"))


def shown(name, **changes):
    text, certificate = saved(name)
    return bound_by_branches(rpl.loads(text), Policy(certificate["policy"]), certificate["proof"] | changes)


def one_round(*multipliers, whole=()):
    return [{"rounds": [{"multipliers": list(multipliers), "whole": list(whole)}]}]


def splits(split, count):
    """Each in the first half of the one before."""
    return [{"rounds": [], "split": split}] * count + [{"rounds": []}] * (count + 1)


@pytest.mark.parametrize("policy", Policy)
def test_no_proof_shows_more_than_the_optimum(policy):
    tight = Counter()
    for seed in range(120):
        rng, instance = random.Random(seed), odd_mesh(seed, [(), ("survive",), DESIGNS][seed % 3], most_nodes=3)
        proofs, least = [random_proof(rng, instance, policy) for _ in range(2)], least_cost(instance, policy)
        if seed % 3 == 0 and (honest := branched(instance, policy).proof):
            proofs += [honest, *(changed_proof(rng, honest, policy) for _ in range(2))]
        for proof in proofs:
            bound = bound_by_branches(instance, policy, proof)
            assert bound <= least, seed
            tight[least] += bound == least
    assert tight.pop(math.inf) > 10
    assert tight.total() - tight[0] > 10  # or a bound that is a little too high would pass


def by_hand(text, branches, hops=()):
    """Under Multiple, in whole units, where `a` alone sends."""
    instance = rpl.loads(f"reach anywhere {text}")
    proof = {"version": 1, "cost_unit": [1, 1], "price_unit": [1, 1], "scale": [1, 1], "grain": 1, "target": 1000}
    proof |= {"nodes": [node.name for node in instance.nodes], "senders": ["a"], "hops": list(hops)}
    return bound_by_branches(instance, Policy.MULTIPLE, proof | {"branches": branches})


@pytest.mark.parametrize(
    ("size", "hop", "bound"), [(1, "ab", 50), (2, "ab", 80), (0.5, "ab", 0), (0, "ab", 0), (1, "ba", 0)]
)
def test_a_hop_is_charged_in_its_own_direction_and_for_the_steps_that_fit(size, hop, bound):
    text = f"object x size={size} node a requests=10 capacity=10 cost=100 {{ node b capacity=10 cost=1 bandwidth=5 }}"
    assert by_hand(text, one_round(10, 10, 0, 0, 0), [list(hop)]) == bound


def test_the_reserve_is_the_least_that_a_larger_failure_takes():
    others = "node b node c node d capacity=8 cost=100"
    text = f"survive site default node capacity=4 cost=1 node a requests=8 {{ {others} }}"
    assert by_hand(text, one_round(0, 0, 0, 0)) == 2
    assert by_hand(text, [*splits({"lost": 0}, 1)[:2], *one_round(0, 0, 0, 0)]) == 3


@pytest.mark.parametrize(("name", "least"), [("servers", Fraction("116.2")), ("survive", Fraction("29.5"))])
def test_a_raised_target_shows_no_more(name, least):
    target = saved(name)[1]["proof"]["target"]
    assert shown(name) == least
    assert shown(name, target=target + 1) <= least
    assert shown(name, target=10 * target) <= least


@pytest.mark.parametrize("name", ["servers", "survive", "infeasible"])
def test_every_branch_and_split_is_needed(name):
    branches = saved(name)[1]["proof"]["branches"]
    for index in range(len(branches)):
        with pytest.raises(Rejected, match=r"leaves out a branch|more branches than"):
            shown(name, branches=branches[:index] + branches[index + 1 :])
    with pytest.raises(Rejected, match="more branches than"):
        shown(name, branches=[*branches, branches[-1]])
    assert shown(name, branches=[{"rounds": branches[0]["rounds"]}]) < shown(name)


@pytest.mark.parametrize(
    ("branches", "reason"),
    [
        (splits({"node": 0, "sender": 0}, 1), "under Multiple several may"),
        (one_round(*[0] * 7, whole=[[0, 4]]), "Multiple may split them"),
    ],
)
def test_under_multiple_no_demand_is_kept_whole(branches, reason):
    with pytest.raises(Rejected, match=reason):
        shown("survive", branches=branches)


def test_a_proof_for_closest_does_not_hold_for_another_policy():
    text, certificate = saved("infeasible")
    for policy in "upwards", "multiple":
        assert least_cost(rpl.loads(text), Policy(policy)) == 2
        assert not rpl.verify(rpl.loads(text), json.dumps(certificate | {"policy": policy}))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("infeasible", "sites=2", "sites=3"),
        ("infeasible", "capacity=6", "capacity=7"),
        ("infeasible", "requests=4", "requests=1"),
        ("servers", "setup=28", "setup=1"),
        ("servers", "node b ", "node b installed.large=1 "),
        ("survive", "survive site qos=false", ""),
        ("survive", "slots=1", "slots=1 protected=true"),
    ],
)
def test_a_proof_does_not_hold_for_a_file_with_a_cheaper_placement(name, old, new):
    text, certificate = saved(name)
    instance, policy = rpl.loads(text.replace(old, new)), Policy(certificate["policy"])
    cheaper = branched(instance, policy).cost
    assert cheaper < shown(name)
    assert bound_by_branches(instance, policy, certificate["proof"]) <= cheaper


@pytest.mark.parametrize(
    ("old", "new", "fault", "reason"),
    [
        ("reach anywhere", "", Rejected, "is for reach anywhere"),
        ("node e ", "node f parent=a node e ", Rejected, "the nodes of this file"),
        ("requests=9", "", Rejected, "the senders of this file"),
        ("link c to=b", "link c to=d", Rejected, "no such link"),
        ("read=0.2", "read=0.2 late=1", Unsupported, "late"),
        ("policy", "scenario noon policy", Unsupported, "scenario"),
        ("policy", "object x object y policy", Unsupported, "object"),
    ],
)
def test_a_proof_is_refused_for_another_kind_of_file(old, new, fault, reason):
    text, certificate = saved("servers")
    with pytest.raises(fault, match=reason):
        bound_by_branches(rpl.loads(text.replace(old, new)), Policy.UPWARDS, certificate["proof"])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"version": 2}, "another version"),
        ({"late": True}, "the file does not"),
        ({"scenario": "noon"}, "no scenario is named so"),
        ({"senders": [*"abcde", "a"]}, "the senders of this file, each once"),
        ({"hops": [["a", "b"]] * 2}, "each once"),
        ({"scale": [1, 0]}, "must be positive"),
        ({"grain": 0}, "must be positive"),
        ({"target": True}, "wrong type"),
        ({"target": 2**60}, "over the limit"),
        ({"cost_unit": [1, 3]}, "make a decimal"),
        ({"branches": []}, "leaves out a branch"),
        ({"branches": one_round(*[0] * 15)}, "a whole number from 0"),
        ({"branches": one_round(*[0] * 15, -1)}, "a whole number from 0"),
        ({"branches": one_round(*[0] * 15, 1.0)}, "a whole number from 0"),
        ({"branches": one_round(2**60, *[0] * 15)}, "over the limit"),
        ({"branches": one_round(*[0] * 5, *[2**59] * 8, 0, 0, 0)}, "over the limit"),
        ({"branches": one_round(*[0] * 16, whole=[[5, 20]])}, "nodes with capacities"),
        ({"branches": splits({"node": -1, "capacity": None}, 1)}, "not in the proof's list"),
        ({"branches": splits({"node": 0, "sender": 5}, 1)}, "not in the proof's list"),
        ({"branches": splits({"node": 0}, 1)}, 'lacks "capacity"'),
    ],
)
def test_a_malformed_proof_is_rejected(changes, reason):
    with pytest.raises(Rejected, match=reason):
        shown("servers", **changes)


def with_one_odd_value(data):
    """In each place, though of a list only in the first and the last."""
    yield from ODD_VALUES
    if isinstance(data, dict):
        yield from (data | {key: odd} for key in data for odd in with_one_odd_value(data[key]))
    elif isinstance(data, list) and data:
        yield from ([odd, *data[1:]] for odd in with_one_odd_value(data[0]))
        yield from ([*data[:-1], odd] for odd in ODD_VALUES)


@pytest.mark.parametrize("name", ["servers", "survive"])
def test_no_odd_value_crashes_the_checker_or_misleads_it(name):
    text, certificate = saved(name)
    instance, least, rejected = rpl.loads(text), shown(name), 0
    for proof in with_one_odd_value(certificate["proof"]):
        try:
            assert bound_by_branches(instance, Policy(certificate["policy"]), proof) <= least
        except Rejected:
            rejected += 1
    assert rejected > 200


def test_the_largest_multipliers_do_not_overflow():
    rng, most = random.Random(0), [2**60 - 1] * 5 + [2**57 - 1] * 8 + [10**299, 10**299, 2**60 - 1]
    for _ in range(50):
        branches = one_round(*(each * (rng.random() < 0.5) for each in most))
        assert shown("servers", branches=branches, scale=[2**49, 1], target=2000) <= Fraction("116.2")


@pytest.mark.parametrize(
    "branches", [splits({"node": 0, "sender": 0}, 500), one_round(*[0] * 16, whole=[[0, 50]] * 500)]
)
def test_a_long_proof_can_be_stopped(branches):
    (text, certificate), ticks = saved("servers"), iter(range(200))

    def tick():
        if next(ticks, None) is None:
            raise Stopped

    with pytest.raises(Stopped):
        bound_by_branches(rpl.loads(text), Policy.UPWARDS, certificate["proof"] | {"branches": branches}, tick)


def test_deep_splits_take_bounded_memory(monkeypatch):
    monkeypatch.setattr(following, "MOST_NUMBERS", 5000)
    assert shown("servers") == Fraction("116.2")
    with pytest.raises(Rejected, match="splits are so deep"):
        shown("servers", branches=splits({"node": 0, "sender": 0}, 100))


def test_a_fine_grain_takes_bounded_memory():
    text, certificate = saved("survive")
    proof = certificate["proof"] | {"grain": 1, "branches": one_round(*[0] * 7)}
    with pytest.raises(Rejected, match='"grain" is so small'):
        bound_by_branches(rpl.loads(text.replace("requests=4", "requests=4.000000001")), Policy.MULTIPLE, proof)
