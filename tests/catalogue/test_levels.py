"""The bound by multipliers and the beam, against exhaustive search and the checker."""

import pytest

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.multipliers import bound_by_multipliers
from replica_dsl.checker.placement import violations
from replica_dsl.verifying.certifying import certificate_of
from replica_solvers.control.clock import Clock, Options
from replica_solvers.model import UNLIMITED, Policy, Status
from tests.catalogue.networks import COMPETING, by_multipliers, small_instances, zipf_text
from tests.exhaustive import optimum
from tests.ilp.helpers import widened
from tests.tuning import tuned


def assert_encloses_the_optimum(instance, policy):
    """Returns whether the placement is optimal, or None if there is none."""
    (result, proof), best = by_multipliers(instance, policy), optimum(instance, policy)
    claimed = UNLIMITED if result.status is Status.INFEASIBLE else result.lower_bound or 0
    proved = bound_by_multipliers(instance, proof) if proof else 0
    assert claimed <= proved <= (UNLIMITED if best is None else best)
    if result.placement:
        assert not violations(instance, policy, result.placement)
        assert cost_terms(instance, result.placement).total == result.cost
    return None if best is None else result.cost == best


@pytest.mark.parametrize("policy", Policy)
def test_bound_and_placement_enclose_the_optimum(policy):
    found = [assert_encloses_the_optimum(instance, policy) for instance in small_instances(50)]
    assert found.count(True) > 3 * found.count(False)


@pytest.mark.parametrize("policy", [Policy.CLOSEST, Policy.UPWARDS])
@pytest.mark.parametrize("factor", [10**12, 10**24])
def test_numbers_beyond_64_bits_stay_exact(policy, factor):
    found = [assert_encloses_the_optimum(widened(instance, factor), policy) for instance in small_instances(15)]
    assert True in found


@pytest.mark.parametrize("policy", Policy)
def test_the_bound_sees_that_objects_compete(policy):
    result, _ = by_multipliers(COMPETING, policy, steps=100)  # alone, each object would cost 1
    assert (result.status, result.cost) == (Status.OPTIMAL, 12)


def test_too_little_capacity_is_proved_infeasible():
    instance = rpl.loads(zipf_text().replace("slots=2", "slots=0").replace("slots=3", "slots=1"))
    result, proof = by_multipliers(instance, Policy.MULTIPLE, steps=100)
    assert (result.status, bound_by_multipliers(instance, proof)) == (Status.INFEASIBLE, UNLIMITED)


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize("budget", ["", "budget sites=3", "budget storage=170"])
@pytest.mark.slow
def test_a_catalogue_is_placed_near_its_certified_bound(policy, budget):
    instance = rpl.loads(zipf_text(more=budget))
    result, proof = by_multipliers(instance, policy, steps=100)
    assert not violations(instance, policy, result.placement)
    assert result.gap < 0.12
    assert bound_by_multipliers(instance, proof) >= result.lower_bound


def test_verify_confirms_the_bound_of_a_catalogue():
    instance = rpl.loads(zipf_text())
    with tuned(whole_servers=False, region_branching=False):
        result = solve_checked(instance, Policy.MULTIPLE, "auto", Options(certify=True, gap=0.15))
    verdict = rpl.verify(instance, certificate_of(result, Clock(60)))
    assert (bool(verdict), verdict.proofs, verdict.lower_bound) == (True, ("multipliers",), result.lower_bound)


def test_a_tree_with_too_many_routes_still_gets_a_placement():
    with tuned(most_routes=0):
        assert rpl.solve(rpl.loads(zipf_text()), "multiple", gap=1).placement
