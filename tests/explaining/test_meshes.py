"""Explanations under `reach anywhere`, held to exhaustive search."""

import json
from itertools import count, islice

import pytest

from replica_dsl.language import analyse
from replica_dsl.questions.explaining import Constraint
from replica_dsl.questions.explaining.document import explanation_json
from replica_solvers.model import Policy
from tests.explaining.test_designs import assert_true_by_exhaustive_search, feasible, report
from tests.strategies import DESIGNS, LIMITS, random_instance

TOWNS = """reach anywhere
policy multiple
node paris capacity=100 cost=20 {
  node lyon capacity=25 cost=10 latency=4 requests=5
  node nice capacity=0 latency=7 requests=20 qos=3
}
link lyon to=nice latency=2 bandwidth=15
"""


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize("features", [("pinned",), ("budget", *DESIGNS)])
def test_every_statement_is_true(policy, features):
    meshes = (random_instance(seed, ("mesh", *LIMITS, *features), most_nodes=3, most_clients=2) for seed in count())
    for instance in islice((each for each in meshes if not feasible(each, policy)), 2):
        assert_true_by_exhaustive_search(instance, policy)


@pytest.mark.parametrize("text", [TOWNS, TOWNS.replace("link lyon to", "link\nlyon to")], ids=["plain", "parsed"])
def test_a_further_link_is_blamed_and_repaired_on_its_line(text):
    why, said = report(text)
    assert "But nice can serve nothing, and the link between lyon and nice carries 15 each way." in said
    assert [(row.value, row.least) for row in why.repairs if row.to] == [(20, True)]
    rows = json.loads(explanation_json(why, analyse(text).network))["conflict"]
    assert {"vertex": "lyon", "key": "bandwidth", "value": 15, "to": "nice", "line": text.count("\n")} in rows


def test_a_qos_is_repaired_by_the_distance_across_the_mesh():
    why, said = report(TOWNS.replace("qos=3", "qos=1").replace(" bandwidth=15", ""))
    assert "only nice can answer nice within its qos of 1" in said
    assert [(row.value, row.least) for row in why.repairs if row.key == "qos"] == [(2, True)]


def test_a_further_link_binds_and_is_used_in_full():
    why, _ = report(TOWNS.replace("capacity=0", "capacity=5 cost=3"))
    link = Constraint("lyon", "bandwidth", None, 15, to="nice")
    assert (link, (3, True)) in why.binding
    why, _ = report(TOWNS.replace("bandwidth=15", "bandwidth=20"))
    assert link._replace(value=20) in why.full


def test_without_a_node_the_conflict_has_its_links():
    why, _ = report(TOWNS.replace("capacity=0", "capacity=5 cost=3"), node="nice")
    assert why.alternative.status == "infeasible"
    assert Constraint("lyon", "bandwidth", None, 15, to="nice") in why.conflict
