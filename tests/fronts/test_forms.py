"""The compiled kernel takes the same steps as its source, and is left alone where numbers could outgrow it."""

from dataclasses import replace

import pytest

from benchmarks.operators import one_service
from benchmarks.trees import packing, tree
from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.proof import proven_bound
from replica_solvers.control.clock import Options
from replica_solvers.model import Instance, Policy
from tests.fronts.cramped import solve_cramped
from tests.fronts.forms import compiled, plain
from tests.strategies import LIMITS, SITES, random_instance


def answers():
    for seed in range(60):
        yield solve_cramped(
            random_instance(seed, (*LIMITS, *SITES, "read"), 10, 14), list(Policy)[seed % 3], 4, seed % 4 + 1
        )
    larger = [tree(150, policy="upwards", kind=kind) for kind in ("deep", "limits", "wide-numbers")]
    for instance in *larger, packing(45), one_service(1, regions=1, limits=True):
        yield solve_checked(instance, Policy.UPWARDS, "fronts", Options(certify=True, effort=3))


@pytest.mark.skipif(compiled is plain, reason="the kernel is not compiled")
def test_both_forms_give_the_same_placement_and_the_same_proof(monkeypatch):
    quick = [replace(result, seconds=0) for result in answers()]
    monkeypatch.setenv("RPL_PLAIN", "1")
    assert [replace(result, seconds=0) for result in answers()] == quick


def enlarged(vertex, keys, factor):
    """One more on each cost keeps the unit of cost from growing too."""
    return replace(vertex, **{k: getattr(vertex, k) * factor + (k == "cost") for k in keys if hasattr(vertex, k)})


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize("keys", [("cost",), ("requests", "capacity", "bandwidth")], ids=["costs", "requests"])
def test_numbers_on_either_side_of_64_bits_are_exact(policy, keys):
    small = tree(36, policy=policy, kind="limits")
    best = solve_checked(small, policy, "fronts", Options()).cost
    for bits in range(38, 66, 3):
        large = Instance(tuple(enlarged(vertex, keys, 2**bits) for vertex in small.vertices))
        result = solve_cramped(large, policy, plain_width=2)
        assert proven_bound(large, policy, result.proof) == result.cost
        assert result.cost >> bits * ("cost" in keys) == best
