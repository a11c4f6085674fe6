import json
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import replica_dsl as rpl
from replica_dsl.verifying import judging
from replica_solvers.model import UNLIMITED, Policy
from tests.exhaustive import optimum
from tests.strategies import LIMITS, random_instance

NETWORK = """policy upwards
node r capacity=10 cost=7 {
  node s capacity=6 cost=2 bandwidth=4 { client a requests=4 qos=1  client b requests=4 }
  node t capacity=5 cost=1 { client c requests=1 }
}"""
INSTANCE = rpl.loads(NETWORK)
BEST = [("a", "s", 4), ("b", "r", 4), ("c", "r", 1)]  # costs 9
DEARER = [*BEST[:2], ("c", "t", 1)]  # costs 10
FRONTS = rpl.certify(INSTANCE).proof
Z3 = {"kind": "z3"}
CERTIFICATE = "rpl-certificate/1"


def placement(shares, holders=None, **more):
    return {
        "replicas": [{"node": node} for node in holders or dict.fromkeys(node for _, node, _ in shares)],
        "assignment": [{"client": client, "node": node, "requests": amount} for client, node, amount in shares],
        **more,
    }


REJECTIONS = {
    "unknown node": (placement(BEST, "rsx"), 'no node is named "x"'),
    "unknown client": (placement([*BEST, ("x", "r", 1)]), 'no client is named "x"'),
    "unknown object": (placement(BEST) | {"replicas": [{"node": "r", "object": "x"}]}, 'no object is named "x"'),
    "server off the way": (placement([*BEST[:2], ("c", "s", 1)]), "s is not on the way from c"),
    "server with no replica": (placement(BEST, "s"), "r serves requests but holds no replica"),
    "replica listed twice": (placement(BEST, "rss"), "is listed 2 times"),
    "client left out": (placement(BEST[:2]), "c makes 1 requests, and 0 are served"),
    "negative share": (placement([*BEST, ("c", "r", 1), ("c", "r", -1)]), "not a positive multiple of 1"),
    "share below the step": (placement([*BEST[:2], ("c", "r", 0.5), ("c", "t", 0.5)], policy="multiple"), "0.5 to r"),
    "capacity": (placement([("a", "s", 4), ("b", "s", 4), BEST[2]]), "s has a load of 8 and a capacity of 6"),
    "qos": (placement([("a", "r", 4), ("b", "s", 4), BEST[2]]), "over its qos of 1"),
    "split": (placement([BEST[0], ("b", "s", 1), ("b", "r", 3), BEST[2]]), "b is split between s and r"),
    "replica passed": (placement(BEST, policy="closest"), "b passes the replica on s"),
    "false load": (placement(BEST) | {"replicas": [{"node": "r", "load": 4}, {"node": "s"}]}, "load of r is 5, not 4"),
    "false cost": (placement(BEST, cost=8), "the placement costs 9, not 8"),
    "false cost of 0": (placement(BEST, cost=0), "the placement costs 9, not 0"),
    "false term": (placement(BEST, terms={"storage": 8, "read": 1, "write": 0}), "the storage cost is 9, not 8"),
    "bound above the cost": (placement(BEST, lower_bound=10), "lower bound of 10 is above its own cost"),
    "infeasible, unproved": ({"status": "infeasible"}, "no placement exists, and gives no proof"),
    "optimal, unproved": (placement(BEST, format=CERTIFICATE, status="optimal"), "is optimal, and gives no proof"),
    "optimal, null proof": (placement(DEARER, format=CERTIFICATE, status="optimal", proof=None), "gives no proof"),
    "bound, unproved": (placement(BEST, format=CERTIFICATE, lower_bound=1), "lower bound of 1, and gives no proof"),
    "bound alone, unproved": ({"format": CERTIFICATE, "status": "unknown", "lower_bound": 1}, "gives no proof"),
    "infeasible, with a placement": (placement(BEST, status="infeasible", proof=Z3), "yet a placement"),
    "unknown kind of proof": (
        placement(BEST, proof={"kind": "faith"}),
        'not "fronts", "multipliers", "regions", "hardware", "vectors", "branches" or "z3"',
    ),
    "hollow front proof": (placement(BEST, proof={"kind": "fronts"}), "the proof does not hold"),
    "not optimal, by fronts": (placement(DEARER, status="optimal", proof=FRONTS), "a lower bound of 9, not 10"),
    "not optimal, by Z3": (placement(DEARER, status="optimal", proof=Z3), "a placement that costs less than 10"),
    "bound raised, by fronts": (placement(DEARER, lower_bound=9.5, proof=FRONTS), "a lower bound of 9, not 9.5"),
    "bound raised, by Z3": (placement(DEARER, lower_bound=9.5, proof=Z3), "costs less than 9.5"),
    "optimal, under its bound": (placement(BEST, status="optimal", lower_bound=10, proof=FRONTS), "of 9, not 10"),
    "not infeasible, by fronts": ({"status": "infeasible", "proof": FRONTS}, "not that no placement exists"),
    "not infeasible, by Z3": ({"status": "infeasible", "proof": Z3}, "Z3 found a placement"),
}


@pytest.mark.parametrize("defect", REJECTIONS)
def test_a_false_claim_is_rejected_with_its_reason(defect):
    document, reason = REJECTIONS[defect]
    verdict = rpl.verify(INSTANCE, document)
    assert not verdict
    assert not verdict.undecided
    assert reason in verdict.reason


def test_every_broken_constraint_is_listed():
    instance = rpl.loads(NETWORK.replace("cost=1", "cost=1 pinned=true"))
    verdict = rpl.verify(instance, placement([("a", "r", 4), ("b", "r", 4), ("c", "r", 3)]))
    assert {each.rule for each in verdict.violations} == {"pinned", "qos", "demand", "capacity", "bandwidth"}


def test_a_certificate_object_that_lost_its_proof_is_rejected():
    assert "gives no proof" in rpl.verify(INSTANCE, replace(rpl.certify(INSTANCE), proof=None)).reason


@pytest.mark.parametrize(
    "boast",
    [
        {},
        {"status": "optimal", "lower_bound": 10},
        {"status": "optimal", "lower_bound": 10, "format": "rpl-result/1"},
        {"status": "feasible", "lower_bound": 0, "format": CERTIFICATE},
    ],
)
def test_with_no_proof_a_placement_is_only_valid(boast):
    printed = json.loads(rpl.verify(INSTANCE, placement(DEARER, **boast)).to_json())
    assert printed == {"verified": True, "policy": "upwards", "status": "feasible", "cost": 10, "lower_bound": None}


@pytest.mark.parametrize("proof", [FRONTS, Z3])
def test_a_proof_can_bound_a_dearer_placement(proof):
    verdict = rpl.verify(INSTANCE, placement(DEARER, status="feasible", lower_bound=9, proof=proof))
    assert (verdict.verified, verdict.status, verdict.cost, verdict.lower_bound) == (True, "feasible", 10, 9)


def test_a_certificate_is_not_for_another_policy():
    verdict = rpl.verify(INSTANCE, rpl.certify(INSTANCE), "multiple")
    assert verdict.reason == "the certificate is for upwards, and multiple was asked for"


def test_a_bare_placement_is_judged_under_the_policy_asked_for():
    verdict = rpl.verify(INSTANCE, rpl.solve(INSTANCE), "closest")
    assert (verdict.verified, verdict.policy) == (False, "closest")
    assert "made for upwards" in verdict.notes[0]


def test_a_policy_that_is_not_the_files_is_pointed_out():
    verdict = rpl.verify(INSTANCE, rpl.certify(INSTANCE, "closest"))
    assert (verdict.verified, verdict.status) == (True, "infeasible")
    assert verdict.warnings == verdict.notes == ("The file says upwards; the certificate is for closest.",)


def test_a_file_that_sets_no_policy_means_closest():
    instance = replace(INSTANCE, policy=None)
    certificate = rpl.certify(instance, "upwards")
    assert "which means closest" in rpl.verify(instance, certificate).warnings[0]
    assert not rpl.verify(instance, certificate, strict=True)
    assert rpl.verify(instance, certificate, "upwards", strict=True)


@pytest.mark.parametrize(
    "document",
    [
        placement(BEST),
        placement(DEARER, lower_bound=9, proof=FRONTS),
        {"status": "unknown", "lower_bound": 9, "proof": FRONTS},
        {"status": "infeasible", "policy": "closest", "proof": Z3},
    ],
)
def test_a_strict_check_rejects_what_holds_but_does_not_settle_the_file(document):
    assert rpl.verify(INSTANCE, document)
    verdict = rpl.verify(INSTANCE, document, strict=True)
    assert (verdict.verified, verdict.undecided) == (False, False)


def test_a_strict_check_with_no_time_is_undecided():
    assert rpl.verify(INSTANCE, placement(BEST, proof=FRONTS), strict=True)
    assert rpl.verify(INSTANCE, placement(BEST, proof=FRONTS), strict=True, time_limit=0).undecided


@pytest.mark.parametrize("proof", [FRONTS, Z3])
def test_a_proof_that_there_was_no_time_to_check_proves_nothing(proof):
    verdict = rpl.verify(INSTANCE, placement(BEST, status="optimal", proof=proof), time_limit=0)
    assert (verdict.verified, verdict.undecided, verdict.status, verdict.lower_bound) == (False, True, "feasible", None)


def test_a_result_that_found_nothing_is_not_verified():
    verdict = rpl.verify(INSTANCE, {"status": "unknown"})
    assert (verdict.verified, verdict.undecided) == (False, True)


def test_a_bound_above_a_valid_placement_is_a_fault_of_the_checker(monkeypatch):
    monkeypatch.setattr(judging, "proven_bound", lambda *_: 10)
    with pytest.raises(rpl.SolverFault):
        rpl.verify(INSTANCE, placement(BEST, proof=FRONTS))


def edit_certificate(document, rng):
    match rng.choice(["policy", "status", "bound", "row", "proof", "nothing"]):
        case "policy":
            document["policy"] = rng.choice(list(Policy))
        case "status":
            document |= {"status": "infeasible", "cost": None, "lower_bound": None, "replicas": [], "assignment": []}
        case "bound":
            document["lower_bound"] = (document["lower_bound"] or 0) + 1
        case "row" if rows := document[rng.choice(["replicas", "assignment"])]:
            del rows[rng.randrange(len(rows))]
            document["cost"] = None
        case "proof" if lists := [each for each in lists_in(document["proof"]) if each]:
            chosen = rng.choice(lists)
            place = rng.randrange(len(chosen))
            chosen[place : place + 1] = [chosen[place] + 1] if isinstance(chosen[place], int) else []


def lists_in(value):
    if isinstance(value, list):
        yield value
    for member in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from lists_in(member)


def loosened(instance, rng):
    chosen = rng.choice(instance.nodes)
    change = rng.choice([{"cost": 0}, {"cost": Fraction(chosen.cost, 2)}, {"capacity": UNLIMITED}, {"latency": 0}, {}])
    return replace(instance, vertices=tuple(replace(v, **change) if v is chosen else v for v in instance.vertices))


def test_whatever_is_accepted_after_edits_is_true():
    outcomes = Counter()
    for seed in range(150):
        rng = random.Random(seed)
        instance = random_instance(seed, (*LIMITS, "read", "pinned"))
        document = json.loads(rpl.certify(instance, rng.choice(list(Policy))).to_json(), parse_float=Fraction)
        edit_certificate(document, rng)
        instance = loosened(instance, rng)
        verdict = rpl.verify(instance, document)
        assert verdict.policy == document["policy"], seed
        best = math.inf if (least := optimum(instance, Policy(document["policy"]))) is None else least
        assert (verdict.lower_bound or 0) <= best <= (math.inf if verdict.cost is None else verdict.cost), seed
        assert verdict.status != "infeasible" or best == math.inf, seed
        if verdict:
            assert verdict.status == document["status"], seed
            assert (document["lower_bound"] or 0) <= best, seed
        outcomes[verdict.status if verdict else "rejected"] += 1
    assert min(outcomes[each] for each in ("optimal", "infeasible", "rejected")) >= 10


def test_a_proof_of_nothing_in_particular_verifies_nothing():
    verdict = rpl.verify(INSTANCE, json.dumps({"status": "unknown", "proof": Z3}))
    assert not verdict
    assert verdict.undecided
    assert "no placement and no bound" in verdict.reason
