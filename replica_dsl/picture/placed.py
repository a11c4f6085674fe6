"""The cards of a placement: the sites with what they hold and their load, and who serves whom."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import cycle

from replica_dsl.answers.cases import has_cases
from replica_dsl.answers.flows import part_of
from replica_dsl.answers.orders import ACTIONS, order_words, summed
from replica_dsl.answers.remarks import remarks_of
from replica_dsl.answers.sites import SiteSummary, demand_in_reach, requests_sent
from replica_dsl.answers.tables import ResultTables
from replica_dsl.checker.demand import in_steps
from replica_dsl.common.text import counted, figure, listed, printable, whole_percent
from replica_dsl.picture import theme
from replica_dsl.picture.cards import MOST_LINES, Card, CardKind, CardLine, DrawnLink, Listing, Meter, at_most
from replica_dsl.picture.lettering import Labels, shortened
from replica_dsl.picture.mesh import site_colours
from replica_dsl.picture.outline import Rest
from replica_dsl.picture.tally import Tally
from replica_dsl.picture.traffic import Traffic, reading
from replica_dsl.report.holdings import lists_titles, stock_of
from replica_solvers.model import UNLIMITED, Assignment, Node, Number, Placement, Replica, Vertex

LONGEST_LINE = 60  # characters; the details have the whole text


class PlacedCards:
    def __init__(self, tables: ResultTables, placement: Placement, label: Labels) -> None:
        """`placement` is that of the busiest scenario."""
        self.instance = instance = tables.at_busiest.instance
        self.sites, self.orders, self.figures = tables.at_busiest.sites, tables.orders, tables.figures
        self.label, self.remarks = label, remarks_of(tables)
        self.sizings = tables.cases.sizings if has_cases(tables.instance) else {}
        self.late = {row.vertex for row in tables.at_busiest.coverage.late_vertices}
        self.by_title = lists_titles(instance)
        self.held: dict[str, list[Replica]] = defaultdict(list)
        for replica in placement.replicas if self.by_title else ():
            self.held[replica.node].append(replica)
        self.sent = requests_sent(instance, placement, by_object=self.by_title)
        self.served: dict[str, list[Assignment]] = defaultdict(list)
        for row in (row for rows in self.sent.values() for row in rows):
            self.served[row.node].append(row)
        self.colours = site_colours(instance, self.sites, self.sent) if instance.is_mesh else self._colours()
        self.traffic = None if instance.is_mesh else Traffic(instance, placement, self.sent, self.colours)

    def of_vertex(self, vertex: Vertex) -> Card:
        name, rows = vertex.name, self.sent.get(vertex.name, [])
        site = self.sites.get(name)
        holdings = [CardLine(shortened(words, LONGEST_LINE), theme.INK) for words in self._holdings(vertex)]
        if site and (sizing := self.sizings.get(name)) and (sizing.greatest_load > site.load or sizing.sized_by.failed):
            words = f"{'spare: ' * sizing.spare}up to {figure(sizing.greatest_load)} ({sizing.sized_by})"
            holdings.append(CardLine(shortened(words, LONGEST_LINE), theme.INK))
        if site and not self.by_title and (hits := self.sites.hit_ratios(name)[0]) not in (None, 1):
            holdings.append(CardLine(f"serves {whole_percent(hits)} of what reaches it", role="route"))
        elif site and self.by_title and site.servers and site.part_served not in (None, 1):
            words = f"serves {whole_percent(site.part_served)} of {demand_in_reach(self.instance)}"
            holdings.append(CardLine(words, role="route"))
        demand = [CardLine(self._route(row), self.colours[row.node]) for row in rows]
        demand[:0] = [CardLine("served late", theme.ALARM)] * (name in self.late)
        return Card(
            kind=CardKind.REPLICA if site else CardKind.NODE if isinstance(vertex, Node) else CardKind.CLIENT,
            heading=self.label(name),
            colour=self.colours.get(name),
            meter=self._meter([site]) if site else None,
            lines=holdings + _of_routes(demand),
            link=self.traffic.link([vertex]) if self.traffic else DrawnLink(),
            details=[
                printable(name),
                *self._serving(vertex, site),
                *self._sending(vertex),
                *self.remarks.get(name, ()),
            ],
            servers=list(dict.fromkeys(row.node for row in rows)),
        )

    def of_rest(self, rest: Rest, tally: Tally) -> Card:
        above = self._sent_out(rest)
        routes = [CardLine(f"{figure(sent)} → {self.label(node)}", self.colours[node]) for node, sent in above.items()]
        demand = self.figures.demand(tally.requests)
        card = Card(
            kind=CardKind.REST,
            heading=tally.members,
            lines=_of_routes([CardLine(demand), *routes]),
            link=self.traffic.link(rest.tops) if self.traffic else DrawnLink(),
            details=[tally.members, demand, Listing("", [line.text for line in routes])],
            servers=list(above),
        )
        if inside := [self.sites[vertex.name] for vertex in rest.vertices if vertex.name in self.sites]:
            return self._with_sites(card, rest, inside, tally, [line.text for line in routes])
        if len(routes) == 1:
            return replace(card, lines=_of_routes([routes[0]._replace(text=f"{demand} → {self.label(min(above))}")]))
        return card

    def _with_sites(self, card: Card, rest: Rest, sites: list[SiteSummary], tally: Tally, routes: list[str]) -> Card:
        """Long lines keep it low, so that many such cards fit one above another."""
        heading, names = (
            f"{counted(len(sites), 'site')} among {tally.members}",
            [self.label(site.node) for site in sites],
        )
        held = list(filter(None, [self._held_in_all(rest, sites)]))
        demand = self.figures.demand(tally.requests) + (f", of which {_within_a_line(routes)}" if routes else "")
        return replace(
            card,
            heading=heading,
            colour=theme.MUTED,
            meter=self._meter(sites),
            lines=[
                *(CardLine(words, theme.INK) for words in [_within_a_line(names), *held]),
                *_of_routes([CardLine(demand)]),
            ],
            details=[heading, Listing("", names), *held, *card.details[1:]],
        )

    def _colours(self) -> dict[str, str]:
        """The colours in turn, but never that of one of the next sites up, whose traffic may pass this one."""
        palette, colours = cycle(theme.SERVERS), {}
        above: dict[str | None, tuple[str, ...]] = {None: ()}
        for node in self.instance.top_down:
            taken = above[node.name] = above[node.parent]
            if node.name in self.sites:
                colours[node.name] = next(colour for colour in palette if colour not in taken)
                above[node.name] = (colours[node.name], *taken)[: len(theme.SERVERS) // 2]
        return colours

    def _meter(self, sites: Collection[SiteSummary]) -> Meter:
        load, capacity = sum(site.load for site in sites), sum(site.capacity for site in sites)
        return Meter(float(part_of(load, capacity) or 0), reading(load, capacity)._replace(role="load"))

    def _holdings(self, vertex: Vertex) -> Iterator[str]:
        """What to do with a node's servers. Of a site, also its disk and its titles: by name, or counted."""
        yield from order_words(self.orders.get(vertex.name, ()))
        if not (site := self.sites.get(vertex.name)):
            return
        pinned = ["pinned"] * (not self.by_title and vertex.given("pinned", None))
        lines = [[stock_of(site, self.figures, with_titles=not self.by_title), *pinned]]
        for _, load, kind in self.held[site.node]:
            lines.append(
                [f"{self.label(kind)} {figure(load)}" if kind else "", *["pinned"] * vertex.given("pinned", kind)]
            )
        yield from filter(None, (", ".join(filter(None, words)) for words in lines))

    def _held_in_all(self, rest: Rest, sites: list[SiteSummary]) -> str:
        orders = summed(self.instance, (self.orders.get(vertex.name, ()) for vertex in rest.vertices))
        if len(servers := ", ".join(order_words(orders))) > LONGEST_LINE:
            counts = {action: sum(getattr(order, action) for order in orders) for action in ACTIONS}
            servers = "servers: " + ", ".join(f"{action} {count:,}" for action, count in counts.items() if count)
        stock = [counted(sum(site.titles for site in sites), "replica")] * bool(self.instance.objects)
        if (disk := sum(site.disk for site in sites)) != UNLIMITED:
            stock.append(f"disk {self.figures.disk(sum(site.disk_used for site in sites), disk)}")
        return "; ".join(filter(None, [servers, ", ".join(stock)]))

    def _sent_out(self, rest: Rest) -> dict[str, Number]:
        """What these vertices send to each site that is not among them, the most first."""
        step, names = self.instance.step, {vertex.name for vertex in rest.vertices}
        totals = Counter[str]()
        for row in (row for vertex in rest.vertices for row in self.sent.get(vertex.name, ())):
            if row.node not in names:
                totals[row.node] += int(in_steps(row.requests, step.denominator))
        return {node: steps * step for node, steps in totals.most_common()}

    def _serving(self, vertex: Vertex, site: SiteSummary | None) -> Iterator[str | Listing]:
        if holdings := "; ".join(self._holdings(vertex)):
            yield holdings
        if not site:
            return
        load, capacity = map(self.figures.requests, (site.load, site.capacity))
        yield f"Replica: load {load}, capacity {capacity}, cost {self.figures.money(site.cost)}"
        rows = sorted(self.served[site.node], key=lambda row: -row.requests)
        clients = [
            f"{'itself' if row.client == row.node else self.label(row.client)} ({self._amount(row)})" for row in rows
        ]
        part = f"{whole_percent(site.part_served)} of {demand_in_reach(self.instance)}: " if rows else ""
        yield Listing(f"Serves {part}", clients or ["nobody"])
        if self.instance.objects and rows and not self.instance.is_mesh:
            requests, traffic = map(whole_percent, self.sites.hit_ratios(site.node))
            yield f"Hit ratio: {requests} of the requests that reach it, and {traffic} of their traffic"

    def _sending(self, vertex: Vertex) -> Iterator[str | Listing]:
        if rows := self.sent.get(vertex.name):
            yield Listing("Sends ", [self._route(row) for row in rows])
        if self.traffic and vertex.parent is not None:
            traffic, bandwidth = map(self.figures.requests, (self.traffic.above[vertex.name], vertex.bandwidth))
            load = f"traffic {traffic}, bandwidth {bandwidth}"
            yield f"Link to {self.label(vertex.parent)}: {load}, latency {self.figures.latency(vertex.latency)}"

    def _route(self, row: Assignment) -> str:
        return f"{self._amount(row)} → {'itself' if row.node == row.client else self.label(row.node)}"

    def _amount(self, row: Assignment) -> str:
        return figure(row.requests) if row.object is None else f"{self.label(row.object)} {figure(row.requests)}"


def _of_routes(lines: list[CardLine]) -> list[CardLine]:
    return [line._replace(role="route") for line in at_most(MOST_LINES, lines)]


def _within_a_line(words: list[str]) -> str:
    """Lists as many as fit, and counts the others."""
    lists = (listed(words, most) for most in range(LONGEST_LINE // 3, 2, -1))
    return next((each for each in lists if len(each) <= LONGEST_LINE), listed(words, 2))
