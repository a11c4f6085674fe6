"""A design and its flows in the user's names and decimals."""

from array import array
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from operator import lt

from replica_solvers.model import Assignment, Number, Placement, Replica, ServerCount, exact
from replica_solvers.model.columns import Names
from replica_solvers.model.rows import Rows, column
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.plan import Share


def placement_of(problem: Problem, candidate: Candidate) -> Placement:
    """Replicas from the root down, and clients in file order."""
    names, steps_in_one = problem.names, problem.step.denominator
    in_requests = cache(lambda n: Fraction(n, steps_in_one) if n % steps_in_one else n // steps_in_one)
    holders, clients, nodes = array("i"), array("i"), array("i")  # as rows of the instance
    loads: list[Number] = []
    requests: list[Number] = []
    held: list[str | None] = []  # the object of each replica
    sent: list[str | None] = []  # and of each share
    for index, (name, plan) in enumerate(zip(problem.objects, candidate.plans(), strict=True)):
        demands, servers, steps = _in_order(plan.shares, len(names))
        clients.extend(map(problem.senders.only(problem.requests[index]).rows.__getitem__, demands))
        nodes.extend(map(names.rows.__getitem__, servers))
        requests += map(in_requests, steps)
        sent += [name] * len(steps)
        served, replicas = [0] * len(names), sorted(plan.replicas)
        for node, amount in zip(servers, steps, strict=True):
            served[node] += amount
        work = exact(problem.capacity.weights[index] * problem.capacity.unit)
        holders.extend(map(names.rows.__getitem__, replicas))
        loads += [in_requests(served[node] * work) for node in replicas]
        held += [name] * len(replicas)
    named = partial(Names, names.every_name)
    return Placement(
        Rows(Replica, node=named(holders), load=loads, object=held),
        Rows(Assignment, client=named(clients), node=named(nodes), requests=requests, object=sent),
        _servers(problem, candidate),
    )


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
