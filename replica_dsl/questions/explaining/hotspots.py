"""A guess at where a large tree is overloaded. It only ever saves time, since the oracle has the last word."""

import heapq
from collections import defaultdict

from replica_dsl.questions.explaining.constraints import Constraint
from replica_solvers.model import Instance, Limit, Node

HOTSPOTS = 16


def hottest(instance: Instance, demands: list[Constraint]) -> list[Constraint]:
    """The demands right at the few nodes where they most exceed what any one server on their way up could take."""
    room: dict[str | None, Limit] = {None: 0}
    for node in instance.top_down:
        room[node.name] = max(instance.most_capacity(node), min(node.bandwidth, room[node.parent]))
    homes = [_home(instance, demand) for demand in demands]
    sent: dict[str | None, Limit] = defaultdict(int)
    for home, demand in zip(homes, demands, strict=True):
        sent[home] += demand.value
    spots = set(heapq.nlargest(HOTSPOTS, sent, key=lambda home: sent[home] - room[home]))
    return [demand for home, demand in zip(homes, demands, strict=True) if home in spots]


def _home(instance: Instance, demand: Constraint) -> str | None:
    sender = instance.by_name[str(demand.vertex)]
    return sender.name if isinstance(sender, Node) else sender.parent
