"""Servers, setup, disks and budgets: every exact method against exhaustive search."""

import json

import pytest

from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.proof import proven_bound
from replica_solvers.control.clock import Options
from replica_solvers.mip import solver_process
from replica_solvers.model import UNLIMITED, Policy, Status
from tests.exhaustive import optimum
from tests.strategies import EXTENSIONS, LIMITS, SITES, random_instance
from tests.tuning import tuned

ONE_OBJECT = (*LIMITS, *SITES, "read", "pinned")


def expect(instance, policy, method, **options):
    best = optimum(instance, policy)
    result = solve_checked(instance, policy, method, Options(**options))
    assert (result.status, result.cost) == (Status.INFEASIBLE if best is None else Status.OPTIMAL, best)
    return result


@pytest.mark.parametrize("policy", Policy)
def test_the_engine_finds_the_optimum_and_proves_it(policy):
    feasible = 0
    for seed in range(150):
        instance = random_instance(seed, ONE_OBJECT, most_nodes=4)
        result = expect(instance, policy, "fronts", certify=True)
        proof = json.loads(json.dumps(result.proof))
        assert proven_bound(instance, policy, proof) == (UNLIMITED if result.cost is None else result.cost), seed
        feasible += result.cost is not None
    assert feasible > 40


@pytest.mark.parametrize("method", ["ilp", "z3", "auto"])
def test_each_method_finds_the_optimum_with_every_feature(method):
    # Unconfirmed, so that the integer program answers for itself.
    with solver_process(), tuned(confirmation_seconds=0):
        for seed in range(45):
            instance = random_instance(seed, (*LIMITS, *SITES, *EXTENSIONS), most_nodes=3, most_clients=4)
            expect(instance, list(Policy)[seed % 3], method)
