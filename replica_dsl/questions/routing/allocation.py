"""An assignment in steps on routes, and its conversion to and from the rows of a result."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from replica_dsl.questions.routing.routes import RouteTable
from replica_solvers.model import Assignment, exact


class Allocation(NamedTuple):
    amounts: list[int]  # by route
    choices: Mapping[int, list[int | None]] = {}  # under Upwards, for a group on several routes, that of each member


def assignment_of(routes: RouteTable, allocation: Allocation) -> Iterator[Assignment]:
    """The rows of an allocation that serves every request."""
    step, left = routes.instance.step, list(allocation.amounts)
    for number, group in enumerate(routes.groups):
        choices = allocation.choices.get(number)
        for place, (vertex, kind, steps) in enumerate(group.members):
            for route in group.routes:
                if (part := min(steps, left[route])) and (choices is None or choices[place] == route):
                    left[route] -= part
                    steps -= part
                    yield Assignment(vertex, routes.routes[route].site, exact(part * step), kind)


def allocation_of(routes: RouteTable, assignment: Iterable[Assignment]) -> Allocation:
    """The same for the rows of a valid assignment in which no demand is split."""
    site_of = {(row.client, row.object): row.node for row in assignment}
    amounts, choices = [0] * len(routes.routes), {}
    for number, group in enumerate(routes.groups):
        route_to = {routes.routes[route].site: route for route in group.routes}
        chosen: list[int | None] = []
        for vertex, kind, steps in group.members:
            chosen.append(route := route_to[site_of[vertex, kind]])
            amounts[route] += steps
        choices[number] = chosen
    return Allocation(amounts, choices)
