"""Branching in the regions below an origin, against exhaustive search, the integer program and the checker."""

import copy
import random
import tracemalloc
from dataclasses import replace
from functools import cache

import pytest

import replica_dsl as rpl
from replica_dsl.checker import regions
from replica_dsl.checker.regions import bound_by_regions
from replica_dsl.checker.rounds import Rejected
from replica_solvers.model import UNLIMITED, Policy, Status
from tests.catalogue.networks import by_multipliers, small_instances, zipf_text
from tests.exhaustive import optimum
from tests.tuning import tuned

# Only the hub is quick enough for `near`. Under Closest it must then serve `far` too, on a second server.
BLOCKED = rpl.loads("""
object a object b
server s capacity=10 cost=10 disk=2
node origin capacity=100 cost=0 pinned=true {
  node hub slots=2 latency=5 { client near requests=2 qos=1  client far requests=7 }
}""")


def with_origin(instance):
    root = replace(instance.root, pinned=True, overrides=None)
    return replace(instance, vertices=tuple(root if each.parent is None else each for each in instance.vertices))


def by_regions(instance, policy, steps=15):
    with tuned(regions_from=0, regions_ratio=1000):
        return by_multipliers(instance, policy, effort=1, steps=steps, regions=True)


@cache
def small_proofs(policy):
    found = ((each, *by_regions(each, policy)) for each in map(with_origin, small_instances(60)))
    return [(each, result, proof) for each, result, proof in found if proof and proof["kind"] == "regions"]


@cache
def blocked_proof():
    return by_regions(BLOCKED, Policy.CLOSEST, steps=100)[1]


@pytest.mark.parametrize("policy", [Policy.CLOSEST, Policy.MULTIPLE])
def test_the_checker_confirms_each_bound_and_none_is_above_the_optimum(policy):
    assert len(small_proofs(policy)) > 3
    for instance, result, proof in small_proofs(policy):
        claimed, best = (
            UNLIMITED if result.status is Status.INFEASIBLE else result.lower_bound,
            optimum(instance, policy),
        )
        assert claimed <= bound_by_regions(instance, policy, proof) <= (UNLIMITED if best is None else best)


@pytest.mark.parametrize("policy", [Policy.CLOSEST, Policy.MULTIPLE])
def test_no_forged_multipliers_show_more_than_the_optimum(policy):
    rng = random.Random(1)

    def forged(value):
        if isinstance(value, list):
            return list(map(forged, value))
        if isinstance(value, dict):
            return {key: forged(each) for key, each in value.items()}
        return rng.choice([0, value // 2, value, value, value, 2 * value]) if type(value) is int else value

    for instance, _, proof in small_proofs(policy):
        best = optimum(instance, policy)
        for _ in range(20 if best is not None else 0):
            forgery = proof | {key: forged(proof[key]) for key in ("origin", "storage", "sites", "regions")}
            assert bound_by_regions(instance, policy, forgery) <= best


@pytest.mark.parametrize(("policy", "cost"), [(Policy.CLOSEST, 20), (Policy.MULTIPLE, 10)])
def test_the_bound_keeps_to_the_policy(policy, cost):
    result, _ = by_regions(BLOCKED, policy, steps=100)
    assert (result.status, result.cost) == (Status.OPTIMAL, cost)


def test_the_checker_confirms_what_closest_adds():
    assert bound_by_regions(BLOCKED, Policy.CLOSEST, blocked_proof()) == 20


@pytest.mark.parametrize("capacity", [5, 8])
def test_a_region_with_far_smaller_numbers_than_the_tree_keeps_the_price_of_the_origin(capacity):
    instance = rpl.loads(f"""
    minimize storage=1 read=0.000000001
    object a share=0.300000001 object b
    node origin capacity={capacity} cost=0 pinned=true {{
      node hub capacity=20 cost=7 requests=9
      node dear capacity=1 cost=1000000000000000
    }}""")
    result, proof = by_regions(instance, Policy.MULTIPLE, steps=40)
    assert bound_by_regions(instance, Policy.MULTIPLE, proof) == result.lower_bound


@pytest.mark.slow
@pytest.mark.parametrize("policy", [Policy.CLOSEST, Policy.MULTIPLE])
def test_branches_close_most_of_the_gap_that_multipliers_leave(policy):
    instance = rpl.loads(zipf_text().replace("capacity=90", "capacity=900"))
    (before, _), (result, proof) = by_multipliers(instance, policy, steps=100), by_regions(instance, policy, steps=100)
    assert before.cost - result.lower_bound < (before.cost - before.lower_bound) / 2
    assert bound_by_regions(instance, policy, proof) == result.lower_bound


def test_a_proof_for_closest_says_nothing_of_another_policy():
    with pytest.raises(Rejected, match="may pass a replica"):
        bound_by_regions(BLOCKED, Policy.UPWARDS, blocked_proof())


SPLIT = {"split": {"node": "hub", "rack": None}}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda region: {"branches": [SPLIT, *region["branches"]]}, "leaves out a branch"),
        (lambda region: {"branches": [*region["branches"], {}]}, "more branches"),
        (lambda _: {"branches": [{}]}, "no multipliers"),
        (lambda _: {"branches": [{"split": {"node": "origin", "rack": None}}]}, "not on a node of its region"),
        (lambda _: {"branches": [{"split": {"node": "hub", "rack": [1]}}]}, "a price and a capacity"),
        (lambda _: {"node": "origin"}, "child of the root"),
        (lambda _: {"senders": [["origin"], []]}, "outside it"),
        (lambda _: {"senders": [["near", "far"]]}, "a row of multipliers for each"),
    ],
)
def test_a_malformed_region_is_rejected(change, reason):
    proof = copy.deepcopy(blocked_proof())
    proof["regions"][0] |= change(proof["regions"][0])
    with pytest.raises(Rejected, match=reason):
        bound_by_regions(BLOCKED, Policy.CLOSEST, proof)


def test_splits_that_would_fill_the_memory_are_rejected(monkeypatch):
    monkeypatch.setattr(regions, "MOST_NUMBERS", 100)
    proof = copy.deepcopy(blocked_proof())
    proof["regions"][0]["branches"] = [SPLIT] * 100
    with pytest.raises(Rejected, match="so deep"):
        bound_by_regions(BLOCKED, Policy.CLOSEST, proof)


def test_passing_rows_are_not_copied_for_each_node_below():
    chain = " ".join(f"node n{n} parent=n{n - 1}" for n in range(1, 201))
    instance = rpl.loads(f"object a object b default node capacity=1 node n0 {chain}")
    nodes = [{"node": f"n{n}", "planes": [[0, 0]]} for n in range(1, 201)]
    nodes[0]["passing"] = [[row, [1, 1]] for row in range(2000)]
    region = {"node": "n1", "senders": [[]] * 2000, "branches": [{"demands": [[0, 0]] * 2000, "nodes": nodes}]}
    proof = blocked_proof() | {"regions": [region]}
    tracemalloc.start()
    try:
        assert bound_by_regions(instance, Policy.CLOSEST, proof) == 0
        assert tracemalloc.get_traced_memory()[1] < 4_000_000  # the copies would take 15 MB
    finally:
        tracemalloc.stop()


def test_a_region_cannot_count_twice():
    with pytest.raises(Rejected, match="listed twice"):
        bound_by_regions(BLOCKED, Policy.CLOSEST, blocked_proof() | {"regions": blocked_proof()["regions"] * 2})
