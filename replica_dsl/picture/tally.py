"""What some vertices come to, for a card or a fold that stands for them all."""

from collections.abc import Collection
from typing import NamedTuple

from replica_dsl.checker.demand import demands
from replica_dsl.common.text import counted
from replica_solvers.model import Instance, Node, Number, Vertex


class Tally(NamedTuple):
    nodes: int = 0
    clients: int = 0
    requests: Number = 0

    def plus(self, other: "Tally") -> "Tally":
        return Tally(self.nodes + other.nodes, self.clients + other.clients, self.requests + other.requests)

    @property
    def members(self) -> str:
        counts = {"node": self.nodes, "client": self.clients}
        return ", ".join(counted(count, noun) for noun, count in counts.items() if count)


class DemandTally:
    """Each vertex's requests for all objects together, as whole steps."""

    def __init__(self, instance: Instance) -> None:
        self.step = instance.step
        self.steps = {vertex.name: sum(amounts) for vertex, amounts in demands(instance)}

    def tally(self, vertices: Collection[Vertex]) -> Tally:
        nodes = sum(isinstance(vertex, Node) for vertex in vertices)
        steps = sum(self.steps.get(vertex.name, 0) for vertex in vertices)
        return Tally(nodes, len(vertices) - nodes, steps * self.step)
