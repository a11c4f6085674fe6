"""A method of one's own in `solve`."""

import json
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest

import replica_dsl as rpl

TUTORIAL = rpl.load(Path(__file__).parents[2] / "examples" / "tutorial.rpl")
TREE = rpl.loads("""
node top capacity=6 {
  node left capacity=4 { client a requests=3 client b requests=2.5 }
  node right capacity=4 { client c requests=1 }
}
""")
CATALOGUE = rpl.loads("""
minimize storage=1 read=1
object film share=0.75 object news share=0.25
node top capacity=10 cost=1 { node edge capacity=5 cost=1 latency=10 { client a requests=8 } }
""")


def giving(answer):
    return lambda instance, policy: answer


def everywhere(instance, policy):
    return [node.name for node in instance.nodes]


def test_rpl_finds_the_assignment_and_claims_no_bound():
    result = rpl.solve(TREE, "multiple", method=everywhere)
    assert (result.method, result.status, result.cost, result.lower_bound) == ("everywhere", "feasible", 14, None)
    assert [replica.node for replica in result.replicas] == ["top", "left", "right"]
    assert rpl.verify(TREE, result.to_json()).cost == 14


@pytest.mark.parametrize("policy", list(rpl.Policy))
def test_the_best_of_all_sets_of_replicas_is_the_optimum(policy):
    names = [node.name for node in TUTORIAL.nodes]
    sets = [chosen for size in range(len(names) + 1) for chosen in combinations(names, size)]
    results = [rpl.solve(TUTORIAL, policy, method=giving(chosen)) for chosen in sets]
    assert min(result.cost for result in results if result.cost) == rpl.solve(TUTORIAL, policy).cost
    for chosen, result in zip(sets, results, strict=True):
        assert (result.status, bool(result.violations)) in (("feasible", False), ("unknown", True))
        assert result.violations or {replica.node for replica in result.replicas} == set(chosen)


@pytest.mark.parametrize("policy", list(rpl.Policy))
def test_the_best_of_all_pairs_of_node_and_object_is_the_optimum(policy):
    pairs = list(product(["top", "edge"], ["film", "news"]))
    sets = [chosen for size in range(5) for chosen in combinations(pairs, size)]
    results = {chosen: rpl.solve(CATALOGUE, policy, method=giving(chosen)) for chosen in sets}
    assert min(result.cost for result in results.values() if result.cost) == rpl.solve(CATALOGUE, policy).cost
    assert all({(r.node, r.object) for r in x.replicas} == set(chosen) for chosen, x in results.items() if x.cost)


def test_an_object_is_not_served_from_a_node_that_holds_only_another():
    result = rpl.solve(CATALOGUE, "multiple", method=giving([("edge", "film"), "top"]))
    assert {(row.node, row.object): row.requests for row in result.assignment} == {
        ("edge", "film"): 5,
        ("top", "film"): 1,
        ("top", "news"): 2,
    }


@pytest.mark.parametrize(("policy", "seed"), list(product(rpl.Policy, range(3))))
def test_rpl_chooses_the_servers_too(policy, seed):
    tree = rpl.generate(20, seed=seed, servers=3, installed=0.5, setup=30, read=0.25, qos=0.3, budget_storage=0.5)
    best = rpl.solve(tree, policy)
    result = rpl.solve(tree, policy, method=giving(best.replicas))
    assert (best.status, result.cost) == ("optimal", best.cost)


@pytest.mark.parametrize("policy", list(rpl.Policy))
@pytest.mark.slow
def test_the_replicas_of_an_optimum_give_that_optimum_on_a_catalogue(policy):
    tree = rpl.generate(12, node_share=0.3, load=0.6, servers=2, titles=3, disk=0.7, read=1)
    best = rpl.solve(tree, policy)
    assert (best.status, rpl.solve(tree, policy, method=giving(best.replicas)).cost) == ("optimal", best.cost)


def test_a_sweep_takes_the_method_too():
    points = rpl.sweep(TREE, "growth", [1, 3], "multiple", method=everywhere).points
    assert [(point.status, point.cost) for point in points] == [("feasible", 14), ("unknown", None)]


def test_the_step_is_that_of_the_whole_network():
    text = "object x work=2 node a capacity=1 { node unused capacity=0.1 node b capacity=1 requests=1 }"
    assert rpl.solve(rpl.loads(text), "multiple", method=giving(["a", "b"])).status == "feasible"


@pytest.mark.parametrize(
    "answer",
    [
        {"left", "top"},
        ["top", "left", "top"],
        np.array(["left", "top"]),
        [TREE.root, ("left", None)],
        rpl.solve(TREE, "upwards"),
        rpl.solve(TREE, "upwards").placement,
        rpl.solve(TREE, "upwards").replicas,
        json.loads(rpl.solve(TREE, "upwards").to_json()),
        rpl.Placement(["top", "left"], [("a", "left", np.int64(3)), ("b", "top", np.float32(2.5)), ("c", "top", 1.0)]),
    ],
)
def test_the_forms_of_an_answer(answer):
    result = rpl.solve(TREE, "upwards", method=giving(answer))
    assert (result.status, result.cost, [row.node for row in result.replicas]) == ("feasible", 10, ["top", "left"])


@pytest.mark.parametrize(
    ("policy", "answer", "rule", "says"),
    [
        ("closest", ["top", "left"], "capacity", "left has a load of 5.5 and a capacity of 4"),
        ("multiple", ["top"], "assignment", "no valid assignment to these replicas exists under multiple"),
        ("upwards", [], "assignment", "a makes 3 requests, and 0 are served"),
        ("multiple", ["top", "lfet"], "name", 'no node is named "lfet"'),
        ("multiple", ["a"], "name", 'no node is named "a"'),
        ("multiple", [("top", "film")], "object", 'no object is named "film"'),
        ("upwards", rpl.Placement(["right"], [("a", "right", 3)]), "ancestor", "not on the way"),
        ("multiple", rpl.Placement(["top"], [("a", "top", -3)]), "share", "positive multiple"),
    ],
)
def test_an_invalid_answer_is_unknown_with_its_violations(policy, answer, rule, says):
    result = rpl.solve(TREE, policy, method=giving(answer))
    assert (result.status, result.cost, result.placement) == ("unknown", None, None)
    assert result.violations[0].rule == rule
    assert any(says in violation["message"] for violation in json.loads(result.to_json())["violations"])


def test_a_pinned_node_must_be_among_the_replicas():
    pinned = rpl.loads("node a capacity=5 pinned=true { node b capacity=5 requests=1 }")
    assert [each.rule for each in rpl.solve(pinned, "multiple", method=giving(["b"])).violations] == ["pinned"]


def test_none_proves_nothing():
    result = rpl.solve(TREE, method=giving(None))
    assert (result.status, result.policy, result.violations) == ("unknown", "closest", ())


@pytest.mark.parametrize(
    "answer", ["top", 7, [1, 2], {"top": True}, rpl.Placement(["top"], [("a", "top", float("nan"))])]
)
def test_what_is_no_answer_is_an_error(answer):
    with pytest.raises(rpl.InputError, match=r"the method <lambda> returned .* is expected"):
        rpl.solve(TREE, method=giving(answer))


def test_an_exception_in_the_method_is_the_callers_own():
    def lazy(instance, policy):
        yield 1 / 0

    with pytest.raises(ZeroDivisionError, match="your method lazy"):
        rpl.solve(TREE, method=lazy)


def test_a_method_cannot_change_the_network_that_it_is_judged_on():
    def pruning(instance, policy):
        instance.children["top"].clear()
        return ["top"]

    assert rpl.solve(TREE, method=pruning).violations
    assert len(TREE.children["top"]) == 2


def test_a_method_is_a_name_or_a_function_of_two_arguments():
    with pytest.raises(TypeError, match="expected a method"):
        rpl.solve(TREE, method=None)
    with pytest.raises(rpl.InputError, match=r"must take two arguments, \(instance, policy\)"):
        rpl.solve(TREE, method=lambda instance: [])


def test_in_a_comparison_each_method_has_a_name_of_its_own():
    def mg(instance, policy, depth=0):
        raise rpl.Unsupported("too deep")

    methods = ["mg", mg, partial(mg, depth=2), giving(None), giving(["top"]), everywhere, everywhere]
    rows = rpl.compare(TREE, "multiple", methods=methods).rows
    assert [(row.method, row.status, row.reason) for row in rows] == [
        ("auto", "optimal", None),
        ("mg", "feasible", None),
        ("mg (own)", "refused", "too deep"),
        ("mg(depth=2)", "refused", "too deep"),
        ("<lambda>", "unknown", "found nothing"),
        ("<lambda> 2", "unknown", "invalid"),
        ("everywhere", "feasible", None),
    ]


def test_an_own_method_joins_the_heuristics_under_each_policy():
    comparison = rpl.compare(TREE, methods=[everywhere])
    table = comparison.table().set_index(["method", "policy"])
    assert table.loc["everywhere"].status.tolist() == ["unknown", "feasible", "feasible"]
    assert table.loc[("everywhere", "closest"), "reason"] == "invalid: left has a load of 5.5 and a capacity of 4"
    assert table.gap.dtype == table.cost.dtype == float
    assert table.loc[("everywhere", "multiple"), "relative_cost"] == pytest.approx(10 / 14)
    assert repr(comparison).startswith("<Comparison of 12 methods: 16 rows")
    assert comparison._repr_html_().count("<tr>") == 17
