"""A design and its flows in the user's names and decimals."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice
from operator import lt
from typing import Any

from replica_solvers.model import Assignment, Failover, Number, Placement, Policy, Replica, ServerCount, exact
from replica_solvers.model.columns import Names
from replica_solvers.model.rows import Rows, column
from replica_solvers.problem.cases import failing_sites
from replica_solvers.problem.design import Candidate, Flows
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.plan import Share


def placement_of(problem: Problem, policy: Policy, candidate: Candidate) -> Placement:
    """Replicas from the root down, and clients in file order."""
    names, usual = problem.names, {each: candidate.flows[Case(each)] for each in range(len(problem.scenarios))}
    holders, held, loads = array("i"), list[str | None](), list[Number]()
    in_requests = _in_requests(problem)
    for index, (name, nodes) in enumerate(zip(problem.objects, candidate.design.replicas, strict=True)):
        greatest, replicas = [0] * len(names), sorted(nodes)
        for flows in usual.values():
            served = [0] * len(names)
            for node, amount in zip(column(flows[index], "node"), column(flows[index], "requests"), strict=True):
                served[node] += amount
            greatest = list(map(max, greatest, served)) if len(usual) > 1 else served
        work = exact(problem.capacity.weights[index] * problem.capacity.unit)
        holders.extend(map(names.rows.__getitem__, replicas))
        loads += [in_requests(greatest[node] * work) for node in replicas]
        held += [name] * len(replicas)
    return Placement(
        Rows(Replica, node=Names(names.every_name, holders), load=loads, object=held),
        assignment_of(problem, usual),
        _servers(problem, candidate),
        tuple(_failovers(problem, policy, candidate)),
    )


def assignment_of(problem: Problem, by_scenario: Mapping[int, Flows]) -> Rows[Assignment]:
    names, in_requests = problem.names, _in_requests(problem)
    clients, nodes = array("i"), array("i")  # as rows of the instance
    columns: dict[str, list[Any]] = {"requests": [], "object": [], "scenario": []}
    for number, flows in by_scenario.items():
        scenario = problem.scenarios[number]
        for name, requests, shares in zip(problem.objects, scenario.requests, flows, strict=True):
            demands, servers, steps = _in_order(shares, len(names))
            clients.extend(map(problem.senders.only(requests).rows.__getitem__, demands))
            nodes.extend(map(names.rows.__getitem__, servers))
            columns["requests"] += map(in_requests, steps)
            columns["object"] += [name] * len(steps)
            columns["scenario"] += [scenario.name] * len(steps) if scenario.name is not None else ()
    if not columns["scenario"]:
        del columns["scenario"]
    return Rows(Assignment, client=Names(names.every_name, clients), node=Names(names.every_name, nodes), **columns)


def flows_of(problem: Problem, assignment: Iterable[Assignment]) -> list[Flows]:
    """The other way, for a valid assignment: the flows of each scenario."""
    scenario_of = {scenario.name: number for number, scenario in enumerate(problem.scenarios)}
    index_of, node_of = ({name: n for n, name in enumerate(names)} for names in (problem.objects, problem.names))
    flows: list[list[list[Share]]] = [[[] for _ in problem.objects] for _ in problem.scenarios]
    demand_of = cache(lambda s, k: {n: d for d, n in enumerate(problem.senders.only(problem.scenarios[s].requests[k]))})
    for row in assignment:
        number, index = scenario_of[row.scenario], index_of[row.object]
        share = Share(demand_of(number, index)[row.client], node_of[row.node], row.requests // problem.step)
        flows[number][index].append(share)
    return list(flows)


def _in_requests(problem: Problem) -> Callable[[Any], Number]:
    steps_in_one = problem.step.denominator
    return cache(lambda steps: Fraction(steps, steps_in_one) if steps % steps_in_one else steps // steps_in_one)


def _failovers(problem: Problem, policy: Policy, candidate: Candidate) -> Iterator[Failover]:
    """With the demands that are served differently. One that the candidate leaves to the design stays out."""
    in_requests, names = _in_requests(problem), problem.names
    for number, scenario in enumerate(problem.scenarios) if problem.survive else ():
        usual = cache(lambda index, number=number: _by_demand(candidate.flows[Case(number)][index]))
        clients = cache(lambda index, scenario=scenario: problem.senders.only(scenario.requests[index]))
        for node in failing_sites(problem, candidate.design):
            moved = candidate.flows.get(Case(number, node))
            if moved is None and design_determines_flows(problem, policy):
                continue
            rows = [
                Assignment(clients(index)[demand], names[server], in_requests(steps), problem.objects[index])
                for index, shares in enumerate(moved or ())
                for demand, servers in sorted(_by_demand(shares).items())
                if servers != usual(index)[demand]
                for server, steps in sorted(servers.items())
            ]
            yield Failover(names[node], scenario.name, tuple(rows))


def design_determines_flows(problem: Problem, policy: Policy) -> bool:
    is_greedy = policy is Policy.CLOSEST or (policy is Policy.MULTIPLE and problem.objects == [None])
    return is_greedy and not problem.mesh


def _by_demand(shares: Sequence[Share]) -> dict[int, dict[int, int]]:
    servers: dict[int, dict[int, int]] = defaultdict(dict)
    for demand, node, steps in shares:
        servers[demand][node] = steps
    return servers


def _in_order(shares: Sequence[Share], nodes: int) -> list[Sequence[int]]:
    """The columns of the shares, by demand and then by node."""
    columns = [column(shares, field) for field in Share._fields]
    keys = [demand * nodes + node for demand, node in zip(*columns[:2], strict=True)]
    if all(map(lt, keys, islice(keys, 1, None))):
        return columns
    order = sorted(range(len(keys)), key=keys.__getitem__)
    return [list(map(each.__getitem__, order)) for each in columns]


def _servers(problem: Problem, candidate: Candidate) -> tuple[ServerCount, ...]:
    return tuple(
        ServerCount(problem.names[node], problem.server_names[server], count)
        for node, types in sorted(candidate.design.servers.items())
        for server, count in sorted(Counter(types).items())
    )
