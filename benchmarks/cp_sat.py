"""A direct model in OR-Tools CP-SAT, as a careful user would write it. Whole numbers and one object only."""

import math
import time
from collections import defaultdict

from ortools.sat.python import cp_model

from replica_solvers.mip.compact import Compact
from replica_solvers.model import UNLIMITED, Instance, Policy
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.routes import TooLarge

WORKERS = 8


def solve(instance: Instance, time_limit: float) -> tuple[float, float, float]:
    """The cost, the bound, and the seconds spent solving. Building the model is not counted."""
    model = cp_model.CpModel()
    replica = {node.name: model.new_bool_var("") for node in instance.nodes}
    build = _add_flows if instance.policy is Policy.CLOSEST or _is_plain_multiple(instance) else _add_assignment
    build(model, instance, replica)
    model.minimize(sum(node.cost * replica[node.name] for node in instance.nodes))
    return _run(model, time_limit)


def solve_compact(instance: Instance, policy: Policy, time_limit: float) -> tuple[float, float, float]:
    """The same for rpl's own compact program, which has every feature. One that is too large gives nothing."""
    problem, model = lower(instance), cp_model.CpModel()
    try:
        program = Compact(problem, policy, lambda: None).program
    except TooLarge:
        return math.inf, 0, 0
    columns = [model.new_int_var(column.lower, column.upper, "") for column in program.columns]
    for terms, limit, is_equation in program.rows:
        total = cp_model.LinearExpr.weighted_sum([columns[j] for j in terms], list(terms.values()))
        model.add(total == limit if is_equation else total <= limit)
    model.minimize(cp_model.LinearExpr.weighted_sum(columns, [column.cost for column in program.columns]))
    cost, bound, seconds = _run(model, time_limit)
    return (cost + program.constant) * problem.cost_unit, (bound + program.constant) * problem.cost_unit, seconds


def _run(model, time_limit):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = time_limit
    started = time.monotonic()
    status = solver.solve(model)
    seconds = time.monotonic() - started
    if status == cp_model.INFEASIBLE:
        return math.inf, math.inf, seconds
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else math.inf, round(solver.best_objective_bound), seconds


def _is_plain_multiple(instance):
    return instance.policy is Policy.MULTIPLE and all(client.qos == UNLIMITED for client in instance.clients)


def _servers(instance, client):
    """The nodes within the client's QoS, nearest first."""
    distance, vertex = 0, client
    while vertex.parent is not None and (distance := distance + vertex.latency) <= client.qos:
        vertex = instance.by_name[vertex.parent]
        yield vertex


def _add_flows(model, instance, replica):
    """Where it does not matter whose requests they are, one variable for each link is enough."""
    flow, most = {c.name: c.requests for c in instance.clients}, {c.name: c.requests for c in instance.clients}
    for node in reversed(instance.top_down):
        below = [child.name for child in instance.children[node.name]]
        arriving, most[node.name] = sum(flow[name] for name in below), sum(most[name] for name in below)
        flow[node.name] = model.new_int_var(0, min(most[node.name], node.bandwidth) if node.parent else 0, "")
        model.add(flow[node.name] <= arriving)
        model.add(arriving - flow[node.name] <= min(node.capacity, most[node.name]) * replica[node.name])
        if instance.policy is Policy.CLOSEST:
            model.add(flow[node.name] == 0).only_enforce_if(replica[node.name])
    for client in instance.clients:
        model.add_bool_or([replica[node.name] for node in _servers(instance, client)])


def _add_assignment(model, instance, replica):
    load, traffic = defaultdict(list), defaultdict(list)
    for client in instance.clients:
        pieces = client.requests if instance.policy is Policy.MULTIPLE else 1
        shares, crossed = [], []
        for node in _servers(instance, client):
            shares.append(share := model.new_int_var(0, pieces, ""))
            model.add(share <= pieces * replica[node.name])
            for uses in (load[node.name], *crossed):
                uses.append(client.requests // pieces * share)
            if node.bandwidth != UNLIMITED:
                crossed.append(traffic[node.name])
        model.add(sum(shares) == pieces)
    for node in instance.nodes:
        model.add(sum(load[node.name]) <= node.capacity * replica[node.name])
        if traffic[node.name]:
            model.add(sum(traffic[node.name]) <= node.bandwidth)
