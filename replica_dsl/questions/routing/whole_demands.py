"""Asks the tree engine for an assignment of one object under Upwards, which is bin packing, and which it is good at."""

from dataclasses import replace

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.questions.routing.routes import RouteTable, Scenario
from replica_solvers.control.clock import Clock
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Objective, Policy, Vertex


def solved_by_engine(routes: RouteTable, scenario: Scenario, clock: Clock, *, nearest: bool) -> CheckedResult:
    """Solves a network in which only the sites can serve, and at no cost. With `nearest`, reads are what it pays for.

    Its requests count steps. Instead of demand growing, the limits shrink, which keeps the numbers small.
    """
    (kind,) = routes.instance.object_types
    steps = {member.vertex: member.steps for group in routes.groups for member in group.members}
    limits = zip(routes.resources, routes.limits(scenario), strict=True)
    room = {(resource.vertex, resource.key): limit // scenario.times for resource, limit in limits}

    def plain(vertex: Vertex) -> Vertex:
        name = vertex.name
        client = Client(name=name, parent=vertex.parent, requests=steps.get(name, 0), latency=vertex.latency)
        client = replace(client, qos=vertex.given("qos", kind.name), bandwidth=room.get((name, "bandwidth"), UNLIMITED))
        if isinstance(vertex, Client):
            return client
        serves = bool(routes.capacity.get(name)) and name != scenario.lost
        return Node(
            **{key: getattr(client, key) for key in ("name", "parent", "requests", "latency", "qos", "bandwidth")},
            capacity=room.get((name, "capacity"), UNLIMITED) if serves else 0,
            service=vertex.given("service", kind.name),
            pinned=serves,
        )

    network = Instance(tuple(map(plain, routes.instance.vertices)), objective=Objective(storage=0, read=int(nearest)))
    return solve_checked(network, Policy.UPWARDS, "auto", clock.options())
