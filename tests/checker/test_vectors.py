"""Proofs on vector labels, held to exhaustive search: the engine's show its bound, and no other shows a false one."""

import json
import random
import unicodedata
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_dsl.checker.multipliers import bound_by_multipliers
from replica_dsl.checker.proof import Rejected, proven_bound
from replica_dsl.checker.vectors import dominance, fronts, labels
from replica_dsl.checker.vectors.proof import bound_by_vectors
from replica_dsl.verifying.claim import Claim
from replica_dsl.verifying.coq import refuse_beyond_coq
from replica_solvers.model import UNLIMITED, Policy, Unsupported
from tests.checker.test_forgeries import forgeries
from tests.checker.vector_proofs import FEATURES, any_proof, exact_proof, varied
from tests.exhaustive import optimum
from tests.profiles import examples
from tests.strategies import LIMITS, SITES, instances, policies
from tests.vectors.test_engine import by_vectors, larger

small = instances(FEATURES, most_nodes=4, most_clients=3)
seeds = st.integers(0, 2**32).map(random.Random)
TWO_HOURS = """
scenario día scenario night growth=2 survive site
node top capacity=9 cost=1 protected=true { node é capacity=4 cost=2 requests=2 }
"""


def least(instance, policy):
    return UNLIMITED if (cost := optimum(instance, policy)) is None else cost


@examples(4)
@given(small, policies, seeds)
def test_no_proof_shows_more_than_the_optimum(instance, policy, rng):
    instance = varied(instance, rng)
    best = least(instance, policy)
    for _ in range(8):
        assert bound_by_vectors(instance, policy, any_proof(instance, best, rng)) <= best


@examples(4)
@given(instances(set(FEATURES) - {"write", "service"}, 4, 3), st.sampled_from([Policy.CLOSEST, Policy.MULTIPLE]))
def test_tracking_everything_shows_the_optimum(instance, policy):
    assert bound_by_vectors(instance, policy, exact_proof(instance)) == least(instance, policy)


@examples(3)
@given(larger, policies, st.sampled_from([0, 32]))
def test_the_engine_s_proof_shows_its_bound(instance, policy, children):
    result = by_vectors(instance, policy, most_listed_children=children)
    bound = UNLIMITED if result.status == "infeasible" else result.lower_bound
    assert bound_by_vectors(instance, policy, json.loads(json.dumps(result.proof))) == bound


@given(larger, policies, seeds)
def test_the_size_of_a_block_changes_no_bound(instance, policy, rng):
    proof = any_proof(instance, 20, rng)
    bound = bound_by_vectors(instance, policy, proof)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fronts, "AT_ONCE", 8)
        patch.setattr(dominance, "AT_ONCE", 2)
        assert bound_by_vectors(instance, policy, proof) == bound


@pytest.mark.parametrize("forgery", forgeries("forged_vectors.jsonl"))
def test_a_forgery_shows_nothing_false(forgery):
    instance, policy = rpl.loads(forgery["network"]), Policy(forgery["policy"])
    assert bound_by_vectors(instance, policy, forgery["proof"]) <= least(instance, policy)


@pytest.mark.parametrize("forgery", forgeries("malformed_vectors.jsonl"))
def test_a_malformed_proof_is_rejected_for_its_defect(forgery):
    with pytest.raises(Rejected, match=forgery["reason"]):
        bound_by_vectors(rpl.loads(forgery["network"]), Policy.MULTIPLE, forgery["proof"])


@given(small, seeds)
def test_any_value_in_any_place_is_rejected_or_shows_a_true_bound(instance, rng):
    best = least(instance, Policy.MULTIPLE)
    for _ in range(20):
        proof = holder = any_proof(instance, best, rng)
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not holder[key] or not isinstance(holder[key], list | dict) or rng.random() < 0.15:
                break
            holder = holder[key]
        holder[key] = rng.choice([None, True, False, -1, 0, 1, 2, 2**59, 2**63, 10**99, Fraction(1, 2), "n0", [], {}])
        with suppress(Rejected):
            assert bound_by_vectors(instance, Policy.MULTIPLE, proof) <= best


def test_a_target_includes_what_every_design_pays():
    instance = rpl.loads("minimize storage=1 read=1 node top capacity=9 cost=5 { client c requests=2 }")
    proof = exact_proof(instance) | {"cost_unit": [1, 1]}
    proof["rounds"][0]["target"] = 4
    assert bound_by_vectors(instance, Policy.MULTIPLE, proof) == 4


@pytest.mark.parametrize(("module", "limit"), [(fronts, "MOST_NUMBERS"), (labels, "MOST_COMPONENTS")])
def test_a_proof_may_take_only_so_much_memory(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 3)
    instance = rpl.loads(TWO_HOURS)
    with pytest.raises(Rejected, match="over the limit of 3"):
        bound_by_vectors(instance, Policy.MULTIPLE, exact_proof(instance))


def test_several_objects_are_refused_by_name():
    instance = rpl.loads(f"object a object b {TWO_HOURS}")
    with pytest.raises(Unsupported, match="cannot honour object"):
        bound_by_vectors(instance, Policy.MULTIPLE, exact_proof(instance))


def test_coq_refuses_the_proof_by_name():
    instance = rpl.loads("node top capacity=1 requests=1")
    with pytest.raises(rpl.InputError, match="rests on vector labels"):
        refuse_beyond_coq(instance, Claim(proof=exact_proof(instance)), runs_coq=False)


def test_a_certificate_verifies_with_its_accents_decomposed():
    instance = rpl.loads(TWO_HOURS)
    document = json.loads(rpl.certify(instance, "multiple").to_json()) | {"proof": exact_proof(instance)}
    verdict = rpl.verify(instance, unicodedata.normalize("NFD", json.dumps(document, ensure_ascii=False)))
    assert (verdict.status, verdict.cost, verdict.proofs) == ("optimal", 1, ("vectors",))


@examples(2)
@given(instances((*LIMITS, *SITES, "read", "object", "transit"), 4, 3), policies)
def test_a_certificate_counts_transit_where_there_is_no_scenario(instance, policy):
    certificate, best = rpl.certify(instance, policy, proof="fronts"), least(instance, policy)
    bound = UNLIMITED if certificate.status == "infeasible" else certificate.lower_bound or 0
    assert bound <= best if instance.objects else bound == best


def shown(instance, proof):
    if proof["kind"] == "fronts":
        return proven_bound(instance, Policy.MULTIPLE, proof)
    return bound_by_multipliers(instance, proof)


PRICED = "node top capacity=9 cost=1 { node edge capacity=9 cost=50 transit=2 { client c requests=3 transit=1 } }"
ONE_AND_TWO = [("object a size=2", "fronts", 19), ("object a object b", "multipliers", 20)]


@pytest.mark.parametrize(("objects", "kind", "cost"), ONE_AND_TWO)
def test_transit_on_the_links_of_nodes_and_of_clients_is_in_the_bound(objects, kind, cost):
    instance = rpl.loads(f"{objects} {PRICED}")
    proof = proof_of(instance, kind)
    assert shown(instance, proof) == optimum(instance, "multiple") == cost


def proof_of(instance, kind):
    if kind == "fronts":
        return json.loads(rpl.certify(instance, "multiple").to_json())["proof"]
    units = {f"{name}_unit": [1, 1] for name in ("cost", "price", "work", "size", "space")}
    nodes = [{"node": node.name, "planes": [[0, 0]]} for node in instance.nodes]
    demands = [{"senders": ["c"], "multipliers": [7, 7]}]
    return {
        "kind": kind,
        "version": 1,
        "scale": 3,
        "storage": 0,
        "sites": 0,
        "nodes": nodes,
        "demands": demands,
    } | units


@pytest.mark.parametrize(("objects", "kind", "cost"), ONE_AND_TWO)
def test_a_proof_may_be_about_one_scenario_with_no_qos(objects, kind, cost):
    proof = proof_of(rpl.loads(f"{objects} {PRICED}"), kind)
    strict = f"{objects} scenario low scenario high {PRICED.replace('requests=3', 'requests=3 requests@low=1 qos.a=1')}"
    instance = rpl.loads(f"budget late=1 {strict}")
    assert shown(instance, proof | {"scenario": "high", "late": True}) == optimum(instance, "multiple") == cost
    with pytest.raises(Unsupported, match="late"):
        shown(instance, proof | {"scenario": "high"})
    with pytest.raises(Unsupported, match="scenario"):
        shown(instance, proof | {"late": True})
    with pytest.raises(Rejected, match="no scenario is named so"):
        shown(instance, proof | {"scenario": "other", "late": True})
    with pytest.raises(Rejected, match="lets requests be late, and the file does not"):
        shown(rpl.loads(strict), proof | {"scenario": "high", "late": True})


def test_a_proof_of_no_placement_may_leave_transit_out():
    network = "node top capacity=1 requests=2 { node edge capacity=1 requests=1 transit=9 }"
    rounds = [{"scale": 1, "nodes": [2, 2]}]
    claim = {"object": None, "bound": None, "order": ["top", "edge"], "rounds": rounds}
    proof = {"kind": "fronts", "version": 1, "cost_unit": [1, 1], "objects": [claim]}
    assert shown(rpl.loads(network), proof) == UNLIMITED
