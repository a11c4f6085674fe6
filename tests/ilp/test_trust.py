"""What is believed of a floating-point solver, and what is not."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_solvers.control.clock import Options
from replica_solvers.mip import solve_compact
from replica_solvers.mip.compact import Compact
from replica_solvers.mip.grain import Grain
from replica_solvers.mip.process import Report, SolverProcess
from replica_solvers.model import Policy
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.plan import Plan, Share
from replica_solvers.problem.search import Search
from tests.exhaustive import optimum
from tests.ilp.helpers import answer, one_solver_process, unconfirmed, widened  # noqa: F401
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, SITES, instances, policies

SMALL = "node a capacity=3 cost=1 { node b capacity=5 cost=5 { client c requests=3 client d requests=2 } }"
ONE_OVER = """
node a capacity=6000000000 cost=1 {
  node b capacity=6000000001 cost=5 { client c requests=3000000000 client d requests=3000000001 }
}
"""


def solver_says(monkeypatch, report):
    jobs = []

    def reports(_, job):
        jobs.append(job)
        yield report(job)

    monkeypatch.setattr(SolverProcess, "reports", reports)
    return jobs


def test_values_that_do_not_hold_are_dropped(monkeypatch):
    def all_at_the_root(job):
        return Report([float(column.name.endswith("_0")) for column in job.program.columns], bound=1.0, last=True)

    solver_says(monkeypatch, all_at_the_root)
    assert answer(rpl.solve(rpl.loads(SMALL), "upwards", method="ilp")) == ("unknown", None)


def test_the_best_plan_so_far_starts_the_solver_and_outranks_it(monkeypatch):
    jobs = solver_says(monkeypatch, lambda job: Report(bound=math.inf, last=True))
    search = Search(rpl.loads(SMALL), Policy.UPWARDS, Options())
    search.offer(Plan(frozenset({1}), [Share(0, 1, 3), Share(1, 1, 2)]))
    solve_compact(search)
    (job,) = jobs
    assert {job.program.columns[j].name for j, value in job.start.items() if value} == {"x0_1", "y0_0_1", "y0_1_1"}
    assert answer(search.result("ilp")) == ("feasible", 5)


def test_nothing_is_believed_of_a_program_with_wide_numbers(monkeypatch, caplog):
    solver_says(monkeypatch, lambda job: Report(bound=math.inf if job.program.magnitude > 10**6 else 0, last=True))
    assert rpl.solve(rpl.loads(ONE_OVER), "upwards", method="ilp").status == "unknown"
    assert "too wide" in caplog.text


@pytest.mark.parametrize("method", ["ilp", "ilp-paper"])
@pytest.mark.parametrize("policy", Policy)
def test_one_request_too_many_is_never_overlooked(method, policy):
    result = rpl.solve(rpl.loads(ONE_OVER), policy, method=method)
    assert result.cost in (5, 6, None)
    assert result.lower_bound <= 5


@pytest.mark.parametrize("policy", Policy)
def test_a_common_factor_is_no_width(policy):
    text = SMALL.replace("y=3", "y=3e12").replace("y=5", "y=5e12").replace("s=3", "s=3e12").replace("s=2", "s=2e12")
    assert answer(rpl.solve(rpl.loads(text), policy, method="ilp")) == ("optimal", 5)


@pytest.mark.parametrize("policy", Policy)
def test_wide_numbers_are_settled_where_rounding_does_not_matter(policy):
    text = ONE_OVER.replace("6000000000", "4000000007").replace("6000000001", "7000000003")
    assert answer(rpl.solve(rpl.loads(text), policy, method="ilp")) == ("optimal", 5)


@pytest.mark.parametrize(("dearer", "status"), [(11_234_567, "optimal"), (10**15, "feasible")])
def test_a_near_tie_is_decided_or_left_open(dearer, status):
    text = f"node a capacity=1 cost={dearer} {{ node b capacity=1 cost={dearer - 1} requests=1 }}"
    result = rpl.solve(rpl.loads(text), method="ilp")
    assert result.status == status
    assert result.lower_bound <= dearer - 1


@examples(0.25)
@given(
    instances(LIMITS + EXTENSIONS + SITES), st.sampled_from(["closest", "upwards"]), st.sampled_from([10**7, 10**13])
)
def test_no_bound_on_wide_numbers_is_false(narrow, policy, factor):
    instance = widened(narrow, factor)
    result, least = rpl.solve(instance, policy, method="ilp"), optimum(instance, policy)
    if least is None:
        assert result.cost is None
    else:
        assert result.status != "infeasible"
        assert result.lower_bound <= least


@examples(0.4)
@given(instances(LIMITS + EXTENSIONS + SITES), policies, st.integers(2, 4))
def test_the_two_roundings_enclose_the_optimum(instance, policy, steps):
    def coarse_optimum(grain):
        search = Search(instance, policy, Options())
        search.problem = grain.coarsen(search.problem)
        solve_compact(search)
        return search.cost * search.problem.cost_unit

    least = optimum(instance, policy)
    assert coarse_optimum(Grain(steps, lenient=True)) <= (math.inf if least is None else least)
    assert coarse_optimum(Grain(steps)) >= (math.inf if least is None else least)


@examples(0.4)
@given(instances(LIMITS + EXTENSIONS + SITES), policies, st.integers(0, 99))
def test_any_prices_give_a_true_bound(instance, policy, seed):
    rng = random.Random(seed)
    problem = lower(instance)
    program = Compact(problem, policy, lambda: None).program
    bound = program.bound_from({i: rng.uniform(-3, 3) for i in range(len(program.rows)) if rng.random() < 0.3})
    least = optimum(instance, policy)
    assert least is None or bound * problem.cost_unit <= least
