"""Explanations with scenarios, failures, late requests and transit, held to exhaustive search."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import assume, given

import replica_dsl as rpl
from replica_dsl.language import analyse
from replica_dsl.questions.explaining import Constraint, explain
from replica_dsl.report.explanation import long_form
from replica_solvers.model import UNLIMITED, Loss, Node, Status
from tests.exhaustive import optimum
from tests.explaining import test_explanation as plain
from tests.planning.references import alone, fewest_unserved_by_any_plan
from tests.profiles import examples
from tests.strategies import DESIGNS, LIMITS, instances, policies

LOOSEST = plain.LOOSEST | {"protected": True, "growth": 0, "late": 1}


def feasible(instance, policy):
    return optimum(instance, policy) is not None


def with_values(instance, rows):
    for row in rows:
        if row.vertex is None and row.key == "qos":
            instance = replace(instance, survive=instance.survive._replace(qos=row.value))
        elif row.key == "growth":
            scenarios = (s._replace(growth=row.value) if s.name == row.scenario else s for s in instance.scenarios)
            instance = replace(instance, scenarios=tuple(scenarios))
        elif row.to:
            links = (k._replace(bandwidth=row.value) if k[:2] == (row.vertex, row.to) else k for k in instance.links)
            instance = replace(instance, links=tuple(links))
        elif row.scenario:
            requests_in = instance.by_name[row.vertex].requests_in | {row.scenario: row.value}
            instance = plain.with_values(instance, [Constraint(row.vertex, "requests_in", None, requests_in)])
        else:
            instance = plain.with_values(instance, [row])
    return instance


def loosest(row):
    value = False if (row.vertex, row.key) == (None, "qos") else LOOSEST.get(row.key, UNLIMITED)
    return Constraint(row.vertex, row.key, row.object, value, row.server, row.scenario, row.to)


def every_constraint(instance):
    """Each at its loosest. With scenarios, the demands are the values that the file gives."""
    rows = {row for row in plain.every_constraint(instance) if row.key != "requests" or not instance.scenarios}
    rows |= {Constraint(None, "growth", None, 0, scenario=each.name) for each in instance.scenarios}
    rows |= {Constraint(None, "late", None, 1)} if instance.budget.late is not None else set()
    rows |= {Constraint(None, "qos", None, False)} if instance.survive else set()
    rows |= {Constraint(link.name, "bandwidth", None, UNLIMITED, to=link.to) for link in instance.used_links}
    for v in instance.vertices:
        rows |= {Constraint(v.name, "protected", None, True)} if isinstance(v, Node) else set()
        rows |= {Constraint(v.name, "requests", None, 0, scenario=name) for name in v.requests_in or ()}
        rows |= {Constraint(v.name, "requests", k, 0) for k in [None, *(v.overrides or ())] if instance.scenarios}
    return rows


def only(instance, conflict):
    return with_values(instance, every_constraint(instance) - set(map(loosest, conflict)))


def assert_true_by_exhaustive_search(instance, policy):
    why = explain(instance, policy)
    conflict = set(why.conflict)
    assert why.status is Status.INFEASIBLE
    assert not feasible(only(instance, conflict), policy)
    assert why.minimal != any(row.key == "late" for row in conflict)
    assert not why.minimal or all(feasible(only(instance, conflict - {row}), policy) for row in conflict)
    assert list(long_form(instance, why))

    assert all(feasible(with_values(instance, [row]), policy) for row in why.repairs if row.key != "growth")
    mendable = {row for row in every_constraint(instance) if feasible(with_values(instance, [row]), policy)}
    assert mendable <= {*map(loosest, why.repairs), *map(loosest, why.unsettled)}
    late = [row for row in why.repairs if row.key == "late"]
    for row in late:
        assert row.least
        assert not feasible(with_values(instance, [row._replace(value=row.value - Fraction(1, 10_000))]), policy)
    if not late and feasible(with_values(instance, [Constraint(None, "late", None, 1)]), policy):
        assert feasible(with_values(instance, [Constraint(None, "qos", None, False)]), policy)

    for scenario, node, at_least, at_most, _ in why.shortfalls:
        case = alone(instance, scenario, fails=node is not None)
        if node is None or (instance.survive.loss is Loss.SITE and not instance.objects and not instance.servers):
            lost = [Constraint(node, "capacity", None, 0), Constraint(node, "pinned", None, False)] * bool(node)
            assert at_least == at_most == fewest_unserved_by_any_plan(with_values(case, lost), policy)


@examples(0.2)
@given(instances((*LIMITS, "pinned", "budget", *DESIGNS), most_nodes=3, most_clients=3), policies)
def test_every_statement_is_true(instance, policy):
    assume(not feasible(instance, policy))
    assert_true_by_exhaustive_search(instance, policy)


@examples(0.12)
@given(instances(("qos", "object", "share", *DESIGNS), most_nodes=2, most_clients=2), policies)
def test_every_statement_is_true_with_objects(instance, policy):
    assume(instance.objects and not feasible(instance, policy))
    assert_true_by_exhaustive_search(instance, policy)


@examples(0.12)
@given(instances(("qos", "slots", *DESIGNS), most_nodes=2, most_clients=2), policies)
def test_every_statement_is_true_with_servers(instance, policy):
    assume(len(instance.servers) == 1 and not feasible(instance, policy))
    assert_true_by_exhaustive_search(instance, policy)


TWO_TOWNS = """policy multiple
scenario noon
scenario evening
survive site
node paris capacity=50 cost=5 protected=true {
  node lyon capacity=80 cost=9 requests=40 requests@evening=70
  node nice capacity=60 cost=7 requests=25
}"""


def report(text, **options):
    analysis = analyse(text)
    why = explain(analysis.instance, **options)
    return why, "\n".join(line.plain for line in long_form(analysis.instance, why, analysis.network))


def test_the_report_names_the_failure_and_the_scenario_and_offers_protection():
    why, text = report(TWO_TOWNS)
    assert "In scenario evening, lyon sends 70 requests.\n  But lyon may be lost, and paris can serve 50." in text
    assert "In scenario evening when lyon is lost, 20 of the 95 requests (21.06%) cannot be served." in text
    assert [line.split()[0][-2:] for line in text.splitlines() if "requests@evening=" in line] == [":6", ":6"]
    assert [(row.vertex or row.scenario, row.key, row.value) for row in why.repairs] == [
        ("lyon", "protected", True),
        ("paris", "capacity", 70),
        ("evening", "growth", Fraction(714, 1000)),
        ("lyon", "requests", 50),
    ]


def test_what_a_failure_costs_binds_and_a_spare_site_is_explained():
    text = TWO_TOWNS.replace("capacity=50", "capacity=70")
    why, _ = report(
        text.replace("cost=5", "cost=50").replace(
            "node nice capacity=60 cost=7", "node nice capacity=60 cost=7 protected=true"
        )
    )
    assert [(row.limit.vertex, row.limit.key, row.saving.amount) for row in why.binding] == [
        ("lyon", "protected", 41),
        ("paris", "capacity", 7),
    ]
    assert "Without it, no placement exists.\n  In scenario" in report(text, node="paris")[1]


def test_the_least_late_budget_is_offered_and_holds_in_each_scenario():
    text = """scenario noon  scenario evening  budget sites=1
        node paris capacity=200 requests=90 requests@noon=45 { node lyon capacity=20 requests=10 qos=0 }"""
    offered = rpl.explain(rpl.loads(text)).repairs
    assert [(row.value, row.least) for row in offered if row.key == "late"] == [(Fraction(1819, 10_000), True)]
    why, words = report(text.replace("sites=1", "sites=1 late=10%"))
    assert [(row.key, row.value) for row in why.repairs] == [("sites", 2), ("late", Fraction(1819, 10_000))]
    assert "while the budget allows 1 site and 10% of the requests to be late." in words
