import math
from fractions import Fraction
from unittest import mock

import pytest

from replica_dsl import loads, solve
from replica_dsl.common.errors import SolverFault
from replica_solvers import fronts
from replica_solvers.control.clock import Options
from replica_solvers.model import Basis, Client, Instance, Node, Policy, Status, Unsupported
from replica_solvers.problem.plan import Plan, Share
from replica_solvers.problem.search import Search
from tests.tuning import tuned

ONE_NODE = loads("node n capacity=5 cost=2 requests=3")
SERVED = Plan(frozenset({0}), [Share(0, 0, 3)])


def node(name, parent=None):
    return Node(name=name, parent=parent, capacity=1, cost=1)


@pytest.mark.parametrize(
    "vertices",
    [
        (),
        (node("a"), node("a", "a")),
        (node("a"), node("b")),
        (node("a"), node("b", "c"), node("c", "b")),
        (node("a"), Client(name="c", parent="a"), node("b", "c")),
    ],
    ids=["empty", "same name", "two roots", "cycle", "client as parent"],
)
def test_an_instance_is_one_tree(vertices):
    with pytest.raises(ValueError, match=r"root|same name"):
        Instance(vertices)


@pytest.mark.parametrize(
    ("keys", "step"),
    [("capacity=10 cost=0.5", 1), ("capacity=2.50", Fraction(1, 10)), ("capacity=1 requests=0.25", Fraction(1, 100))],
)
def test_the_step_is_the_last_decimal_of_an_amount(keys, step):
    assert loads(f"node n {keys}").step == step


@pytest.mark.parametrize(
    ("plan", "bound", "status"),
    [
        (None, 0, Status.UNKNOWN),
        (None, math.inf, Status.INFEASIBLE),
        (SERVED, 0, Status.FEASIBLE),
        (SERVED, 1, Status.OPTIMAL),
    ],
)
def test_the_status_follows_from_cost_and_bound(plan, bound, status):
    search = Search(ONE_NODE, Policy.CLOSEST, Options())
    if plan:
        search.offer(plan)
    search.raise_bound(bound)
    assert search.result("test").status is status


def test_a_floating_point_bound_that_a_placement_refutes_is_dropped():
    search = Search(ONE_NODE, Policy.CLOSEST, Options())
    search.raise_bound(math.inf, Basis.FLOATING_POINT)
    search.offer(SERVED)
    result = search.result("test")
    assert (result.status, result.lower_bound) == (Status.FEASIBLE, 0)


def test_an_invalid_placement_never_gets_out(monkeypatch):
    monkeypatch.setattr(fronts, "solve", lambda search: search.offer(Plan(frozenset({0}), [Share(0, 0, 2)])))
    with pytest.raises(SolverFault, match="makes 3 requests, and 2 are served"):
        solve(ONE_NODE, method="fronts")


@pytest.mark.parametrize(
    ("text", "method", "key"),
    [
        ("node n capacity=5 pinned=true", "mg", "pinned"),
        ("object a object b node n capacity=5", "ilp-paper", "object"),
        ("minimize write=1 node n capacity=5 writes=1", "fronts", "write"),
        ("node n capacity=5 requests=1 qos=2 service=1", "cbu", "service"),
    ],
)
def test_a_method_refuses_by_name_what_it_cannot_honour(text, method, key):
    with pytest.raises(Unsupported, match=f"{method} cannot honour {key}; these methods can: auto, ilp, z3"):
        solve(loads(text), method=method)


def test_a_full_memory_ends_the_search_with_its_placement(monkeypatch, caplog):
    def greedy_for_memory(search):
        search.offer(SERVED)
        raise MemoryError

    monkeypatch.setattr(fronts, "solve", greedy_for_memory)
    result = solve(ONE_NODE, method="fronts")
    assert (result.status, result.cost) == (Status.FEASIBLE, 2)
    assert "memory ran out" in caplog.text


def test_a_full_memory_is_an_error_where_there_is_nothing_to_show(monkeypatch):
    monkeypatch.setattr(fronts, "solve", mock.Mock(side_effect=MemoryError))
    with pytest.raises(MemoryError):
        solve(ONE_NODE, method="fronts")


def test_setting_up_is_cut_short_once_the_grace_is_spent_too():
    with tuned(setup_grace_seconds=0):
        assert solve(ONE_NODE, time_limit=0).status is Status.UNKNOWN


def test_an_unknown_solver_is_refused_although_no_program_needs_it():
    with pytest.raises(Unsupported, match="nope"):
        solve(ONE_NODE, solver="nope")
