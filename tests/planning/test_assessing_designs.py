"""A plan under scenarios, failures, late requests and transit, held to exhaustive search."""

import json
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_dsl.questions.planning.assessing import assess_plan
from replica_dsl.report.assessment import assessment_lines
from replica_solvers.control.clock import Clock
from replica_solvers.model import Loss, Policy, Status
from tests.choices import choices
from tests.exhaustive import fixed_cost, running_cost, survives
from tests.planning.references import alone, fewest_unserved
from tests.planning.test_assessing import THOUSANDTH, random_plan, without
from tests.profiles import examples
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, instances, policies


def sites_of(instance, plan, capacities):
    """Each site's capacity, and what its failure leaves."""
    sites = {name: (capacity, None) for name, capacity in capacities.items()}
    for row in plan.servers if instance.survive and instance.survive.loss is Loss.SERVER else ():
        if row.count > 1:
            sites[row.node] = capacities[row.node], (row.count - 1) * instance.server_named[row.server].capacity
    return sites


def running(instance, policy, replicas, sites):
    cost = running_cost(instance, policy, replicas, {name: capacity for name, (capacity, _) in sites.items()})
    return cost if survives(instance, policy, replicas, sites) else None


@examples(0.4)
@given(instances((*LIMITS, *EXTENSIONS, "slots", *DESIGNS), most_nodes=3, most_clients=3), policies, choices())
def test_the_cost_and_each_shortfall_are_those_of_a_brute_force(instance, policy, rng):
    assert_cost_and_shortfalls(instance, policy, rng)


def assert_cost_and_shortfalls(instance, policy, rng):
    plan, replicas, capacities, price = random_plan(instance, rng)
    found, sites = assess_plan(instance, plan, policy, Clock(60), gap=1), sites_of(instance, plan, capacities)
    if (cost := running(instance, policy, replicas, sites)) is None or plan.broken_rules(instance):
        assert (found.status, found.cost) == (Status.INFEASIBLE, None)
    else:
        assert (found.cost, found.cost_exact) == (fixed_cost(instance, replicas, price) + cost, True)

    def unserved(scenario, node=None, left=None):
        held = replicas if left is not None else without(node, replicas)
        room = capacities if left is None else capacities | {node: left}
        return fewest_unserved(alone(instance, scenario, fails=node is not None), policy, held, room)

    failing = [name for name in sites if not (instance.survive and instance.by_name[name].protected)]
    expected = {}
    for scenario in instance.scenario_names:
        usual = expected[scenario, None] = unserved(scenario)
        lost = {name: unserved(scenario, name, sites[name][1]) for name in failing if instance.survive}
        expected |= {(scenario, name): amount for name, amount in lost.items() if amount > usual}
    assert {row[:2]: row[2:4] for row in found.shortfalls} == {case: (n, n) for case, n in expected.items() if n}
    worst = {name: max(unserved(scenario, name) for scenario in instance.scenario_names) for name in failing}
    assert {row.node: row.unserved for row in found.failures if row.exact} == worst
    assert list(assessment_lines(found))
    assert json.loads(found.to_json())["status"] == found.status


@examples(0.3)
@given(
    instances((*LIMITS, "service", "slots", "scenario", "survive", "late"), most_nodes=3, most_clients=3),
    st.sampled_from([Policy.CLOSEST, Policy.UPWARDS]),
    choices(),
)
def test_the_plan_works_with_its_growth_and_not_with_a_thousandth_more(instance, policy, rng):
    assert_growth(instance, policy, rng)


def assert_growth(instance, policy, rng):
    plan, replicas, capacities, _ = random_plan(instance, rng)
    found, sites = assess_plan(instance, plan, policy, Clock(60), gap=1), sites_of(instance, plan, capacities)

    def works(growth):
        return running(rpl.override(instance, growth=growth), policy, replicas, sites) is not None

    assert found.growth_exact
    assert works(10**6 if found.growth is None else found.growth)
    assert found.growth is None or not works(found.growth + THOUSANDTH)


TWO_TOWNS = """policy multiple  scenario noon  scenario evening  survive site
    node paris capacity=50 cost=0 pinned=true protected=true {
      node lyon capacity=60 requests=40 requests@evening=70
      node nice capacity=60 requests=55 requests@noon=20
    }"""


def test_the_report_names_the_scenario_and_the_failure():
    found = rpl.assess(rpl.loads(TWO_TOWNS), ["lyon", "nice"])
    assert found.shortfalls == (("evening", "lyon", 20, 20, 125), ("evening", "nice", 15, 15, 125))
    assert (found.growth, found.growth_scenario, found.growth_failure) == (Fraction(714, 1000), "evening", "lyon")
    report = "\n".join(line.plain for line in assessment_lines(found))
    assert "lyon is lost  evening  20  16%" in report
    assert "What gives way first, in scenario evening when lyon is lost: the capacity of paris." in report
    assert found.table("shortfalls").node.tolist() == ["lyon", "nice"]


@pytest.mark.parametrize(("budget", "growth"), [("20%", "1.25"), ("0", "1")])
def test_growth_ends_where_too_much_is_late(budget, growth):
    text = f"budget late={budget} node paris capacity=unlimited cost=0 {{ node lyon capacity=10 requests=10 qos=0 }}"
    found = rpl.assess(rpl.loads(text), ["paris", "lyon"], "multiple")
    assert (found.status, found.growth, found.bottlenecks[-1].key) == ("feasible", Fraction(growth), "late")
    beyond = rpl.assess(rpl.override(rpl.loads(text), growth=2), ["paris", "lyon"], "multiple")
    assert (beyond.status, beyond.late) == ("infeasible", ((None, None, 10, 10, 20),))
    assert beyond.violations[0].message.startswith("10 of 20 requests are late (50%)")


@pytest.mark.parametrize("policy", list(Policy))
def test_the_design_of_a_solve_works_at_its_cost(policy):
    instance = rpl.override(rpl.loads(TWO_TOWNS), "node paris capacity=130", "node lyon capacity=70")
    result = rpl.solve(instance, policy)
    assert rpl.assess(instance, result, policy).cost == result.cost
