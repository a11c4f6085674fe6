"""Plans, bounds, sweeps and comparisons under `reach anywhere`, held to exhaustive search."""

import math
import random
from fractions import Fraction

import pytest

import replica_dsl as rpl
from replica_dsl.report.assessment import assessment_lines
from replica_solvers.control.clock import Options
from replica_solvers.methods.bounds import lower_bounds
from replica_solvers.model import Policy
from tests.exhaustive import optimum
from tests.planning.test_assessing_designs import assert_cost_and_shortfalls, assert_growth
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, random_instance

TOWNS = """reach anywhere
node paris capacity=100 cost=20 {
  node lyon capacity=40 cost=10 latency=4 requests=5
  node nice capacity=0 latency=7 requests=20 qos=3
}
link lyon to=nice latency=2 bandwidth=25"""

TIED = """reach anywhere
node hub capacity=0 {
  node dear capacity=10 cost=1 transit=5 service=9
  node cheap capacity=10 cost=1 transit=1
  client town requests=4 qos=3
}"""


def mesh(seed, *features):
    return random_instance(seed, ("mesh", *LIMITS, *features), most_nodes=3, most_clients=2)


@pytest.mark.parametrize("policy", Policy)
def test_the_cost_and_each_shortfall_are_those_of_a_brute_force(policy):
    for seed in range(5):
        assert_cost_and_shortfalls(mesh(seed, *EXTENSIONS, "slots", *DESIGNS), policy, random.Random(seed))


@pytest.mark.parametrize("policy", [Policy.CLOSEST, Policy.UPWARDS])
def test_the_plan_works_with_its_growth_and_not_with_more(policy):
    for seed in range(4):
        assert_growth(mesh(seed, "service", "scenario", "survive", "late"), policy, random.Random(seed))


def test_a_bottleneck_is_a_link_in_one_direction():
    found = rpl.assess(rpl.loads(TOWNS), ["lyon"])
    assert (found.cost, found.growth) == (10, Fraction("1.25"))
    assert [(*row, row.to) for row in found.bottlenecks] == [("nice", "bandwidth", 25, "lyon")]
    assert "  What gives way first: the bandwidth of nice → lyon." in [line.plain for line in assessment_lines(found)]
    assert found.table("bottlenecks").to.tolist() == ["lyon"]


def test_a_plan_short_of_a_site_says_what_is_unserved():
    found = rpl.assess(rpl.loads(TOWNS), ["paris"])
    assert (found.status, found.unserved, found.unreachable) == ("infeasible", (20, 20, 25), ("nice",))


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize(
    ("settings", "cost"), [(["qos=unlimited"], 6), (["minimize late=1 transit=0"], 2), (["budget late=0"], 6)]
)
def test_the_better_of_two_equally_near_sites_serves(policy, settings, cost):
    found = rpl.assess(rpl.override(rpl.loads(TIED), *settings), ["dear", "cheap"], policy)
    assert (found.cost, found.cost_exact) == (cost, True)


@pytest.mark.parametrize("policy", Policy)
def test_the_design_of_a_solve_survives_at_its_cost(policy):
    instance = rpl.override(rpl.loads(TIED), "qos=unlimited", "survive site")
    result = rpl.solve(instance, policy)
    assert rpl.assess(instance, result, policy).cost == rpl.assess(instance, ["dear", "cheap"], policy).cost == 6


@pytest.mark.parametrize("policy", Policy)
def test_a_method_of_ones_own_has_its_replicas_serve_across_the_mesh(policy):
    assert rpl.solve(rpl.loads(TOWNS), policy, method=lambda instance, policy: ["lyon"]).cost == 10
    priced = rpl.override(rpl.loads(TIED), "qos=unlimited")
    assert rpl.solve(priced, policy, method=lambda instance, policy: ["dear", "cheap"]).cost == 6


def test_no_bound_is_over_the_optimum_and_the_last_reaches_it():
    for seed in range(4):
        instance = mesh(seed, *EXTENSIONS, "slots")
        best = optimum(instance, Policy.MULTIPLE)
        bounds = [row.bound.value for row in lower_bounds(instance, Options())]
        assert max(bounds) == bounds[-1] == (math.inf if best is None else best)


def test_a_sweep_varies_a_link():
    swept = rpl.sweep(rpl.loads(TOWNS), "link lyon to=nice bandwidth", [19, 20])
    assert [(point.cost, point.mean_latency) for point in swept.points] == [(None, None), (10, Fraction("1.6"))]
