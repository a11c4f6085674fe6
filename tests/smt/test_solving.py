import os
import signal
import threading
from fractions import Fraction

import pytest
import z3
from hypothesis import given

from replica_dsl import solve, verify
from replica_dsl.answers.checked import solve_checked
from replica_solvers.control.clock import Options
from replica_solvers.model import Client, Instance, Node, Objective, Policy, Status, Updates
from replica_solvers.smt import refute
from tests.exhaustive import optimum
from tests.profiles import examples
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, SITES, instances, policies


def hard_instance():
    """Bin packing with no solution, for a reason that Z3 cannot see: 41 clients, and room for two on each node."""
    nodes = [Node(name=f"n{j}", parent=f"n{j - 1}" if j else None, capacity=2999, cost=1) for j in range(20)]
    return Instance((*nodes, *(Client(name=f"c{i}", parent="n19", requests=1000 + i) for i in range(41))))


@given(instances(LIMITS + EXTENSIONS), policies)
def test_the_optimum_is_that_of_exhaustive_search(instance, policy):
    result, best = solve(instance, policy, method="z3"), optimum(instance, policy)
    assert (result.status, result.cost) == (Status.INFEASIBLE if best is None else Status.OPTIMAL, best)


@examples(1 / 3)
@given(instances(LIMITS + EXTENSIONS), policies)
def test_exactly_the_costs_up_to_the_optimum_are_refuted(instance, policy):
    best = optimum(instance, policy)
    assert refute(instance, policy, None, Options()) is (best is None)
    if best is not None:
        assert refute(instance, policy, best, Options()) is True
        assert refute(instance, policy, best + Fraction(1, 10**9), Options()) is False


@pytest.mark.parametrize(("updates", "cost", "replicas"), [(Updates.MST, 31, "habc"), (Updates.STEINER, 30, "abc")])
def test_an_idle_replica_is_kept_where_it_shortens_the_spanning_tree(updates, cost, replicas):
    leaves = [Node(name=name, parent="h", latency=10, capacity=1, cost=0, requests=1) for name in "abc"]
    hub = Node(name="h", capacity=0, cost=1, writes=1)
    result = solve(Instance((hub, *leaves), objective=Objective(write=1, updates=updates)), method="z3")
    assert (result.cost, "".join(replica.node for replica in result.replicas)) == (cost, replicas)


def test_numbers_that_a_double_cannot_tell_apart():
    large, tiny = 10**15 - Fraction(1, 10**9), Fraction(1, 10**9)
    vertices = (
        Node(name="a", capacity=large, cost=large),
        Node(name="b", parent="a", capacity=tiny, cost=tiny),
        Client(name="c", parent="b", requests=10**15),
    )
    assert solve(Instance(vertices), "multiple", method="z3").cost == 10**15
    assert solve(Instance(vertices), "upwards", method="z3").status is Status.INFEASIBLE


def test_a_time_limit_proves_nothing():
    assert solve(hard_instance(), "upwards", method="z3", time_limit=0.3).status is Status.UNKNOWN
    assert refute(hard_instance(), Policy.UPWARDS, None, Options(time_limit=0)) is None


def test_unknown_is_not_a_proof(monkeypatch):
    monkeypatch.setattr(z3.Solver, "check", lambda *_: z3.unknown)
    instance = Instance((Node(name="a", capacity=1, cost=1, requests=2),))
    assert solve(instance, method="z3").status is Status.UNKNOWN
    assert refute(instance, Policy.CLOSEST, None, Options()) is None


def test_ctrl_c_reaches_the_handler_of_the_process_while_z3_runs(monkeypatch):
    options, check = Options(time_limit=30), z3.Solver.check

    def interrupted_check(*arguments):
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        return check(*arguments)

    monkeypatch.setattr(z3.Solver, "check", interrupted_check)
    previous = signal.signal(signal.SIGINT, lambda *_: options.cancel.set())
    try:
        result = solve_checked(hard_instance(), Policy.UPWARDS, "z3", options)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert options.cancel.is_set()
    assert result.status is Status.UNKNOWN


@examples(1 / 2)
@given(instances((*LIMITS, *EXTENSIONS, *SITES, *DESIGNS), most_nodes=4, most_clients=3), policies)
def test_the_same_holds_with_scenarios_failures_late_requests_and_transit(instance, policy):
    best = optimum(instance, policy)
    result = solve(instance, policy, method="z3")
    assert (result.status, result.cost) == (Status.INFEASIBLE if best is None else Status.OPTIMAL, best)
    assert result.cost is None or verify(instance, result.to_json())
    assert refute(instance, policy, best, Options()) is True
    assert best is None or refute(instance, policy, best + Fraction(1, 10**9), Options()) is False
