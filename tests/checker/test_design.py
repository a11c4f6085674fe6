"""Placements for scenarios, failures, late requests and transit: valid ones, forged ones, and what is derived."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given

import replica_dsl as rpl
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.design import violations
from replica_dsl.checker.failures import outages
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.multipliers import bound_by_multipliers
from replica_dsl.checker.outage import Design
from replica_dsl.checker.proof import proven_bound
from replica_dsl.checker.screening import passes
from replica_dsl.checker.usage import Timing, Usage, peak_traffic, usages
from replica_dsl.verifying.reading import claim_from, parse_claim
from replica_solvers.model import Loss, Policy, Scenario, Status, Survive, Unsupported
from tests.choices import choices
from tests.exhaustive import survives
from tests.profiles import examples
from tests.strategies import LIMITS, instances, policies

NETWORK = """
scenario noon weight=2
scenario final growth=2
survive site
minimize storage=1 read=0.5
node origin capacity=30 cost=0 protected=true {
  node paris capacity=20 cost=20 transit=0.5 bandwidth=16 {
    node lyon capacity=12 cost=25 {
      client annecy requests=5 requests@noon=1 qos=3 transit=1
      client vienne requests=3 qos=2
    }
  }
  node lille capacity=5
}
"""


def rows(text):
    """From words such as annecy>lyon:1@noon."""
    words = (word.replace(">", ":").replace("@", ":").split(":") for word in text.split())
    return [
        dict(zip(("client", "node", "requests", "scenario"), [a, b, float(n), *s], strict=False))
        for a, b, n, *s in words
    ]


NORMAL = "annecy>lyon:1@noon vienne>lyon:3@noon annecy>paris:10@final vienne>lyon:6@final"
FAILOVERS = {
    ("lyon", "noon"): "annecy>paris:1 vienne>paris:3",
    ("lyon", "final"): "vienne>paris:6",
    ("paris", "final"): "annecy>origin:10",
}


def document(normal=NORMAL, failovers=FAILOVERS, **more):
    listed = [{"node": node, "scenario": when, "assignment": rows(text)} for (node, when), text in failovers.items()]
    replicas = [{"node": node} for node in ("origin", "paris", "lyon")]
    return {"policy": "upwards", "replicas": replicas, "assignment": rows(normal), "failovers": listed} | more


def reason(document, *settings):
    return rpl.verify(rpl.override(rpl.loads(NETWORK), *settings), document).reason


def test_a_valid_design_and_its_cost():
    instance = rpl.loads(NETWORK)
    placement = claim_from(document()).placement(instance)
    assert violations(instance, Policy.UPWARDS, placement) == []
    assert [replica.load for replica in placement.replicas] == [0, 10, 6]
    read = Fraction(1, 2) * (2 * (1 + 3) + (10 * 2 + 6))
    assert cost_terms(instance, placement)._asdict() == {"storage": 45, "read": read, "write": 0, "transit": 10}
    assert peak_traffic(instance, usages(instance, placement.assignment).values()) == {"paris": 0, "annecy": 10}


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("vienne>lyon:6", "lyon serves requests but holds no replica"),
        ("annecy>paris:10", "vienne is still served by lyon"),
        ("vienne>paris:5", "vienne makes 6 requests, and 5 are served"),
        ("vienne>paris:3 vienne>paris:3.5 vienne>paris:-0.5", "not a positive multiple of 1"),
        ("vienne>origin:6", "origin answers vienne in 3, over its qos of 2"),
        ("vienne>lille:6", "lille is not on the way from vienne"),
        ("vienne>nowhere:6", "nowhere is not on the way from vienne"),
        ("vienne>paris:6 nobody>paris:1", "nobody is served, but makes no such requests"),
        ("vienne>paris:6 annecy>paris:5 annecy>origin:5", "annecy is split"),
    ],
)
def test_a_forged_failover(rows, said):
    found = reason(document(failovers=FAILOVERS | {("lyon", "final"): rows}))
    assert "when lyon fails in scenario final, " in found
    assert said in found


@pytest.mark.parametrize(
    ("forged", "setting", "said"),
    [
        (document(), "node paris capacity=15", "lyon fails in scenario final, paris has a load of 16 and a capacity"),
        (
            document(),
            "node paris bandwidth=9",
            "paris fails in scenario final, the link from paris to origin carries 10",
        ),
        (document(), "node origin protected=false pinned=true requests@noon=1", "in scenario noon, origin makes 1"),
        (document(failovers={}), "", "no failover says who serves"),
        (document(failovers=FAILOVERS | {("lyon", "dusk"): ""}), "", 'is for "dusk", and no scenario is named so'),
        (document(failovers=FAILOVERS | {("lyon", None): ""}), "", "a failover of lyon names no scenario"),
        (document(failovers=FAILOVERS | {("annecy", "noon"): ""}), "", "no node is named so"),
        (document() | {"failovers": document()["failovers"] * 2}, "", "lyon has 2 failovers"),
        (document(NORMAL.replace("@noon", "")), "", "a row names no scenario"),
        (document(NORMAL + " annecy>lyon:1@dusk"), "", 'no scenario is named "dusk"'),
        (document(NORMAL.replace("paris:10", "paris:5")), "", "in scenario final, annecy makes 10 requests, and 5"),
        (document(NORMAL.replace("paris:10", "lyon:10")), "", "in scenario final, lyon has a load of 16"),
        (
            document(replicas=[{"node": "paris"}, {"node": "lyon", "load": 10}]),
            "",
            "greatest load of lyon is 6, not 10",
        ),
        (document(policy="closest"), "", "in scenario final, annecy passes the replica on lyon"),
        (document(terms={"storage": 45, "read": 17, "write": 0, "transit": 11}), "", "transit cost is 10, not 11"),
        (document(), "client annecy qos=1", "in scenario final, paris answers annecy in 2"),
        (document(), "client annecy qos=1 budget late=62%", "10 of 16 requests are late, over the budget of 62%"),
    ],
)
def test_a_forged_placement(forged, setting, said):
    assert said in reason(forged, *filter(None, [setting]))


def test_late_requests_are_counted_in_normal_working_alone():
    assert reason(document(), "client annecy qos=1 budget late=62.5%") is None
    far = document(failovers=FAILOVERS | {("lyon", "final"): "vienne>origin:6"})
    assert [reason(far, setting) for setting in ("budget late=0", "survive site qos=false")] == [None, None]
    priced = rpl.override(rpl.loads(NETWORK), "qos=0 ", "minimize late=3")
    assert cost_terms(priced, claim_from(far).placement(priced)).late == 3 * (2 * 4 + 16)


def test_a_closest_failover_may_pass_no_replica():
    normal = NORMAL.replace("paris:10", "lyon:10")
    forged = document(normal, {("lyon", "final"): "vienne>paris:6 annecy>origin:10"}, policy="closest")
    assert reason(document(normal, {}, policy="closest"), "node lyon capacity=16") is None
    assert "annecy passes the replica on paris" in reason(forged, "node lyon capacity=16")


def test_who_takes_over_is_derived_under_multiple():
    instance = rpl.loads(NETWORK)
    placement = claim_from(document(failovers={})).placement(instance)
    found = {(each.node, each.scenario): each for each in outages(instance, Policy.MULTIPLE, placement)}
    assert list(found) == [("paris", "noon"), ("lyon", "noon"), ("paris", "final"), ("lyon", "final")]
    outage = found["paris", "final"]
    assert (outage.takers(), outage.violations) == ({"lyon": 6, "origin": 4}, [])
    assert outage.loads() == {"lyon": 12, "paris": 0, "origin": 4}
    assert (outage.normal.traffic(), outage.traffic()) == ({"lyon": 10}, {"lyon": 4, "paris": 4})


def test_the_largest_server_is_the_one_lost():
    network = "server s capacity=2 cost=1 server l capacity=9 cost=1 survive server node a slots=3 requests=4"
    placed = {"policy": "multiple", "replicas": [{"node": "a"}], "assignment": rows("a>a:4")}

    def verdict(**counts):
        servers = [{"node": "a", "server": name, "count": count} for name, count in counts.items()]
        return rpl.verify(rpl.loads(network), placed | {"servers": servers})

    assert verdict(s=2, l=1)
    assert "when a server of a fails, 2 requests that reach a find no site" in verdict(s=1, l=1).reason
    assert "when a fails, 4 requests" in verdict(l=1).reason


@examples(2)
@given(instances((*LIMITS, "service", "slots", "object"), most_clients=4), choices())
def test_a_derived_failover_exists_exactly_where_any_does(instance, rng):
    policy = Policy.CLOSEST if instance.objects else rng.choice([Policy.MULTIPLE, Policy.MULTIPLE, Policy.CLOSEST])
    vertices = [replace(node, pinned=rng.random() < 0.7, overrides=None) for node in instance.nodes[1:]]
    root = replace(instance.root, pinned=True, protected=True, overrides=None)
    instance = replace(instance, vertices=(root, *vertices, *instance.clients))
    if (placement := rpl.solve(instance, policy).placement) is None:
        return
    instance = replace(instance, survive=Survive(rng.choice(list(Loss)), rng.random() < 0.7))
    replicas, sites = {(node, kind) for node, _, kind in placement.replicas}, {}
    for name in {node for node, _ in replicas}:
        bought = [row for row in placement.servers if row.node == name]
        rack = sorted(instance.server_named[row.server].capacity for row in bought for _ in range(row.count))
        left = sum(rack[:-1]) if len(rack) > 1 and instance.survive.loss is Loss.SERVER else None
        sites[name] = sum(rack) + instance.by_name[name].capacity, left
    assert (violations(instance, policy, placement) == []) == survives(instance, policy, replicas, sites)


@examples(2)
@given(instances((*LIMITS, "service", "slots", "pinned"), most_clients=4), policies, policies, choices())
def test_screening_passes_just_what_the_full_rules_do(instance, made_for, policy, rng):
    if not (placement := rpl.solve(instance, made_for).placement) or not placement.assignment:
        return
    sent = list(placement.assignment)
    row, node = sent.pop(rng.randint(0, len(sent) - 1)), rng.choice(instance.nodes).name
    less, one = row._replace(requests=row.requests - 1), row._replace(node=node, requests=1)
    sent += rng.choice([[row], [row._replace(node=node)], [less, one], [less], [row, one], [row._replace(object="x")]])
    limit = rng.choice([{}, {"qos": 1}, {"bandwidth": 1}])
    tight = rng.choice(instance.vertices)
    instance = replace(instance, vertices=tuple(replace(v, **limit) if v is tight else v for v in instance.vertices))
    broken = [each for each in violations(instance, policy, placement._replace(assignment=sent)) if each.rule != "load"]
    timing = Timing(instance, Layout(instance))
    assert passes(Design(instance, timing, placement), policy, Scenario("s"), Usage(instance, timing, sent)) != bool(
        broken
    )


def test_a_result_is_read_back_as_it_was_written():
    instance = rpl.loads(NETWORK)
    placement = claim_from(document()).placement(instance)
    terms = cost_terms(instance, placement)
    found = {"policy": Policy.UPWARDS, "method": "hand", "status": Status.FEASIBLE, "cost": terms.total}
    text = CheckedResult(**found, placement=placement, instance=instance, terms=terms).to_json()
    claim = parse_claim(text)
    assert (claim.placement(instance), claim.terms) == (placement, terms)
    assert json.loads(text)["failovers"] == document()["failovers"]
    assert json.loads(text)["assignment"] == document()["assignment"]


def test_a_failover_with_rows_of_another_scenario_is_not_read():
    with pytest.raises(rpl.InputError, match='row 1 of "failovers": one of its rows is for another "scenario"'):
        claim_from(document(failovers={("lyon", "noon"): "vienne>paris:6@final"}))


@pytest.mark.parametrize(("line", "feature"), [("scenario quiet growth=0", "scenario"), ("budget late=1", "late")])
def test_a_proof_that_may_be_too_high_is_refused(line, feature):
    instance = rpl.loads(f"{line} node a capacity=5 requests=1 qos=1")
    with pytest.raises(Unsupported, match=f"cannot honour {feature}"):
        proven_bound(instance, Policy.MULTIPLE, {"version": 0})
    with pytest.raises(Unsupported, match=f"cannot honour {feature}"):
        bound_by_multipliers(instance, {})


def test_coq_refuses_all_four_by_name():
    with pytest.raises(Unsupported, match="does not cover late, scenario, survive, transit;"):
        rpl.verify(rpl.override(rpl.loads(NETWORK), "budget late=1%"), document(), coq=True)
