"""No forged multipliers show more than the optimum, and each malformed proof is refused for its own reason."""

import copy
import random
from functools import partial

import pytest

from replica_dsl import loads
from replica_dsl.checker.multipliers import bound_by_multipliers
from replica_dsl.checker.rounds import Rejected
from replica_solvers.model import UNLIMITED, Policy
from tests.catalogue.networks import COMPETING, by_multipliers, small_instances
from tests.checker.test_soundness import loosened
from tests.exhaustive import optimum

UNITS = [f"{name}_unit" for name in ("cost", "price", "work", "size", "space")]


def forged(instance, proof, rng):
    """The proof with some numbers changed, some senders regrouped, or other units."""
    proof = copy.deepcopy(proof)

    def changed(value):
        return rng.choice([value, value, value, 0, 2 * value, value + rng.randrange(3 * proof["scale"])])

    for entry in proof["demands"]:
        entry["multipliers"] = list(map(changed, entry["multipliers"]))
    if len(proof["demands"]) > 1 and rng.random() < 0.3:
        proof["demands"][0]["senders"] += proof["demands"].pop()["senders"]
    for entry in proof["nodes"]:
        entry["planes"] = [list(map(changed, plane)) for plane in entry["planes"]]
        entry["replicas"] = list(map(changed, entry.get("replicas", [0, 0])))
        if instance.by_name[entry["node"]].bandwidth != UNLIMITED:
            entry["bandwidth"] = changed(entry.get("bandwidth", 0))
    for key, limit in zip(("storage", "sites"), instance.budget, strict=True):
        proof[key] = 0 if limit == UNLIMITED else changed(proof[key])
    if rng.random() < 0.5:
        proof[rng.choice(UNITS)] = rng.choice([[1, 10], [3, 10], [1, 1], [2, 1], [7, 1]])
    return proof


def test_no_forgery_shows_more_than_the_optimum():
    rng, tight = random.Random(0), 0
    for instance in small_instances(60):
        best, (_, proof) = optimum(instance, Policy.MULTIPLE), by_multipliers(instance, Policy.MULTIPLE, effort=1)
        if best is not None and proof:
            bounds = [bound_by_multipliers(instance, forged(instance, proof, rng)) for _ in range(25)]
            assert max(bounds) <= best
            tight += max(bounds) == best > 0
    assert tight > 5


def test_a_proof_for_a_tighter_network_shows_no_more_than_the_optimum_of_a_looser_one():
    rng = random.Random(1)
    for instance in small_instances(40):
        _, proof = by_multipliers(instance, Policy.MULTIPLE, effort=1)
        looser = loosened(instance, rng)
        if proof and (best := optimum(looser, Policy.MULTIPLE)) is not None:
            try:
                assert bound_by_multipliers(looser, proof) <= best
            except Rejected as fault:
                assert "no limit" in str(fault)  # noqa: PT017


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        (("version",), 2, "another version"),
        (("scale",), 0, '"scale" is 0'),
        (("storage",), -1, "not a whole number from 0"),
        (("sites",), 1, "has no limit"),
        (("work_unit",), [1, 3], "make a decimal"),
        (("demands", 0, "multipliers"), [1], "not 2 whole numbers"),
        (("demands", 0, "multipliers"), [1, -1], "not 2 whole numbers"),
        (("demands", 0, "multipliers"), [1, 0.5], "not 2 whole numbers"),
        (("demands", 0, "senders"), ["nobody"], "not in this file"),
        (("demands", 0, "senders"), ["y"], "lists one twice"),
        (("nodes", 1, "node"), "y", "each once"),
        (("nodes", 1, "planes"), [], "has no plane"),
        (("nodes", 1, "planes"), [[-1, 0]], "a plane of x"),
        (("nodes", 1, "replicas"), [-1, 0], '"replicas" of x'),
        (("nodes", 1, "bandwidth"), 1, "has no limit"),
        (("nodes", 1, "bandwidth"), -1, "not a whole number from 0"),
    ],
)
def test_each_defect_is_rejected_for_its_own_reason(path, value, reason):
    _, proof = by_multipliers(COMPETING, Policy.MULTIPLE, effort=1)
    holder = proof
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = value
    with pytest.raises(Rejected, match=reason):
        bound_by_multipliers(COMPETING, proof)


def test_in_a_coarse_unit_a_node_has_no_more_capacity_than_its_requests_take():
    instance = loads("object a object b node root capacity=100 cost=5 requests=3")
    proof = by_multipliers(COMPETING, Policy.MULTIPLE, effort=1)[1] | {
        "scale": 1,
        "work_unit": [2, 1],  # so a request takes none
        "demands": [{"senders": ["root"], "multipliers": [1, 1]}],
        "nodes": [{"node": "root", "planes": [[9, 0]]}],
    }
    assert bound_by_multipliers(instance, proof) == 6


def test_a_proof_with_very_many_planes_can_be_stopped():
    _, proof = by_multipliers(COMPETING, Policy.MULTIPLE, effort=1)
    for entry in proof["nodes"]:
        entry["planes"] *= 1000
    ticks = []
    bound_by_multipliers(
        loads("object a object b default node capacity=1 node root { node x  node y }"), proof, partial(ticks.append, 0)
    )
    assert len(ticks) >= 1000
