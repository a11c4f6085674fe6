"""A design and its flows in the user's names and decimals."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import compress
from operator import attrgetter

from replica_solvers.model import Assignment, Placement, Replica, ServerCount, exact
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.lowered import Problem


def placement_of(problem: Problem, candidate: Candidate) -> Placement:
    """Replicas from the root down, and clients in file order."""
    names, steps_in_one = problem.names, problem.step.denominator
    in_requests = cache(lambda n: Fraction(n, steps_in_one) if n % steps_in_one else n // steps_in_one)
    replicas, assignment = [], []
    for index, (name, plan) in enumerate(zip(problem.objects, candidate.plans(), strict=True)):
        clients, load = (
            list(compress(problem.senders, problem.requests[index])),
            dict.fromkeys(sorted(plan.replicas), 0),
        )
        for _, node, steps in plan.shares:
            load[node] += steps
        # Two sorts by whole numbers are quicker than one by tuples.
        shares = sorted(sorted(plan.shares, key=attrgetter("node")), key=attrgetter("demand"))
        work = exact(problem.capacity.weights[index] * problem.capacity.unit)
        assignment += [Assignment(clients[each], names[node], in_requests(steps), name) for each, node, steps in shares]
        replicas += [Replica(names[node], in_requests(steps * work), name) for node, steps in load.items()]
    servers = [
        ServerCount(names[node], problem.server_names[server], count)
        for node, types in sorted(candidate.design.servers.items())
        for server, count in sorted(Counter(types).items())
    ]
    return Placement(tuple(replicas), tuple(assignment), tuple(servers))
