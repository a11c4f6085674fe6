"""A placement object by object, in the checker's own numbers. Each name is looked up once, for all the rules."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, compress
from typing import Any

from replica_dsl.checker.demand import all_in_steps
from replica_dsl.checker.layout import Layout
from replica_solvers.model import Instance, Number, ObjectType, Placement, Vertex
from replica_solvers.model.rows import column


class Service:
    """Who serves whom with one object. Nodes are known by their place, and senders by their row in the instance.

    `positions`, `senders`, `homes`, `servers` and `steps` have an entry for each row of the assignment that is for
    the object, and `replicas` and `stated` one for each of its replicas.
    """

    def __init__(
        self,
        layout: Layout,
        kind: ObjectType,
        assignment: Sequence[Sequence[Any]],
        replicas: Sequence[Sequence[Any]],
    ) -> None:
        self.layout, self.kind = layout, kind
        self.senders: Sequence[int]
        self.positions, self.senders, self.servers, self.steps = assignment
        self.replicas, self.stated = replicas  # the second are their loads, in steps
        if min(chain(self.senders, self.servers, self.replicas), default=0) < 0:
            raise KeyError("the placement names what the network does not have")
        self.homes = layout.homes_of(self.senders)
        served: list[Number] = [0] * len(layout)
        for server, steps in zip(self.servers, self.steps, strict=True):
            served[server] += steps
        self.served_by = dict(compress(enumerate(served), served))  # in steps

    def client(self, index: int) -> str:
        return self.layout.columns.names[self.senders[index]]

    def node(self, index: int) -> str:
        return self.layout.name(self.servers[index])

    def profiles(self) -> Iterator[Vertex]:
        """Of the senders."""
        return self.layout.columns.profiles.at(self.senders)


def services_of(instance: Instance, layout: Layout, placement: Placement) -> list[Service]:
    """One for each object, in the instance's order. Every name in the placement must be known."""
    sent, held, steps_in_one = placement.assignment, placement.replicas, instance.step.denominator
    assignment = _by_object(
        column(sent, "object"),
        range(len(sent)),
        instance.columns.rows_of(column(sent, "client")),
        layout.places_of(column(sent, "node")),
        all_in_steps(column(sent, "requests"), steps_in_one),
    )
    replicas = _by_object(
        column(held, "object"), layout.places_of(column(held, "node")), all_in_steps(column(held, "load"), steps_in_one)
    )
    return [Service(layout, kind, assignment[kind.name], replicas[kind.name]) for kind in instance.object_types]


def _by_object(objects: Sequence[str | None], *columns: Sequence[Any]) -> dict[str | None, Sequence[Sequence[Any]]]:
    """The part of each column that is for each object."""
    parts: dict[str | None, Sequence[Sequence[Any]]] = defaultdict(lambda: [()] * len(columns))
    if len(set(objects)) == 1:
        parts[objects[0]] = columns
        return parts
    positions = defaultdict(list)
    for position, name in enumerate(objects):
        positions[name].append(position)
    for name, own in positions.items():
        parts[name] = [list(map(each.__getitem__, own)) for each in columns]
    return parts
