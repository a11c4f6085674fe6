"""`auto`, `ilp` and the branch and bound on sites, on meshes, against exhaustive search."""

import math
from unittest.mock import patch

import pytest
from hypothesis import given

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_solvers import mip
from replica_solvers.control.clock import Options
from replica_solvers.control.parameters import DEFAULTS
from replica_solvers.methods.auto.meshes import suits_branching
from replica_solvers.model import Basis, Policy, Status
from replica_solvers.problem.lowering import lower
from tests.exhaustive import optimum
from tests.ilp.helpers import one_solver_process  # noqa: F401
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, SITES, instances, policies, random_instance

ONE_OBJECT = ("mesh", *LIMITS, "read", "service", "pinned", "slots", "setup", "disk", "budget")


def by_branching(instance, policy, **tuned):
    options = Options(parameters=DEFAULTS.tuned(root_steps=50, branch_steps=10, **tuned))
    with patch.object(mip, "solve_compact", lambda _: None):
        return solve_checked(instance, Policy(policy), "auto", options)


@pytest.mark.parametrize("method", [pytest.param("auto", marks=pytest.mark.slow), "ilp"])
@given(instances(("mesh", *LIMITS, *EXTENSIONS, *SITES, *DESIGNS), most_nodes=3, most_clients=3), policies)
def test_the_answer_is_the_optimum(method, instance, policy):
    result, least = solve_checked(instance, policy, method, Options()), optimum(instance, policy)
    assert (result.status, result.cost) == (Status.INFEASIBLE if least is None else Status.OPTIMAL, least)


@given(instances(ONE_OBJECT, most_nodes=4, most_clients=3), policies)
def test_branching_alone_encloses_the_optimum(instance, policy):
    result, least = by_branching(instance, policy, near_sites=1), optimum(instance, policy)
    if least is None:
        assert result.cost is None
    else:
        assert result.status is not Status.INFEASIBLE
        assert (result.lower_bound or 0) <= least <= (math.inf if result.cost is None else result.cost)


def test_branching_alone_settles_multiple_where_no_link_is_limited():
    for seed in range(25):
        instance = random_instance(seed, ("mesh", "qos", "read", "pinned"), most_nodes=4, most_clients=3)
        if not suits_branching(lower(instance)):
            continue
        result, least = by_branching(instance, "multiple"), optimum(instance, Policy.MULTIPLE)
        assert (result.status, result.cost) == (Status.INFEASIBLE if least is None else Status.OPTIMAL, least), seed


@pytest.mark.parametrize("policy", Policy)
def test_the_best_two_sites_of_a_ring_are_opposite(policy):
    towns = "".join(f"node t{each} capacity=99 cost=0 requests=1 latency=1 {{" for each in range(8)) + "}" * 8
    ring = rpl.loads(f"reach anywhere minimize read=1 budget sites=2 {towns} link t7 to=t0 latency=1")
    result = by_branching(ring, policy)
    assert (result.status, result.basis, result.cost) == (Status.OPTIMAL, Basis.EXACT, 8)
