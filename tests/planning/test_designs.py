"""Sweeps, comparisons, bounds and a method of one's own, with scenarios, failures, late requests and transit."""

import json
from fractions import Fraction

import pytest
from hypothesis import given

import replica_dsl as rpl
from replica_dsl.picture.chart import figure
from replica_dsl.report.sweep import sweep_csv, sweep_lines
from replica_solvers.control.clock import Options
from replica_solvers.methods.bounds import lower_bounds
from replica_solvers.model import Unsupported
from tests.profiles import examples
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, instances, policies

VILLAGES = """policy multiple
    node paris capacity=200 cost=10 requests=85 {
      node lyon capacity=20 cost=7 requests=10 qos=0
      node gap capacity=20 cost=5 requests=5 qos=0
    }"""
EVERYTHING = ("scenario noon", "survive site", "budget late=0.1", "node paris protected=true", "transit=0.1")


def test_a_sweep_of_the_late_budget_gives_cost_against_coverage():
    sweep = rpl.sweep(rpl.loads(VILLAGES), "budget late", ["0", "7%", "20%"])
    assert [(p.cost, p.coverage) for p in sweep.points] == [(22, 1), (17, Fraction(95, 100)), (10, Fraction(85, 100))]
    title, head, *rows = (line.plain for line in sweep_lines(sweep))
    assert (title, head[-10:], rows[1][-3:]) == ("Cost against coverage, under multiple:", "within qos", "95%")
    assert [line.split(",")[-1] for line in sweep_csv(sweep).splitlines()] == ["coverage", "1.0", "0.95", "0.85"]
    assert json.loads(sweep.to_json())["points"][1]["coverage"] == sweep.table().coverage[1] == 0.95
    assert figure(sweep).axes[0].lines[0].get_xydata().tolist() == [[80, 10], [93, 17], [100, 22]]


@examples(0.6)
@given(instances((*LIMITS, *EXTENSIONS, "slots", *DESIGNS), most_nodes=3, most_clients=3), policies)
def test_an_own_method_may_return_the_replicas_of_a_result_or_all_of_it(instance, policy):
    best = rpl.solve(instance, policy, method="z3")
    for answer in best.replicas, best, json.loads(best.to_json(), parse_float=Fraction):
        assert best.cost is None or rpl.solve(instance, policy, method=lambda *_, it=answer: it).cost == best.cost


def test_an_own_method_is_held_to_the_failures():
    instance = rpl.override(rpl.loads(VILLAGES), "survive site", "qos=5")
    result = rpl.solve(instance, method=lambda *_: ["paris"])
    assert (result.cost, result.violations[0].rule) == (None, "assignment")
    assert "paris" in result.violations[0].message


def test_the_optima_are_compared_and_the_bounds_refuse_by_name():
    instance = rpl.override(rpl.loads(VILLAGES), *EVERYTHING)
    assert {row.method: row.cost for row in rpl.compare(instance, "multiple").rows if row.cost} == {"auto": 16}
    with pytest.raises(Unsupported, match="cannot honour late, scenario, survive, transit"):
        list(lower_bounds(instance, Options()))
