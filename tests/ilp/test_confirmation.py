"""A floating-point verdict counts only on a narrow program, and an exact method has the last word."""

import math

import pytest

import replica_dsl as rpl
from benchmarks.planted import is_false, planted
from replica_solvers.control.clock import Options
from replica_solvers.methods.bounds import lower_bounds, rational_bound
from replica_solvers.mip.process import Report, SolverProcess
from replica_solvers.mip.program import Program
from tests.ilp.helpers import one_solver_process, packing  # noqa: F401
from tests.tuning import tuned

# HiGHS alone calls this optimal at 67.
DEAR_ROOT = rpl.loads("""
policy multiple
object o0 work=100001 object o1 work=100009
node top capacity=1000000000000 cost=60 {
  node n0 capacity=41039266771 cost=8 {
    node n1 capacity=18963033250 cost=7 {
      client c0 requests.o1=149999 client c1 requests.o0=150002 client c2 requests.o0=149998
      client c3 requests.o0=2 client c4 requests.o0=150001 client c5 requests.o1=3
    }
  }
}""")
ONE_OBJECT = "node a capacity=3 cost=1 { node b capacity=5 cost=5 { client c requests=3 client d requests=2 } }"
TWO_OBJECTS = "object p object q node a capacity=3 cost=1 { node b capacity=5 cost=5 requests=2 }"


@pytest.mark.parametrize("method", ["auto", "ilp", "z3"])
def test_wide_row_limits_give_no_false_optimum(method):
    result = rpl.solve(DEAR_ROOT, method=method)
    assert (result.status, result.cost, result.basis) == ("optimal", 30, "exact")


def test_wide_row_limits_give_no_false_bound():
    assert max(row.bound.value or 0 for row in lower_bounds(DEAR_ROOT, Options())) == 30


def test_the_magnitude_of_a_program_counts_row_limits_and_row_sums():
    program = Program()
    x, y = program.variable("x", upper=1000), program.variable("y", upper=1000)
    program.at_most({x: 999, y: 1000}, 5)
    assert program.magnitude == 1_999_000


@pytest.mark.parametrize("word", [math.inf, 99.0], ids=["infeasible", "a bound"])
@pytest.mark.parametrize(("text", "best"), [(ONE_OBJECT, 5), (TWO_OBJECTS, 6)], ids=["fronts", "z3"])
def test_an_exact_method_overrules_the_solver(monkeypatch, text, best, word):
    monkeypatch.setattr(SolverProcess, "reports", lambda *_: (report for report in [Report(bound=word, last=True)]))
    result = rpl.solve(rpl.loads(text), "upwards", method="ilp")
    assert (result.status, result.cost, result.basis) == ("optimal", best, "exact")


def test_a_false_infeasible_of_the_rational_program_is_overruled(monkeypatch):
    monkeypatch.setattr(SolverProcess, "reports", lambda *_: (report for report in [Report(bound=math.inf, last=True)]))
    assert rational_bound(rpl.loads(ONE_OBJECT), Options()).value is None


def test_a_large_problem_is_put_to_an_exact_method_only_for_infeasible():
    with tuned(small_problem=0):
        assert rpl.solve(rpl.loads(ONE_OBJECT), "upwards", method="ilp").basis == "floating-point"
        result = rpl.solve(packing(clients=12, nodes=3), "upwards", method="ilp")
    assert (result.status, result.basis) == ("infeasible", "exact")


@pytest.mark.parametrize("seed", [831, 3667])
def test_cbc_says_nothing_false_where_its_preprocessing_does(seed):
    instance, policy, cost = planted(seed)
    try:
        with tuned(confirmation_seconds=0):
            assert not is_false(rpl.solve(instance, policy, method="ilp", solver="PULP_CBC_CMD"), cost)
    except rpl.Unsupported:
        pytest.skip("PuLP 4 comes without CBC")


@pytest.mark.parametrize(("method", "confirmation"), [("ilp", 0), ("ilp", 5), ("auto", 5)])
@pytest.mark.slow
def test_nothing_false_is_said_of_planted_instances(method, confirmation):
    settled = 0
    with tuned(confirmation_seconds=confirmation):
        for instance, policy, cost in map(planted, range(40)):
            result = rpl.solve(instance, policy, method=method)
            assert not is_false(result, cost)
            settled += result.status == "optimal"
    assert settled >= (40 if confirmation else 10)
