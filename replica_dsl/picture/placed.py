"""The cards of a placement: replicas and their load, who serves whom, and the traffic on the links."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle

from replica_dsl.checker.decimals import decimal_text as text
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.placement import link_traffic
from replica_dsl.picture import theme
from replica_dsl.picture.cards import MOST_LINES, Card, CardKind, CardLine, Link, Meter, at_most
from replica_dsl.picture.lettering import label
from replica_dsl.picture.outline import Rest
from replica_dsl.report.text import counted, listed, printable
from replica_solvers.model import UNLIMITED, Assignment, Instance, Limit, Node, Number, Placement, Replica, Vertex

THINNEST, THICKEST = 1.2, 5.0


class PlacedCards:
    def __init__(self, instance: Instance, placement: Placement) -> None:
        self.instance = instance
        self.held: dict[str, list[Replica]] = defaultdict(list)
        self.sent: dict[str, list[Assignment]] = defaultdict(list)
        self.served: dict[str, list[Assignment]] = defaultdict(list)
        for replica in placement.replicas:
            self.held[replica.node].append(replica)
        for share in placement.assignment:
            self.sent[share.client].append(share)
            self.served[share.node].append(share)
        self.colours = self._colours()
        self.traffic = link_traffic(instance, Layout(instance), placement)
        self.busiest = max(self.traffic.values())
        self.destinations = self._destinations()

    def of_vertex(self, vertex: Vertex) -> Card:
        name, shares = vertex.name, self.sent[vertex.name]
        holder = vertex if isinstance(vertex, Node) and name in self.colours else None
        copies = list(self._copies(holder)) if holder else []
        demand = [CardLine(self._share_text(share), self.colours[share.node]) for share in shares]
        return Card(
            kind=CardKind.REPLICA if holder else CardKind.NODE if isinstance(vertex, Node) else CardKind.CLIENT,
            heading=label(name),
            colour=self.colours.get(name),
            meter=self._meter(holder) if holder else None,
            lines=at_most(MOST_LINES, copies) + at_most(MOST_LINES, demand),
            link=self._link(vertex),
            details=[printable(name), *(self._holding(holder, copies) if holder else ()), *self._sending(vertex)],
            servers=list(dict.fromkeys(share.node for share in shares)),
        )

    def of_rest(self, rest: Rest) -> list[CardLine]:
        return [CardLine(counted(sum(len(self.held[vertex.name]) for vertex in rest.vertices), "replica"))]

    def _colours(self) -> dict[str, str]:
        """The colours in turn, but never that of the next replica up, whose traffic may pass this one."""
        palette, colours = cycle(theme.SERVERS), {}
        nearest: dict[str | None, str | None] = {None: None}
        for node in self.instance.top_down:
            if node.name in self.held:
                colours[node.name] = next(colour for colour in palette if colour != nearest[node.parent])
            nearest[node.name] = colours.get(node.name, nearest[node.parent])
        return colours

    def _load(self, node: Node) -> Number:
        return sum(replica.load for replica in self.held[node.name])

    def _meter(self, node: Node) -> Meter:
        load = self._load(node)
        return Meter(float(load / node.capacity) if load else 0, _reading(load, node.capacity, theme.INK))

    def _copies(self, node: Node) -> Iterator[CardLine]:
        for _, load, kind in self.held[node.name]:
            words = [] if kind is None else [f"{label(kind)} {text(load)}"]
            words += ["pinned"] if node.for_object(kind).pinned else []
            if words:
                yield CardLine(", ".join(words), theme.INK)

    def _share_text(self, share: Assignment) -> str:
        return f"{_amount(share)} → {'itself' if share.node == share.client else label(share.node)}"

    def _link(self, vertex: Vertex) -> Link:
        if vertex.parent is None:
            return Link()
        traffic, limited = self.traffic[vertex.name], vertex.bandwidth != UNLIMITED
        reading = _reading(traffic, vertex.bandwidth) if limited else CardLine(text(traffic) if traffic else "")
        if not (servers := self.destinations[vertex.name]):
            return Link(reading, idle=True)
        colour = self.colours[min(servers)] if len(servers) == 1 else theme.MUTED
        share = traffic / self.busiest if traffic else 0
        return Link(reading, colour, round(THINNEST + (THICKEST - THINNEST) * math.sqrt(share), 1))

    def _destinations(self) -> dict[str, set[str]]:
        """Where the requests on each link are going: up to two servers, the farthest, which is enough to tell a mix."""
        height = {node.name: place for place, node in enumerate(self.instance.top_down)}
        going = {vertex.name: {share.node for share in self.sent[vertex.name]} for vertex in self.instance.vertices}
        for vertex in *self.instance.clients, *reversed(self.instance.top_down):
            going[vertex.name] = set(sorted(going[vertex.name] - {vertex.name}, key=height.__getitem__)[:2])
            if vertex.parent is not None:
                going[vertex.parent] |= going[vertex.name]
        return going

    def _holding(self, node: Node, copies: list[CardLine]) -> Iterator[str]:
        yield f"Replica: load {text(self._load(node))}, capacity {text(node.capacity)}"
        if copies:
            yield "; ".join(line.text for line in at_most(4 * MOST_LINES, copies))
        shares = sorted(self.served[node.name], key=lambda share: -share.requests)
        clients = [f"{'itself' if s.client == s.node else label(s.client)} ({_amount(s)})" for s in shares]
        yield f"Serves {listed(clients, 2 * MOST_LINES) or 'nobody'}"

    def _sending(self, vertex: Vertex) -> Iterator[str]:
        if shares := self.sent[vertex.name]:
            yield f"Sends {listed([self._share_text(share) for share in shares], 4 * MOST_LINES)}"
        if vertex.parent is not None:
            load = f"traffic {text(self.traffic[vertex.name])}, bandwidth {text(vertex.bandwidth)}"
            yield f"Link to {label(vertex.parent)}: {load}, latency {text(vertex.latency)}"


def _amount(share: Assignment) -> str:
    return text(share.requests) if share.object is None else f"{label(share.object)} {text(share.requests)}"


def _reading(used: Number, limit: Limit, colour: str = theme.MUTED) -> CardLine:
    """As in "80/100"; it stands out at the limit."""
    reading = f"{text(used)}/{'∞' if limit == UNLIMITED else text(limit)}"
    return CardLine(reading, theme.INK, strong=True) if used == limit else CardLine(reading, colour)
