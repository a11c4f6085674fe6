import math
import threading
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count
from unittest.mock import patch

import pytest
from hypothesis import assume, given

import replica_dsl as rpl
from replica_dsl.questions.explaining import Constraint, conflict, explain, oracle
from replica_dsl.questions.explaining.constraints import demands_of
from replica_solvers.control.clock import Clock, Options, Stopped
from replica_solvers.methods.serving.stages import fill_disks
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Objective, Policy, Status
from replica_solvers.problem.search import Search
from tests.choices import choices
from tests.exhaustive import optimum, way_up
from tests.planning.references import fewest_unserved_by_any_plan
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, SITES, instances, policies
from tests.tuning import tuned

LOOSEST = {"requests": 0, "pinned": False, "slots": 64}  # any other limit is unlimited


def feasible(instance, policy):
    return optimum(replace(instance, objective=Objective(storage=0)), policy) is not None


def with_values(instance, rows):
    vertices, servers, budget = dict(instance.by_name), dict(instance.server_named), instance.budget
    for row in rows:
        name, key, kind, value, server = row.vertex, row.key, row.object, row.value, row.server
        if name is None and server is None:
            budget = budget._replace(**{key: value})
        elif name is None:
            servers[server] = servers[server]._replace(**{key: value})
        elif server is not None:
            vertices[name] = replace(vertices[name], slots_by_type=vertices[name].slots_by_type | {server: value})
        elif kind is None:
            vertices[name] = replace(vertices[name], **{key: value})
        else:
            overrides = dict(vertices[name].overrides or {})
            overrides[kind] = {**overrides.get(kind, {}), key: value}
            vertices[name] = replace(vertices[name], overrides=overrides)
    return replace(instance, vertices=tuple(vertices.values()), servers=tuple(servers.values()), budget=budget)


def loosest(row):
    return Constraint(row.vertex, row.key, row.object, LOOSEST.get(row.key, UNLIMITED), row.server)


def every_constraint(instance):
    """Each at its loosest."""
    rows = [(None, key, None, None) for key in ("storage", "sites")]
    rows += [(None, key, None, server.name) for server in instance.servers for key in ("capacity", "disk")]
    for vertex in instance.vertices:
        keys, per_object = ["bandwidth"], ["requests", "qos"]
        if isinstance(vertex, Node):
            keys += ["capacity", "disk"] if vertex.slots is None else ["slots"]
            per_object += ["pinned"]
            rows += [(vertex.name, "slots", None, server) for server in vertex.slots_by_type or ()]
        rows += [(vertex.name, key, None, None) for key in keys]
        rows += [(vertex.name, key, kind.name, None) for key in per_object for kind in instance.object_types]
    return {loosest(Constraint(vertex, key, kind, 0, server)) for vertex, key, kind, server in rows}


def only(instance, conflict):
    return with_values(instance, every_constraint(instance) - set(map(loosest, conflict)))


def smaller_change(instance, repair):
    if repair.key == "qos":
        vertex = instance.by_name[repair.vertex]
        answers = [
            sum(link.latency for link in links) + node.for_object(repair.object).service
            for node, links in way_up(instance, vertex)
        ]
        return max([repair.was, *(delay for delay in answers if delay < repair.value)])
    return {"requests": repair.value + 1, "pinned": True}.get(repair.key, max(repair.was, repair.value - 1))


def assert_true_by_exhaustive_search(instance, policy):
    explanation = explain(instance, policy)
    conflict = set(explanation.conflict)
    assert (explanation.status, explanation.minimal, explanation.unsettled) == (Status.INFEASIBLE, True, ())
    assert not feasible(only(instance, conflict), policy)
    assert all(feasible(only(instance, conflict - {row}), policy) for row in conflict)

    mendable = {each for each in every_constraint(instance) if feasible(with_values(instance, [each]), policy)}
    repairs = [repair for repair in explanation.repairs if repair.key != "late"]  # test_designs.py has those
    assert set(map(loosest, repairs)) == mendable
    for repair in repairs:
        assert repair.least
        assert feasible(with_values(instance, [repair]), policy)
        assert not feasible(with_values(instance, [repair._replace(value=smaller_change(instance, repair))]), policy)

    assert explanation.looser_policy == next((each for each in Policy if feasible(instance, each)), None)
    assert explanation.other_conflicts != feasible(with_values(instance, map(loosest, conflict)), policy)
    assert explanation.policy_is_cause == (
        policy is not Policy.MULTIPLE and feasible(only(instance, conflict), Policy.MULTIPLE)
    )
    if len(instance.nodes) * len(instance.object_types) <= 6:  # the plans of more take too long to list
        fewest = fewest_unserved_by_any_plan(instance, policy)
        assert (explanation.unserved and explanation.unserved[:2]) == (None if fewest is None else (fewest, fewest))


@examples(0.4)
@given(instances((*LIMITS, "pinned"), most_nodes=4, most_clients=4), policies)
def test_every_statement_is_true(instance, policy):
    assume(not feasible(instance, policy))
    assert_true_by_exhaustive_search(instance, policy)


@examples(0.04)
@given(instances(LIMITS + EXTENSIONS, most_nodes=4, most_clients=4), policies)
@pytest.mark.slow
def test_every_statement_is_true_with_extensions(instance, policy):
    assume(not feasible(instance, policy))
    assert_true_by_exhaustive_search(instance, policy)


@examples(0.25)
@given(instances((*LIMITS, "pinned", *SITES), most_nodes=3, most_clients=3), policies)
def test_every_statement_is_true_with_servers_disks_and_budgets(instance, policy):
    assume(len(instance.servers) < 2 and sum(node.slots is not None for node in instance.nodes) < 3)
    assume(not feasible(instance, policy))
    assert_true_by_exhaustive_search(instance, policy)


@examples(1.5)
@given(instances((*LIMITS, *EXTENSIONS, *SITES), most_nodes=3, most_clients=3), policies)
def test_what_is_decided_without_a_search_is_true(instance, policy):
    assert decided_by_filling_disks(instance, policy) in (None, feasible(instance, policy))


def test_a_disk_that_is_too_small_for_a_catalogue_is_found_without_a_search():
    titles = "".join(f"object t{number} share=0.05\n" for number in range(20))
    instance = rpl.loads(titles + "node r capacity=99 { node s capacity=99 disk=15 requests=20 qos=0 }")
    assert decided_by_filling_disks(instance, Policy.MULTIPLE) is False
    why = explain(instance, Policy.MULTIPLE)
    assert (why.minimal, len(why.conflict), why.unserved) == (True, 16 + 2, (5, 5, 20))
    assert [(each.key, each.value) for each in why.repairs] == [("disk", 20), ("qos", 1), ("late", Fraction(1, 4))]


def repairs(text, policy):
    return {(each.vertex, each.key): each.value for each in explain(rpl.loads(text), policy).repairs}


def test_a_repair_is_exact_in_the_decimals_of_the_file():
    text = "node r capacity=0.3 { client a requests=0.1 client b requests=0.200000001 }"
    assert repairs(text, Policy.MULTIPLE) == {
        ("r", "capacity"): Fraction("0.300000001"),
        ("a", "requests"): Fraction("0.099999999"),
        ("b", "requests"): Fraction("0.2"),
    }


def test_no_repair_is_beyond_what_a_file_can_say():
    text = "node r capacity=1e15 { client a requests=1e15 client b requests=1e15 }"
    assert repairs(text, Policy.CLOSEST) == {("a", "requests"): 0, ("b", "requests"): 0}


def test_a_pin_can_be_the_obstacle():
    text = "node r capacity=9 { node s capacity=1 pinned=true { client a requests=5 } }"
    assert repairs(text, Policy.CLOSEST) == {("s", "capacity"): 5, ("s", "pinned"): False, ("a", "requests"): 1}


def test_the_step_of_multiple_stays_when_the_value_that_sets_it_is_cut_away():
    instance = rpl.loads("""object o work=2
        node r capacity=1 { node s capacity=1 { client a requests=1 client b requests=1 } client c requests=0.5 qos=1 }
    """)
    senders = {row.vertex for row in explain(instance, Policy.MULTIPLE).conflict if row.key == "requests"}
    assert len(senders) == 2  # a alone fits, in halves


def test_a_repair_works_with_the_step_that_the_mended_file_has():
    text = "object o work=2 node r capacity=1 { node s capacity=0.5 { client a requests=1 } }"
    for repair in explain(rpl.loads(text), Policy.MULTIPLE).repairs:
        assert feasible(with_values(rpl.loads(text), [repair]), Policy.MULTIPLE)


def with_local_fault(regions):
    vertices = [Node(name="root", capacity=1000, cost=1)]
    for region in range(regions):
        capacity = 10 if region == regions // 3 else 20
        vertices.append(Node(name=f"n{region}", parent="root", capacity=capacity, cost=1, bandwidth=2))
        vertices += [Client(name=f"c{region}.{i}", parent=f"n{region}", requests=5) for i in range(3)]
    return Instance(tuple(vertices))


def test_a_local_conflict_takes_work_in_proportion_to_the_tree(monkeypatch):
    sizes, solve = [], oracle.solve_checked
    monkeypatch.setattr(oracle, "solve_checked", lambda *args: sizes.append(len(args[0].vertices)) or solve(*args))
    instance = with_local_fault(300)
    explanation = explain(instance, Policy.MULTIPLE)
    assert explanation.minimal
    assert {row.vertex for row in explanation.conflict} == {"n100", "c100.0", "c100.1", "c100.2"}
    assert [(each.key, each.value) for each in explanation.repairs[:2]] == [("capacity", 13), ("bandwidth", 5)]
    assert sum(sizes) < 12 * len(instance.vertices)


def test_an_overloaded_node_in_a_large_tree_is_found_with_small_questions(monkeypatch):
    sizes, solve = [], oracle.solve_checked
    monkeypatch.setattr(oracle, "solve_checked", lambda *args: sizes.append(len(args[0].vertices)) or solve(*args))
    instance = with_local_fault(400)
    asked = oracle.Oracle(instance, Policy.MULTIPLE, Clock(60))
    rows, minimal = conflict.minimal_conflict(asked, demands_of(instance))
    assert minimal
    assert max(sizes) < len(instance.vertices) / 10
    assert {row.vertex for row in rows} == {"n133", "c133.0", "c133.1", "c133.2"}


def test_where_no_plan_is_searched_for_a_repair_bounds_the_unserved_demand():
    text = "node r capacity=50 { node s capacity=1 requests=9 node t capacity=10 bandwidth=2 requests=15 }"
    with tuned(most_to_serve_exactly=0):
        assert explain(rpl.loads(text), Policy.CLOSEST).unserved == (3, 5, 24)
    with tuned(most_ancestors=0):
        assert explain(rpl.loads(text), Policy.CLOSEST).unserved == (1, 5, 24)


def test_a_wrong_guess_at_the_overload_changes_nothing(monkeypatch):
    instance = with_local_fault(30)
    expected = explain(instance, Policy.MULTIPLE)
    monkeypatch.setattr(conflict, "MANY_DEMANDS", 0)
    monkeypatch.setattr(conflict, "hottest", lambda _, demands: demands[:1])
    assert explain(instance, Policy.MULTIPLE) == expected


@pytest.mark.parametrize("questions", [1, 3, 8, 14, 20])
def test_stopped_at_any_point_it_says_only_what_it_confirmed(monkeypatch, questions):
    cancel, asked, solve = threading.Event(), count(1), oracle.solve_checked

    def solve_then_cancel(*args):
        solution = solve(*args)
        if next(asked) == questions:
            cancel.set()
        return solution

    monkeypatch.setattr(oracle, "solve_checked", solve_then_cancel)
    instance = with_local_fault(2)
    explanation = explain(instance, Policy.MULTIPLE, cancel=cancel)
    conflict = set(explanation.conflict)
    assert not feasible(only(instance, conflict), Policy.MULTIPLE)
    assert not explanation.minimal or len(conflict) == 5
    assert explanation.unsettled
    assert all(feasible(with_values(instance, [each]), Policy.MULTIPLE) for each in explanation.repairs)


@examples(0.15)
@given(instances((*LIMITS, "pinned"), most_nodes=4, most_clients=4), policies, choices())
def test_cutting_the_way_up_short_changes_no_answer(below, policy, rng):
    assume(not feasible(below, policy))
    trunk = [
        Node(name=f"t{i}", parent=f"t{i - 1}" if i else None, capacity=rng.randint(0, 2), cost=1) for i in range(4)
    ]
    instance = Instance((*trunk, *(replace(vertex, parent=vertex.parent or "t3") for vertex in below.vertices)))
    with patch.object(oracle, "HEADROOM", 1):
        cut_short = explain(instance, policy)
    assert cut_short == explain(instance, policy)


def test_a_feasible_instance_has_no_conflict():
    explanation = explain(rpl.loads("node r capacity=1 requests=1"))
    assert (explanation.status, explanation.conflict, explanation.repairs) == (Status.FEASIBLE, (), ())


def test_with_no_time_nothing_is_decided():
    assert explain(with_local_fault(2), time_limit=0).status is Status.UNKNOWN


def decided_by_filling_disks(instance, policy):
    search = Search(instance, policy, Options())
    with suppress(Stopped):
        fill_disks(search, search.clock)
    return True if search.best else False if search.proved == math.inf else None
