"""A result as tables of exact values, for a workbook, a page or a DataFrame to show in its own way."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.sites import Sites, part_of, servers_text, sites_of
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.placement import link_traffic
from replica_solvers.model import UNLIMITED, Feature, Limit, Objective, features_of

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


class ResultTables:
    """`ResultTables(result)["sites"]`. A column for servers, titles or disks is there if the network has them."""

    NAMES = ("summary", "sites", "servers", "replicas", "links", "assignment")

    def __init__(self, result: CheckedResult) -> None:
        self.result, self.instance = result, result.instance

    def __getitem__(self, name: str) -> ResultTable:
        if name not in self.NAMES:
            raise KeyError(name)
        build: Callable[[], ResultTable] = getattr(self, f"_{name}")
        return build()

    @cached_property
    def sites(self) -> Sites:
        return sites_of(self.instance, self.result.placement)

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
        waited = sum(site.requests * (site.mean_latency or 0) for site in sites)
        counts = {"sites": len(sites), "replicas": len(self.result.replicas)}
        if self.instance.servers:
            counts |= {"servers": sum(row.used for row in servers), "installed": sum(row.installed for row in servers)}
        return {name: (COUNT, count) for name, count in counts.items()} | {
            "storage_cost": (AMOUNT, sum(site.cost for site in sites)),
            "requests": (AMOUNT, requests),
            "load": (AMOUNT, load),
            "capacity": (AMOUNT, capacity),
            "utilisation": (PART, part_of(load, capacity)),
            "mean_latency": (MEAN, Fraction(waited, requests) if requests else None),
            "worst_latency": (AMOUNT, max(site.worst_latency or 0 for site in sites) if requests else None),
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
