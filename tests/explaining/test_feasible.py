import json
from dataclasses import replace

import pytest
from hypothesis import assume, given

import replica_dsl as rpl
from replica_solvers.model import Status
from tests.choices import choices
from tests.cli.command_line import TUTORIAL
from tests.cli.command_line import rpl as run
from tests.exhaustive import optimum
from tests.explaining.test_explanation import every_constraint, with_values
from tests.profiles import examples
from tests.strategies import LIMITS, SITES, instances, policies


@examples(0.2)
@given(instances((*LIMITS, "pinned", "read", *SITES), most_nodes=3, most_clients=3), policies)
def test_the_limits_that_bind_are_those_whose_lifting_lowers_the_optimum(instance, policy):
    assume(optimum(instance, policy) is not None)
    why, expected = rpl.explain(instance, policy), {}
    for limit in every_constraint(instance):
        if limit.key == "slots":
            node = instance.by_name[limit.vertex]
            limit = limit._replace(value=1 + (node.slots_by_type[limit.server] if limit.server else node.slots))
        if limit.key != "requests" and limit[:2] != (None, "capacity"):
            saving = optimum(instance, policy) - optimum(with_values(instance, [limit]), policy)
            expected |= {(limit.vertex, limit.key, limit.server): (saving, True)} if saving else {}
    assert {(limit.vertex, limit.key, limit.server): saving for limit, saving in why.binding} == expected


@examples(0.15)
@given(instances((*LIMITS, "object", "pinned", "read", "write", "slots", "budget"), 3, 3), policies, choices())
def test_the_alternative_is_the_optimum_with_the_opposite_at_the_node(instance, policy, rng):
    assume(optimum(instance, policy) is not None)
    node = rng.choice(instance.nodes)
    other = rpl.explain(instance, policy, node=node.name).alternative

    def optimum_with(changed, pins):
        vertices = tuple(changed if vertex is node else vertex for vertex in instance.vertices)
        rows = [row for row in every_constraint(instance) if row[:2] == (node.name, "pinned")]
        rows = [row._replace(value=pins[row.object]) for row in rows if row.object in pins]
        return optimum(with_values(replace(instance, vertices=vertices), rows), policy)

    kinds = [kind.name for kind in instance.object_types]
    if other.holds:
        diskless = replace(node, disk=0, slots=None, slots_by_type=None, installed=None)
        costs = [optimum_with(diskless, dict.fromkeys(kinds, False))]
    else:
        costs = [optimum_with(node, {kind: True}) for kind in kinds]
    cost = min((cost for cost in costs if cost is not None), default=None)
    assert (other.status, other.cost) == (Status.INFEASIBLE if cost is None else Status.OPTIMAL, cost)
    if cost is not None:
        assert other.extra_cost == cost - optimum(instance, policy)
        assert (node.name, "remove" if other.holds else "add") in [row[:2] for row in other.changes]


def test_where_the_opposite_has_no_placement_the_conflict_says_why():
    done = run("explain", TUTORIAL, "--node", "paris")
    assert done.exit_code == 0
    assert "Without it, no placement exists." in done.stdout
    assert "paris is to hold no replica" in done.stdout
    document = json.loads(run("explain", TUTORIAL, "--node", "paris", "--json").stdout)
    assert (document["status"], document["alternative"]["status"]) == ("feasible", "infeasible")
    assert document["conflict"]
    assert not any((row["vertex"], row["key"]) == ("paris", "capacity") for row in document["repairs"])


def test_a_pin_is_lifted_for_the_alternative():
    text = "node r capacity=9 cost=1 { node s capacity=9 cost=4 pinned=true requests=2 }"
    why = rpl.explain(rpl.loads(text), node="s")
    assert repr(why) == "<Diagnosis feasible under closest: cost 4; without s, cost 1>"
    assert "s is pinned" in str(why)
    assert "costs 1: 3 less" in why._repr_html_()
    assert why.table().to_dict("list") == {"node": ["r", "s"], "change": ["add", "remove"]}


def test_of_many_objects_one_is_tried_so_the_cost_is_not_called_optimal():
    titles = "".join(f"object t{number} share=0.1\n" for number in range(10))
    other = rpl.explain(
        rpl.loads(titles + "node r capacity=99 cost=0 { node s capacity=9 requests=9 }"), node="s"
    ).alternative
    assert (other.status, other.cost, other.lower_bound) == (Status.FEASIBLE, 9, 0)


@pytest.mark.parametrize(("name", "message"), [("pariss", 'did you mean "paris"'), ("louvre", "is a client")])
def test_the_node_must_be_one(name, message):
    done = run("explain", TUTORIAL, "--node", name)
    assert done.exit_code == 2
    assert message in done.stderr


def test_what_is_used_in_full_is_listed():
    text = "policy multiple budget sites=2 node r capacity=9 { node s capacity=3 bandwidth=2 requests=5 }"
    why = rpl.explain(rpl.loads(text))
    assert [row[:2] for row in why.full] == [("s", "capacity"), ("s", "bandwidth"), (None, "sites")]
    assert why.table()[["key", "saving"]].to_numpy().tolist() == [["capacity", 9], ["bandwidth", 3]]
