import json

import pytest

import replica_dsl as rpl
from replica_dsl.questions.explaining import constraints, explanation, oracle
from replica_solvers.control.clock import Clock
from replica_solvers.model import Feature, Policy
from tests.cli.command_line import rpl as run

SITES = """server small capacity=20 cost=14 disk=4
node origin capacity=0 {
  node east slots=2 setup=5 requests=35
  node west slots=2 setup=5 requests=10
}
"""
TITLES = """object film share=0.5 space=4
object news share=0.5 space=3
node origin capacity=99 {
  node edge capacity=99 disk=5 requests=10 qos=0
}
"""


def report(text, *words):
    return run("explain", "-", *words, stdin=text).stdout


def test_slots_are_named_and_one_more_is_a_repair():
    said = report(SITES, "--growth", 1.2)
    assert "east takes 2 servers" in said
    assert "<stdin>:3  east          slots=3  instead of 2" in said
    assert "<stdin>:1  server small  capacity=21  instead of 20" in said
    assert "2 of the 54 requests" in said


@pytest.mark.parametrize(("key", "given", "least"), [("storage", 40, 52), ("sites", 1, 2)])
def test_the_least_budget_that_works_is_the_first_repair(key, given, least):
    why = json.loads(report(f"{SITES}budget {key}={given}", "--json"))
    assert {"statement": "budget", "key": key, "value": given, "line": 6} in why["conflict"]
    assert why["repairs"][0] == {
        "statement": "budget",
        "key": key,
        "value": least,
        "was": given,
        "least": True,
        "line": 6,
    }
    assert f"budget {key} {least}" in run("solve", "-", "--set", f"budget {key}={given}", stdin=SITES).stdout


def test_with_both_budgets_the_least_of_one_keeps_to_the_other():
    text = """budget sites=1 storage=5
        node r capacity=9 cost=6 { node a capacity=1 requests=1 node b capacity=1 requests=1 }"""
    assert [(each.key, each.value) for each in rpl.explain(rpl.loads(text)).repairs[:2]] == [
        ("storage", 6),
        ("sites", 2),
    ]


def test_a_disk_that_is_too_small_is_named():
    said = report(TITLES)
    assert "One replica of each of the 2 objects takes 7 of disk in all." in said
    assert "the disk of edge holds 5" in said
    assert "<stdin>:4  edge    disk=7  instead of 5" in said


def test_so_is_the_disk_of_a_server():
    text = TITLES.replace("capacity=99 disk=5", "slots=1") + "server box capacity=99 cost=1 disk=5"
    assert "a server's disk holds at most 5" in report(text)
    repairs = {(row.vertex, row.server, row.key, row.value) for row in rpl.explain(rpl.loads(text)).repairs}
    assert repairs >= {("edge", None, "slots", 2), (None, "box", "disk", 7)}


def test_a_pin_that_no_request_passes_can_be_the_whole_conflict():
    why = rpl.explain(rpl.loads("node r capacity=9 requests=1 { node s capacity=1 disk=0.5 pinned=true }"))
    assert ([row[:2] for row in why.conflict], why.minimal) == ([("s", "disk"), ("s", "pinned")], True)
    assert why.unserved is None
    assert "What is pinned must be held" in str(why)


def test_in_a_catalogue_a_plain_key_is_one_constraint():
    titles = "".join(f"object t{number} share=0.1\n" for number in range(10))
    why = rpl.explain(rpl.loads(titles + "node r capacity=99 { node s capacity=99 disk=9 requests=10 qos=0 }"))
    assert [row[:3] for row in why.conflict if row.key != "requests"] == [("s", "disk", None), ("s", "qos", None)]
    assert [(row.key, row.value) for row in why.repairs[:2]] == [("disk", 10), ("qos", 1)]


def test_the_policy_is_named_as_the_cause_though_another_conflict_remains():
    split = "node s capacity=100 bandwidth=100 requests=105.1"
    said = report(f"node r capacity=500 {{ {split} }}")
    assert "The policy is the cause: under closest" in said
    assert "5.1 of the 105.1 requests" in said
    why = rpl.explain(rpl.loads(f"node r capacity=500 {{ node t capacity=0 bandwidth=0 requests=1 {split} }}"))
    assert (why.policy_is_cause, why.looser_policy, why.other_conflicts) == (True, None, True)


def test_a_feature_that_explain_does_not_list_is_refused(monkeypatch):
    monkeypatch.setattr(explanation, "EXPLAINED", constraints.EXPLAINED - {Feature.SETUP})
    with pytest.raises(rpl.Unsupported, match="explain cannot honour setup"):
        rpl.explain(rpl.loads(SITES))


def test_no_shortcut_is_taken_for_a_feature_that_it_does_not_list(monkeypatch):
    chain = "".join(f"node n{number} parent=n{number - 1} capacity=1\n" for number in range(1, 9))
    instance = rpl.loads(
        f"object a object b server x capacity=1 cost=1 node n0 slots=1\n{chain}client c parent=n8 requests=1"
    )
    solved, solve = [], oracle.solve_checked
    monkeypatch.setattr(oracle, "HEADROOM", 1)
    monkeypatch.setattr(oracle, "solve_checked", lambda *args: solved.append(args[0]) or solve(*args))
    asked = oracle.Oracle(instance, Policy.MULTIPLE, Clock(60))
    for features in {Feature.OBJECT}, {Feature.OBJECT, "made up"}:
        asked.features = features
        assert asked.serves(constraints.demands_of(instance)[:1])
    assert [(len(each.vertices), len(each.objects), len(each.servers)) for each in solved] == [(2, 1, 0), (10, 2, 1)]
