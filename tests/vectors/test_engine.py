"""The engine on vector labels, alone, held to exhaustive search and to the integer program."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_dsl.checker.design import violations
from replica_solvers import vectors
from replica_solvers.control.clock import Clock, Options, Stopped
from replica_solvers.control.parameters import DEFAULTS
from replica_solvers.model import Policy
from replica_solvers.problem.search import Search
from replica_solvers.vectors.network import Network
from replica_solvers.vectors.rounds import Rounds
from replica_solvers.vectors.standing import Standing
from replica_solvers.vectors.steps import Charges
from tests.exhaustive import optimum
from tests.ilp.helpers import answer, one_solver_process, proved  # noqa: F401
from tests.profiles import examples
from tests.strategies import DESIGNS, LIMITS, SITES, instances, policies

FEATURES = (*LIMITS, *SITES, *DESIGNS, "read", "pinned")
small, larger = instances(FEATURES, most_nodes=4, most_clients=3), instances(FEATURES, most_nodes=10, most_clients=12)
CRAMPED = {"few_pairs": 0, "few_labels": 1, "pairs_at_once": 3, "bound_samples": 2, "vector_beam_width": 1}


def by_vectors(instance, policy, **tuning):
    search = Search(instance, Policy(policy), Options(certify=True, parameters=DEFAULTS.tuned(**tuning)))
    assume(vectors.supports(search.problem))
    with suppress(Stopped):
        vectors.solve(search, search.clock)
    result = search.result("vectors")
    assert not result.placement or not violations(instance, result.policy, result.placement)
    return result


def assert_true(result, instance, least):
    if result.policy is not Policy.UPWARDS:
        assert answer(result) == proved(least)
    elif least is None:
        assert result.cost is None
    else:
        assert result.lower_bound <= least <= (least if result.cost is None else result.cost)


@examples(4)
@given(small, policies)
def test_it_finds_the_optimum_of_exhaustive_search(instance, policy):
    assert_true(by_vectors(instance, policy, **CRAMPED), instance, optimum(instance, policy))


@examples(2)
@given(larger, policies, st.sampled_from([0, 32]))
def test_it_finds_the_optimum_of_the_integer_program_on_larger_trees(instance, policy, children):
    assert_true(
        by_vectors(instance, policy, most_listed_children=children, **CRAMPED),
        instance,
        rpl.solve(instance, policy, method="ilp").cost,
    )


@given(larger, policies)
def test_fronts_that_are_too_wide_leave_a_true_bound(instance, policy):
    result, least = by_vectors(instance, policy, most_vector_width=2), rpl.solve(instance, policy, method="ilp").cost
    assert result.cost is None if least is None else (result.lower_bound or 0) <= least <= (result.cost or least)
    assert least is None or result.status != "infeasible"


@examples(2)
@given(small, policies)
def test_auto_settles_every_policy(instance, policy):
    assert answer(rpl.solve(instance, policy)) == proved(optimum(instance, policy))


@pytest.mark.parametrize(("survive", "cost"), [("", 10), ("survive server", 20), ("survive site", 40)])
def test_what_each_kind_of_failure_costs(survive, cost):
    text = "server s capacity=10 cost=10 node top slots=1 setup=30 protected=true { node edge slots=2 requests=10 }"
    assert answer(rpl.solve(rpl.loads(f"{survive} {text}"), "multiple")) == ("optimal", cost)


def test_completion_bounds_know_that_the_root_is_full():
    edges = "".join(f"node e{each} capacity=10 cost={5 + each} requests=10 {{ node f{each} }}" for each in range(4))
    text = f"scenario noon default node capacity=0 node top capacity=20 cost=0 pinned=true {{ {edges} }}"
    search = Search(rpl.loads(text), Policy.MULTIPLE, Options())
    network = Network(search.problem, search.policy, search.tick)
    rounds = Rounds(Standing(network, search, Clock(60)), Charges(()))
    assert rounds.until_exact().cost == 5 + 6
    # With the first edge closed, the top has room for one more, so two of the other three must open.
    (after_first,) = rounds.bounds()[0, 1]
    assert after_first.of_usual(np.array([0, 10, 20, 21])).tolist() == [6, 6 + 7, 6 + 7 + 8, network.ceiling]
