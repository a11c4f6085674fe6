"""Scenarios, failures, late requests and transit in the integer program, held to exhaustive search."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_solvers.control.clock import Options
from replica_solvers.methods import cases
from replica_solvers.mip.grain import Grain
from replica_solvers.problem.cases import dominators, every_case
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.search import Search
from tests.exhaustive import optimum
from tests.ilp.helpers import answer, one_solver_process, proved, unconfirmed  # noqa: F401
from tests.ilp.test_text import read_back
from tests.profiles import examples
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, SITES, instances, policies
from tests.tuning import tuned

designs = instances(LIMITS + EXTENSIONS + SITES + DESIGNS, most_nodes=3, most_clients=3)


@examples(2)
@given(designs, policies)
def test_the_whole_program_finds_the_optimum(instance, policy):
    assert answer(rpl.solve(instance, policy, method="ilp")) == proved(optimum(instance, policy))


@examples(2)
@given(designs, policies)
def test_so_does_one_that_gains_the_cases_that_its_designs_break(instance, policy):
    with tuned(most_demands_at_once=0, cases_added=1):
        assert answer(rpl.solve(instance, policy, method="ilp")) == proved(optimum(instance, policy))


@examples(0.5)
@given(designs, policies)
def test_the_exported_program_has_the_same_optimum(tmp_path, instance, policy):
    least = optimum(instance, policy)
    assert read_back(tmp_path, instance, policy, "lp") == (None if least is None else pytest.approx(float(least)))


@given(designs, policies, st.integers(2, 4))
def test_a_lenient_grain_gives_a_true_bound(instance, policy, steps):
    search, least = Search(instance, policy, Options()), optimum(instance, policy)
    search.problem = Grain(steps, lenient=True).coarsen(search.problem)
    cases.solve(search)
    assert search.bound * search.problem.cost_unit <= (math.inf if least is None else least)


@pytest.mark.parametrize(("objective", "kept"), [("", [0, 2]), ("minimize storage=1 read=1", [0, 1, 2])])
def test_a_dominated_scenario_is_dropped_unless_it_carries_a_cost(objective, kept):
    text = "node r capacity=9 requests=1 requests@a=2 { client x requests=1 requests@c=3 }"
    problem = lower(rpl.loads(f"{objective} scenario a scenario b scenario c {text}"))
    assert [case.scenario for case in every_case(problem)] == sorted(set(dominators(problem))) == kept
