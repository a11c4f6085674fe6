"""An assignment object by object, in the checker's own numbers. Each name is looked up once, for all the rules."""

from collections import defaultdict

from replica_dsl.checker.demand import in_steps
from replica_dsl.checker.layout import Layout
from replica_solvers.model import Assignment, Instance, Number, ObjectType, Placement


class Service:
    """Who serves whom with one object. The lists have an entry for each row, and nodes are known by their place."""

    def __init__(self, instance: Instance, layout: Layout, kind: ObjectType, rows: list[Assignment]) -> None:
        by_name, place, steps_in_one = instance.by_name, layout.place, instance.step.denominator
        self.kind, self.rows = kind, rows
        self.senders = [by_name[row.client] for row in rows]
        self.homes = list(map(layout.home, self.senders))
        self.servers = [place[row.node] for row in rows]
        self.steps = [in_steps(row.requests, steps_in_one) for row in rows]
        self.served_by: dict[int, Number] = dict.fromkeys(self.servers, 0)  # in steps
        for server, steps in zip(self.servers, self.steps, strict=True):
            self.served_by[server] += steps


def services_of(instance: Instance, layout: Layout, placement: Placement) -> list[Service]:
    """One for each object, in the instance's order. Every name in the placement must be known."""
    rows: dict[str | None, list[Assignment]] = defaultdict(list)
    for row in placement.assignment:
        rows[row.object].append(row)
    return [Service(instance, layout, kind, rows[kind.name]) for kind in instance.object_types]
