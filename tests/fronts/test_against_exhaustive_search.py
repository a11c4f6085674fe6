import pytest
from hypothesis import given
from hypothesis import strategies as st

from replica_dsl import solve
from replica_dsl.checker.proof import proven_bound
from replica_solvers.model import UNLIMITED, Status
from tests.exhaustive import optimum
from tests.fronts.cramped import solve_cramped
from tests.profiles import examples
from tests.strategies import LIMITS, SITES, instances, policies

NATIVE = (*LIMITS, *SITES, "read", "pinned")


@pytest.mark.parametrize("features", [(), LIMITS, NATIVE], ids=["capacity", "limits", "everything"])
@given(data=st.data(), policy=policies)
def test_the_engine_proves_the_optimum(features, data, policy):
    instance = data.draw(instances(features))
    result, best = solve(instance, policy, method="fronts"), optimum(instance, policy)
    assert (result.cost, result.lower_bound) == (best, best)
    assert result.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL)


@examples(3)
@given(instances(NATIVE, most_nodes=12, most_clients=18), policies, st.integers(1, 4), st.sampled_from([1, 2, 100]))
def test_a_cramped_run_brackets_the_optimum_and_proves_its_bound(instance, policy, effort, plain_width):
    best = solve(instance, policy, method="fronts").cost
    result = solve_cramped(instance, policy, effort, plain_width)
    bound = UNLIMITED if result.status is Status.INFEASIBLE else result.lower_bound
    assert proven_bound(instance, policy, result.proof) == bound
    if best is None:
        assert result.cost is None
    else:
        assert bound <= best <= (UNLIMITED if result.cost is None else result.cost)


@given(instances(NATIVE), policies)
def test_a_cramped_run_finishes_in_the_end(instance, policy):
    result = solve_cramped(instance, policy)
    assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    assert result.cost == optimum(instance, policy)
