"""The Lagrangian bound on shared capacity."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_solvers.clock import Options
from replica_solvers.extended import rents
from replica_solvers.extended.rents import Market, bound_by_rents
from replica_solvers.extended.stage import Stage
from replica_solvers.extended.uncapacitated import Uncapacitated
from replica_solvers.indexing import indexed
from replica_solvers.model import Basis, Policy
from replica_solvers.search import Search
from tests.exhaustive import optimum
from tests.ilp.helpers import widened
from tests.strategies import EXTENSIONS, LIMITS, instances, policies

extended = instances(LIMITS + EXTENSIONS)
COMPETING = """
object a object b
node root capacity=6 cost=1 { node x capacity=8 cost=5 requests=3  node y capacity=8 cost=9 requests=3 }
"""


def bounded(instance, policy):
    search = Search(instance, policy, Options())
    bound_by_rents(Stage(search, 1))
    return search


def bound_at(instance, policy, prices):
    problem = indexed(instance)
    total, _ = Market.of(problem).respond(Uncapacitated(problem, policy), np.array(prices, object))
    return (total + sum(tree.access_cost for tree in problem.trees)) * problem.cost_unit


@settings(max_examples=50)
@given(extended, policies)
def test_the_bound_is_true_and_exact(instance, policy):
    assume((least := optimum(instance, policy)) is not None)
    search = bounded(instance, policy)
    assert 0 <= search.bound * search.problem.cost_unit <= least
    assert search.basis is Basis.EXACT


@settings(max_examples=15)
@given(extended, st.sampled_from([Policy.CLOSEST, Policy.UPWARDS]))
def test_the_bound_is_true_on_wide_numbers(narrow, policy):
    instance = widened(narrow, 10**12)
    assume((least := optimum(instance, policy)) is not None)
    search = bounded(instance, policy)
    assert search.bound * search.problem.cost_unit <= least


@settings(max_examples=100)
@given(extended, policies, st.integers(0, 99))
def test_any_rents_give_a_true_bound(instance, policy, seed):
    assume((least := optimum(instance, policy)) is not None)
    rng, choices = random.Random(seed), [0, 0, 0, Fraction(1, 8), Fraction(1, 2), 3]
    prices = [[rng.choice(choices) for _ in range(len(instance.object_types) + 1)] for _ in instance.nodes]
    assert bound_at(instance, policy, prices) <= least


def test_requests_may_pass_a_replica_that_only_qos_calls_for():
    instance = rpl.loads("""
        node root capacity=9 cost=1 {
          node edge capacity=1 cost=1 { client near requests=1 qos=1  client any requests=9 }
        }""")
    assert bound_at(instance, Policy.UPWARDS, [[0, 0], [0, 5]]) <= optimum(instance, "upwards") == 2


@pytest.mark.parametrize("policy", Policy)
def test_it_sees_that_objects_compete(policy):
    instance = rpl.loads(COMPETING)  # alone, each object would cost 1
    assert bounded(instance, policy).bound == optimum(instance, policy) == 12


def test_a_tree_that_is_too_deep_gets_rents_and_no_bound(monkeypatch):
    monkeypatch.setattr(rents, "MOST_ROUTES", 0)
    search = Search(rpl.loads(COMPETING), Policy.UPWARDS, Options())
    root, *leaves = bound_by_rents(Stage(search, 1))
    assert root > max(leaves)
    assert search.bound < 0
