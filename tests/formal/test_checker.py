"""Coq accepts whatever the Python checker accepts, and rejects the forgeries."""

import copy
import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

from replica_dsl import certify, load, loads
from replica_dsl.checker.proof import Rejected, proven_bound
from replica_dsl.verifying.formal import library
from replica_dsl.verifying.formal.network import CoqNetwork
from replica_dsl.verifying.formal.theorem import CHECKER, CoqTheorem
from replica_solvers.model import UNLIMITED, Client, ObjectType, Policy, Unsupported
from tests.checker import test_chained_rounds as chained
from tests.checker.test_forgeries import forgeries
from tests.checker.test_soundness import FEATURES, edit_proof, loosened
from tests.exhaustive import optimum
from tests.formal.coq import NEEDS_COQ, SERVERS, assert_no_axioms
from tests.fronts.cramped import solve_cramped
from tests.strategies import random_instance

pytestmark = NEEDS_COQ
TESTS = Path(__file__).parents[1]


def assert_verdicts(proved=(), refused=()):
    """One run of coqc for them all. Only the kernel's computing comes at `Qed`, so nothing else can fail there."""
    theorems = [*proved, *refused]
    texts = [theorem.text() for theorem in proved]
    texts += [theorem.text().replace("Qed.", "Fail Qed. Abort.") for theorem in refused]
    cases = [f"Module Case{index}.\n{text}End Case{index}.\nCheck {index}%nat.\n" for index, text in enumerate(texts)]
    outcome = library.check("".join(cases), ["Spec", *CHECKER])
    if not outcome.accepted:
        failed = theorems[outcome.output.count(": nat")]
        raise AssertionError(f"{outcome.errors}{failed.statement}\n{failed.network.definitions()}{failed.proof}")


def bounding(instance, policy, proof, bound=None):
    bound = proven_bound(instance, policy, proof) if bound is None else bound
    return CoqTheorem(CoqNetwork(instance), policy, proof=proof, bound=bound)


def proved_by(result):
    """All that a result of the engine says."""
    instance, placement = result.instance, result.placement
    network = CoqNetwork(instance, [placement] if placement else [])
    bound = proven_bound(instance, result.policy, result.proof)
    return CoqTheorem(network, result.policy, placement, result.cost, result.proof, bound)


def devices(claim):
    """What a proof makes use of."""
    if "split" in claim:
        return {"split"} | devices(claim["held"]) | devices(claim["closed"])
    entries = [entry for round_ in claim["rounds"] for entry in round_["nodes"]]
    labels = [label for entry in entries if isinstance(entry, list) for front in entry for label in front]
    used = {
        "unsplittable": any(any(label[2::3]) for label in labels),
        "deadline": any(any(label[3::3]) for label in labels),
        "multiplier": any(isinstance(entry, int) for entry in entries),
        "infeasible": claim.get("bound", 0) is None,
    }
    return {device for device, present in used.items() if present}


def test_the_main_theorems_assume_nothing():
    assert_no_axioms("Checker.Soundness", "placement_is_sound", "bound_is_sound", "infeasibility_is_sound")
    assert_no_axioms("Checker.Validity", "valid_cost_iff")


def test_what_the_engine_emits_is_accepted():
    theorems, used = [], Counter()
    for seed in range(100):
        instance, policy = random_instance(seed, FEATURES, 9, 12), list(Policy)[seed % 3]
        result = solve_cramped(instance, policy, effort=4, plain_width=[1, 100][seed % 2])
        theorems.append(proved_by(result))
        used.update(devices(result.proof["objects"][0]))
    for seed in range(30):  # service times, which the method `fronts` refuses and `auto` relaxes
        instance, policy = random_instance(seed, ("qos", "service")), list(Policy)[seed % 3]
        theorems.append(bounding(instance, policy, certify(instance, policy, proof="fronts").proof))
    assert set(used) >= {"unsplittable", "deadline", "multiplier", "infeasible"}
    assert_verdicts(theorems)


def test_what_the_engine_emits_for_servers_is_accepted():
    theorems, used = [], Counter()
    for seed in range(100):
        instance, policy = random_instance(seed, (*FEATURES, *SERVERS), 9, 12), list(Policy)[seed % 3]
        if not seed % 4:
            size, work, space = random.Random(seed).choices([0, 1, 2, Fraction(1, 2)], k=3)
            instance = replace(instance, objects=(ObjectType("a", size, work, space),))
        result = solve_cramped(instance, policy, effort=4, plain_width=[1, 100][seed // 4 % 2])
        theorems.append(proved_by(result))
        used.update(devices(result.proof["objects"][0]) if instance.servers else ())
    assert set(used) >= {"unsplittable", "deadline", "multiplier", "infeasible"}
    assert_verdicts(theorems)


def with_a_dear_origin(seed):
    """Multipliers pay for a fraction of the root, so the engine splits on it. Odd seeds have servers and QoS."""
    rng = random.Random(seed)

    def keys():
        if not seed % 2:
            return f"capacity={rng.randint(10, 30)} cost={rng.randint(10, 30)}"
        installed, qos = rng.choice(["", "", "installed.small=1"]), rng.choice([1, 2, 3, "unlimited", "unlimited"])
        return f"slots={rng.randint(1, 3)} setup={rng.randint(0, 15)} {installed} qos={qos}"

    nodes = [f"node n{i} parent=n{rng.randrange(i)} {keys()} requests={rng.randint(5, 25)}" for i in range(1, 25)]
    servers = "server small capacity=9 cost=8 server large capacity=25 cost=19" * (seed % 2)
    return loads(" ".join([servers, f"node n0 capacity=2000 cost={rng.choice([60, 1000])}", *nodes]))


def test_the_splits_of_the_engine_are_accepted():
    cases = product(map(with_a_dear_origin, range(6)), (Policy.UPWARDS, Policy.MULTIPLE))
    theorems = [proved_by(solve_cramped(tree, policy, effort=5)) for tree, policy in cases]
    split = [theorem.network.instance for theorem in theorems if "split" in theorem.proof["objects"][0]]
    assert {bool(instance.servers) for instance in split} == {False, True}
    assert_verdicts(theorems)


def test_a_round_leans_on_all_those_before_it():
    def chain(bound, *rounds):
        listed = [{"scale": 1, "nodes": nodes} for nodes in rounds]
        claim = {"object": None, "bound": bound, "order": chained.ORDER, "rounds": listed}
        proof = {"version": 1, "cost_unit": [1, 1], "objects": [claim]}
        return bounding(chained.NETWORK, Policy.MULTIPLE, proof, bound)

    best, full, vague, last = chained.OPTIMUM, chained.FULL, chained.VAGUE, chained.emptied(2, 0)
    wrong = [chain(best, vague, vague, last), chain(best + 1, full, vague, full, last)]
    assert_verdicts([chain(best, full, vague, vague, last)], wrong)


def test_each_case_of_a_split_needs_its_own_argument():
    instance = loads("node a capacity=1 cost=3 { node b capacity=0 node c capacity=1 cost=3 requests=1 }")
    order = ["a", "b", "c"]
    held, closed = ({"order": order, "rounds": [{"scale": 1, "nodes": [price] * 3}]} for price in (0, 3))

    def split(node, held, closed):
        claim = {"object": None, "bound": 3, "split": node, "held": held, "closed": closed}
        return bounding(instance, Policy.MULTIPLE, {"version": 1, "cost_unit": [1, 1], "objects": [claim]}, 3)

    wrong = [split("c", held, held), split("c", {}, closed), split("b", held, closed)]
    assert_verdicts([split("c", held, closed)], wrong)


def test_an_edited_proof_is_accepted_if_python_accepts_it_and_never_if_it_is_false():
    proved, refused = [], []
    for seed in range(100):
        rng = random.Random(seed)
        instance, policy = random_instance(seed, (*FEATURES, *SERVERS[: seed % 4])), rng.choice(list(Policy))
        proof = copy.deepcopy(solve_cramped(instance, policy, plain_width=rng.choice([1, 100])).proof)
        instance = instance if instance.servers else loosened(instance, rng)
        for _ in range(3):
            edit_proof(proof := copy.deepcopy(proof), instance, rng)
            try:
                proved.append(bounding(instance, policy, proof))
            except Rejected:
                refused += if_false(instance, policy, proof)
    assert min(len(proved), len(refused)) > 25
    assert_verdicts(proved, refused)


def if_false(instance, policy, proof):
    """The theorem that the proof claims, in a list of its own, if a brute force refutes it."""
    [claim], [kind] = proof["objects"], instance.object_types
    clients = [client.for_object(kind.name) for client in instance.vertices if isinstance(client, Client)]
    access = instance.objective.read * sum(client.requests * client.latency for client in clients)
    bound = UNLIMITED if claim["bound"] is None else claim["bound"] * Fraction(*proof["cost_unit"]) + access
    best = optimum(instance, policy)
    return [bounding(instance, policy, proof, bound)] if best is not None and best < bound else []


def test_every_false_claim_among_the_forgeries_is_rejected():
    refused, listed = [], forgeries("forgeries.jsonl") + forgeries("forged_servers_and_budgets.jsonl")
    for (forgery,), *_ in listed:
        instance = loads(forgery["network"])
        try:
            CoqNetwork(instance)
        except Unsupported:
            continue
        refused += if_false(instance, Policy(forgery["policy"]), forgery.get("proof", {"version": 1, **forgery}))
    assert len(refused) > len(listed) / 3
    assert_verdicts(refused=refused)


def test_a_true_proof_shows_no_other_theorem():
    instance = load(TESTS.parent / "examples" / "tutorial.rpl")
    certificate = certify(instance, proof="fronts")
    cost, proof = certificate.cost, json.loads(certificate.to_json())["proof"]
    honest = CoqTheorem(CoqNetwork(instance), certificate.policy, certificate.placement, cost, proof, cost)
    bound, placed = replace(honest, placement=None, cost=None), replace(honest, proof=None, bound=None)
    wrong = [
        replace(bound, bound=cost + 1),
        replace(bound, bound=UNLIMITED),
        replace(bound, policy=Policy.MULTIPLE),
        replace(placed, cost=cost - 1),
        replace(placed, policy=Policy.CLOSEST),
    ]
    assert_verdicts([honest, bound, placed], wrong)
    assert not wrong[0].holds()
