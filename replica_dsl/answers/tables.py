"""A result as tables of exact values, for a workbook, a page or a DataFrame to show in its own way."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.figures import Figures
from replica_dsl.answers.orders import Order, orders_of, spending, summed
from replica_dsl.answers.sites import Sites, part_of, servers_text, sites_of
from replica_dsl.checker.cost import Terms, storage_cost
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.placement import link_traffic
from replica_solvers.model import UNLIMITED, Feature, Limit, Number, Objective, exact, features_of

Value = str | Limit | None  # None where there is no such figure


class CellKind(Enum):
    TEXT = auto()
    COUNT = auto()
    AMOUNT = auto()  # a decimal, or unlimited
    MEAN = auto()  # a quotient, whose decimals may not end
    PART = auto()  # from 0 to 1
    FLAG = auto()  # true or false


TEXT, COUNT, AMOUNT, MEAN, PART, FLAG = CellKind


class ResultTable(NamedTuple):
    columns: Mapping[str, CellKind]
    rows: Sequence[Sequence[Value]]


# The key of `units` that each column is counted in.
QUANTITIES = {
    **dict.fromkeys(("requests", "load", "capacity", "demand_below", "traffic", "bandwidth"), "requests"),
    **dict.fromkeys(("latency", "mean_latency", "worst_latency"), "latency"),
    **dict.fromkeys(("cost", "price", "spending", "storage_cost", "budget_storage"), "cost"),
    **dict.fromkeys(("disk", "disk_used"), "disk"),
}
WEIGHTED = ("cost", "lower_bound", *Terms._fields, "late", "transit")  # in the summary and the costs
ORDER_COLUMNS = {"server": TEXT, "buy": COUNT, "keep": COUNT, "retire": COUNT, "price": AMOUNT, "cost": AMOUNT}
NOT_ADDED = ("price", "weight")


class ResultTables:
    """`ResultTables(result)["sites"]`. A column for servers, titles or disks is there if the network has them."""

    NAMES = ("summary", "costs", "purchases", "order", "sites", "servers", "replicas", "links", "assignment")

    def __init__(self, result: CheckedResult) -> None:
        self.result, self.instance = result, result.instance
        self.figures = Figures(result.instance)

    def __getitem__(self, name: str) -> ResultTable:
        if name not in self.NAMES:
            raise KeyError(name)
        build: Callable[[], ResultTable] = getattr(self, f"_{name}")
        return build()

    @cached_property
    def sites(self) -> Sites:
        return sites_of(self.instance, self.result.placement)

    @cached_property
    def orders(self) -> dict[str, list[Order]]:
        return {} if self.result.placement is None else orders_of(self.instance, self.sites)

    @cached_property
    def purchases(self) -> list[Order]:
        """The orders of all nodes, by type of server."""
        return summed(self.instance, self.orders.values())

    @cached_property
    def spending(self) -> dict[str, Number]:
        instance, placement, terms = self.instance, self.result.placement, self.result.terms
        if placement is None:
            return {}
        total = terms.storage if terms and instance.objective.storage == 1 else storage_cost(instance, placement)
        return spending(instance, total, self.sites, self.purchases)

    @cached_property
    def latency(self) -> tuple[Number, Number] | None:
        """The mean over all requests, and the worst; None if there are none."""
        sites = self.sites.values()
        if not (requests := sum(site.requests for site in sites)):
            return None
        waited = sum(site.requests * (site.mean_latency or 0) for site in sites)
        return Fraction(waited, requests), max(site.worst_latency or 0 for site in sites)

    def units(self, name: str) -> dict[str, str]:
        """The unit of each column that a table may have, where the file names it."""
        units = {column: getattr(self.instance.units, key) for column, key in QUANTITIES.items()}
        if name in ("summary", "costs"):
            units |= dict.fromkeys(WEIGHTED, self.figures.cost_unit)
        return {column: unit for column, unit in units.items() if unit}

    def total(self, name: str) -> list[Value]:
        """The row that goes under "costs", "purchases" or "order"."""
        columns, rows = self[name]
        sums: list[Value] = [
            None if kind is TEXT or column in NOT_ADDED else sum(x for x in cells if isinstance(x, int | Fraction))
            for (column, kind), *cells in zip(columns.items(), *rows, strict=True)
        ]
        return ["total", *sums[1:]]

    def _costs(self) -> ResultTable:
        """By term, with storage in its parts. The column `spending` is there if storage has another weight than 1."""
        weights, terms = self.instance.objective, self.result.terms._asdict() if self.result.terms else {}
        rows: list[dict[str, Value]] = [
            {"term": part, "spending": amount, "weight": weights.storage, "cost": exact(weights.storage * amount)}
            for part, amount in self.spending.items()
        ]
        rows += [
            {"term": term, "weight": getattr(weights, f"{term}_weight", getattr(weights, term)), "cost": cost}
            for term, cost in terms.items()
            if cost and term != "storage"
        ]
        columns = {"term": TEXT} | ({"spending": AMOUNT} if weights.storage != 1 else {})
        columns |= ({"weight": AMOUNT} if weights != Objective() else {}) | {"cost": AMOUNT}
        return ResultTable(columns, [[row.get(column) for column in columns] for row in rows])

    def _purchases(self) -> ResultTable:
        return ResultTable(ORDER_COLUMNS, [self._priced(order) for order in self.purchases])

    def _order(self) -> ResultTable:
        rows = [(node, *self._priced(order)) for node, orders in self.orders.items() for order in orders]
        return ResultTable({"node": TEXT} | ORDER_COLUMNS, rows)

    def _priced(self, order: Order) -> Sequence[Value]:
        price = self.instance.server_named[order.server].cost
        return (*order, price, exact(order.buy * price))

    def _summary(self) -> ResultTable:
        """One row."""
        result, budget = self.result, self.instance.budget
        cells: dict[str, tuple[CellKind, Value]] = {
            "status": (TEXT, str(result.status)),
            "policy": (TEXT, str(result.policy)),
            "cost": (AMOUNT, result.cost),
            "lower_bound": (AMOUNT, result.lower_bound),
            "gap": (PART, result.gap),
        }
        if result.terms and self.instance.objective != Objective():
            cells |= {term: (AMOUNT, cost) for term, cost in result.terms._asdict().items()}
        if result.placement is not None:
            cells |= self._totals()
        cells |= {f"budget_{key}": (AMOUNT, most) for key, most in budget._asdict().items() if most != UNLIMITED}
        cells |= {
            "method": (TEXT, result.method),
            "basis": (TEXT, str(result.basis)),
            "seconds": (MEAN, result.seconds),
        }
        return ResultTable({name: kind for name, (kind, _) in cells.items()}, [[value for _, value in cells.values()]])

    def _totals(self) -> dict[str, tuple[CellKind, Value]]:
        sites = self.sites.values()
        servers = [row for site in sites for row in site.servers]
        requests, load, capacity = (sum(map(attrgetter(key), sites)) for key in ("requests", "load", "capacity"))
        mean, worst = self.latency or (None, None)
        counts = {"sites": len(sites), "replicas": len(self.result.replicas)}
        if self.instance.servers:
            counts |= {"servers": sum(row.used for row in servers), "installed": sum(row.installed for row in servers)}
        return {name: (COUNT, count) for name, count in counts.items()} | {
            "storage_cost": (AMOUNT, sum(site.cost for site in sites)),
            "requests": (AMOUNT, requests),
            "load": (AMOUNT, load),
            "capacity": (AMOUNT, capacity),
            "utilisation": (PART, part_of(load, capacity)),
            "mean_latency": (MEAN, mean),
            "worst_latency": (AMOUNT, worst),
        }

    def _sites(self) -> ResultTable:
        columns = {
            "node": TEXT,
            **({"servers": TEXT} if self.instance.servers else {}),
            **({"titles": COUNT} if self.instance.objects else {}),
            **({"disk_used": AMOUNT, "disk": AMOUNT} if Feature.DISK in features_of(self.instance) else {}),
            "load": AMOUNT,
            "capacity": AMOUNT,
            "utilisation": PART,
            "cost": AMOUNT,
            "requests": AMOUNT,
            "demand_below": AMOUNT,
            "part_served": PART,
            "mean_latency": MEAN,
            "worst_latency": AMOUNT,
        }
        rows = [
            [servers_text(site.servers) if name == "servers" else getattr(site, name) for name in columns]
            for site in self.sites.values()
        ]
        return ResultTable(columns, rows)

    def _servers(self) -> ResultTable:
        rows = [(site.node, *row) for site in self.sites.values() for row in site.servers]
        return ResultTable({"node": TEXT, "server": TEXT, "count": COUNT, "installed": COUNT}, rows)

    def _replicas(self) -> ResultTable:
        return self._by_object({"node": TEXT, "load": AMOUNT}, self.result.replicas)

    def _links(self) -> ResultTable:
        """A link goes by the vertex at its lower end."""
        instance, placement = self.instance, self.result.placement
        traffic = link_traffic(instance, Layout(instance), placement) if placement else {}
        columns = {"vertex": TEXT, "parent": TEXT, "traffic": AMOUNT, "bandwidth": AMOUNT, "utilisation": PART}
        rows = [
            (v.name, v.parent, traffic[v.name], v.bandwidth, part_of(traffic[v.name], v.bandwidth), v.latency)
            for v in instance.vertices
            if traffic and v.parent is not None
        ]
        return ResultTable(columns | {"latency": AMOUNT}, rows)

    def _assignment(self) -> ResultTable:
        return self._by_object({"client": TEXT, "node": TEXT, "requests": AMOUNT}, self.result.assignment)

    def _by_object(self, columns: dict[str, CellKind], rows: Sequence[Sequence[Value]]) -> ResultTable:
        """The rows end in their object, which a network that declares none has no column for."""
        if self.instance.objects:
            return ResultTable(columns | {"object": TEXT}, rows)
        return ResultTable(columns, [row[:-1] for row in rows])
