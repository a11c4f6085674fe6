"""A result as tables of exact values, for a workbook, a page or a DataFrame to show in its own way."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import NamedTuple

from replica_dsl.answers.cases import LinkUse, has_cases
from replica_dsl.answers.checked import CheckedResult
from replica_dsl.answers.coverage import PERCENTILES, has_qos
from replica_dsl.answers.figures import Figures
from replica_dsl.answers.findings import Findings
from replica_dsl.answers.flows import part_of
from replica_dsl.answers.orders import Order, orders_of, spending, summed
from replica_dsl.answers.sites import SiteSummary, servers_text
from replica_dsl.answers.transit import has_transit, link_fields, offload, other_end
from replica_dsl.checker.cost import Terms, storage_cost
from replica_dsl.checker.usage import greatest_loads
from replica_dsl.common.text import figure
from replica_solvers.model import UNLIMITED, Feature, Limit, Number, Objective, Placement, Replica, exact, features_of
from replica_solvers.model.rows import column

Value = str | Limit | None  # None where there is no such figure
Cells = Mapping[str, Value]  # a row, by its columns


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


LATENCIES = {f"latency_p{part}": f"p{part}" for part in PERCENTILES}
# The key of `units` that each column is counted in.
QUANTITIES = {
    **dict.fromkeys(("requests", "load", "capacity", "demand_below", "traffic", "bandwidth"), "requests"),
    **dict.fromkeys(("usual_load", "greatest_load", "greatest_traffic", "displaced", "peak", "late"), "requests"),
    **dict.fromkeys(("latency", "mean_latency", "worst_latency", "qos", *LATENCIES), "latency"),
    **dict.fromkeys(("cost", "price", "spending", "storage_cost", "budget_storage", "bill"), "cost"),
    **dict.fromkeys(("disk", "disk_used"), "disk"),
}
WEIGHTED: tuple[str, ...] = ("cost", "lower_bound", *Terms._fields, "late", "transit")  # in the summary and the costs
WEIGHTED += ("cost_without_failures", "price_of_resilience", "cost_of_pinned_alone", "saving")
ORDER_COLUMNS = {"server": TEXT, "buy": COUNT, "keep": COUNT, "retire": COUNT, "price": AMOUNT, "cost": AMOUNT}
NOT_ADDED = ("price", "weight", "peak")


class ResultTables(Findings):
    """`ResultTables(result)["sites"]`. A column for servers, titles or disks is there if the network has them."""

    NAMES: tuple[str, ...] = (
        "summary",
        "costs",
        "purchases",
        "order",
        "sites",
        "servers",
        "replicas",
        "links",
        "assignment",
    )
    NAMES += ("scenarios", "failures", "late", "transit")

    def __init__(self, result: CheckedResult) -> None:
        super().__init__(result.instance, result.policy, result.placement)
        self.result, self.figures = result, Figures(result.instance)

    def __getitem__(self, name: str) -> ResultTable:
        if name not in self.NAMES:
            raise KeyError(name)
        build: Callable[[], ResultTable] = getattr(self, f"_{name}")
        return build()

    @property
    def busiest_scenario(self) -> str | None:
        return self.instance.scenario_names[self.sites.flows.busiest_first[0]]

    @cached_property
    def at_busiest(self) -> "ResultTables":
        """The same design with the demand of its busiest scenario alone, for whatever shows one route a demand."""
        if not self.instance.scenarios or (placement := self.result.placement) is None:
            return self
        name = self.busiest_scenario
        rows = tuple(row._replace(scenario=None) for row in placement.assignment if row.scenario == name)
        instance = self.instance.in_scenario(name)
        loads = greatest_loads(instance, rows)
        replicas = tuple(Replica(node, loads.get((node, kind), 0), kind) for node, _, kind in placement.replicas)
        alone = Placement(replicas, rows, placement.servers)
        return ResultTables(replace(self.result, instance=replace(instance, survive=None), placement=alone))

    @cached_property
    def popularity(self) -> dict[str | None, int]:
        """The objects from the most requested, with their ranks from 1."""
        flows, steps = self.sites.flows, Counter(dict.fromkeys((kind.name for kind in self.instance.object_types), 0))
        for kind, more in zip(flows.objects, flows.weighted_steps, strict=True):
            steps[kind] += int(more)
        return dict(zip((kind for kind, _ in steps.most_common()), count(1)))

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

    def units(self, name: str) -> dict[str, str]:
        """The unit of each column that a table may have, where the file names it."""
        units = {column: getattr(self.instance.units, key) for column, key in QUANTITIES.items()}
        if name in ("summary", "costs"):
            units |= dict.fromkeys(WEIGHTED, self.figures.cost_unit)
        if name == "transit" and units["price"] and units["peak"]:
            units["price"] += f"/{units['peak']}"
        return {column: unit for column, unit in units.items() if unit}

    def total(self, name: str) -> list[Value]:
        """The row that goes under "costs", "purchases", "order" or "transit"."""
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
        if result.terms and (self.instance.objective != Objective() or len(result.terms._asdict()) > len(result.terms)):
            cells |= {term: (AMOUNT, cost) for term, cost in result.terms._asdict().items()}
        if result.placement is not None:
            cells |= self._totals() | self._promised()
        limits = {key: most for key, most in budget._asdict().items() if most != UNLIMITED}
        cells |= {f"budget_{key}": (PART if key == "late" else AMOUNT, most) for key, most in limits.items()}
        cells |= {
            "method": (TEXT, result.method),
            "basis": (TEXT, str(result.basis)),
            "seconds": (MEAN, result.seconds),
        }
        return ResultTable({name: kind for name, (kind, _) in cells.items()}, [[value for _, value in cells.values()]])

    def _totals(self) -> dict[str, tuple[CellKind, Value]]:
        """Requests and load are those of the busiest scenario."""
        sites, flows, latency = self.sites.values(), self.sites.flows, self.coverage.latency
        servers = [row for site in sites for row in site.servers]
        requests, load = (flows.amount(sum(each[flows.busiest_first[0]])) for each in (flows.demand, flows.loads))
        capacity = sum(self.sites.capacities)
        counts = {"sites": len(sites), "replicas": len(self.result.replicas)}
        if self.instance.servers:
            counts |= {"servers": sum(row.used for row in servers), "installed": sum(row.installed for row in servers)}
        return {name: (COUNT, count) for name, count in counts.items()} | {
            "storage_cost": (AMOUNT, sum(site.cost for site in sites)),
            "requests": (AMOUNT, requests),
            "load": (AMOUNT, load),
            "capacity": (AMOUNT, capacity),
            "utilisation": (PART, part_of(load, capacity)),
            "mean_latency": (MEAN, latency and latency.mean),
            "worst_latency": (AMOUNT, latency and latency.worst),
        }

    def _promised(self) -> dict[str, tuple[CellKind, Value]]:
        instance, result, latency = self.instance, self.result, self.coverage.latency
        cells: dict[str, tuple[CellKind, Value]] = {}
        if instance.scenarios:
            cells["busiest_scenario"] = TEXT, self.busiest_scenario
        if has_qos(instance):
            cells |= {name: (AMOUNT, latency and getattr(latency, part)) for name, part in LATENCIES.items()}
            cells["within_qos"] = PART, min(self.coverage.within_qos)
            cells["late_vertices"] = COUNT, len(self.coverage.late_vertices)
        if has_transit(instance):
            cells["offload"] = PART, offload(self.sites.flows)
        if price := result.resilience:
            cells |= {
                "cost_without_failures": (AMOUNT, price.cost_without),
                "price_of_resilience": (AMOUNT, price.extra),
            }
            cells["price_is_proved"] = FLAG, price.exact
        if alone := result.pinned_alone:
            cells |= {"cost_of_pinned_alone": (AMOUNT, alone.cost), "saving": (AMOUNT, alone.saving)}
        return cells

    def _sites(self) -> ResultTable:
        instance = self.instance
        over_scenarios = MEAN if instance.scenarios else AMOUNT
        columns = {
            "node": TEXT,
            **({"servers": TEXT} if instance.servers else {}),
            **({"titles": COUNT} if instance.objects else {}),
            **({"disk_used": AMOUNT, "disk": AMOUNT} if Feature.DISK in features_of(instance) else {}),
            **({"usual_load": MEAN} if instance.scenarios else {}),
            "load": AMOUNT,
            **({"greatest_load": AMOUNT} if instance.survive else {}),
            "capacity": AMOUNT,
            "utilisation": PART,
            **({"sized_by": TEXT} if has_cases(instance) else {}),
            **({"spare": FLAG} if instance.survive else {}),
            "cost": AMOUNT,
            "requests": over_scenarios,
            **({} if instance.is_mesh else {"demand_below": over_scenarios}),
            "part_served": PART,
            **({"hit_ratio": PART, "traffic_hit_ratio": PART} if instance.objects and not instance.is_mesh else {}),
            "mean_latency": MEAN,
            "worst_latency": AMOUNT,
        }
        return _table(columns, map(self._site_cells, self.sites.values()))

    def _site_cells(self, site: SiteSummary) -> Cells:
        cells = site._asdict() | {"utilisation": site.utilisation, "part_served": site.part_served}
        if has_cases(self.instance):
            sizing = self.cases.sizings[site.node]
            cells |= sizing._asdict() | {"sized_by": str(sizing.sized_by)}
        if self.instance.objects:
            cells["hit_ratio"], cells["traffic_hit_ratio"] = self.sites.hit_ratios(site.node)
        return cells | {"servers": servers_text(site.servers)}

    def _servers(self) -> ResultTable:
        rows = [(site.node, *row) for site in self.sites.values() for row in site.servers]
        return ResultTable({"node": TEXT, "server": TEXT, "count": COUNT, "installed": COUNT}, rows)

    def _replicas(self) -> ResultTable:
        """The titles of each site go from the most popular."""
        columns, replicas = {"node": TEXT, "load": AMOUNT}, self.result.replicas
        if not self.instance.objects:
            return ResultTable(columns, [row[:-1] for row in replicas])
        places, ranks = dict(zip(self.sites, count())), self.popularity
        rows = [(*row, ranks[row.object]) for row in sorted(replicas, key=lambda x: (places[x.node], ranks[x.object]))]
        return ResultTable(columns | {"object": TEXT, "popularity": COUNT}, rows)

    def _links(self) -> ResultTable:
        """A mesh has a row for each direction. A link's traffic is its peak in normal working."""
        instance, flows, rows = self.instance, self.sites.flows, []
        for number in flows.links_with() if self.result.placement else ():
            (traffic, scenario), (vertex, to, latency, bandwidth, _) = flows.peak(number), flows.link(number)
            link = LinkUse(vertex, to, traffic, bandwidth, instance.scenario_names[scenario])
            greatest = max(traffic, self.cases.greatest_traffic.get(number, 0))
            more = {"greatest_traffic": greatest, "utilisation": link.utilisation, "latency": latency}
            rows.append(link_fields(instance, link._asdict()) | more)
        columns = {
            "vertex": TEXT,
            other_end(instance): TEXT,
            "traffic": AMOUNT,
            "bandwidth": AMOUNT,
            "utilisation": PART,
        }
        columns |= {"latency": AMOUNT, **self._scenario_column}
        return _table(columns | ({"greatest_traffic": AMOUNT} if instance.survive else {}), rows)

    def _assignment(self) -> ResultTable:
        columns = {"client": TEXT, "node": TEXT, "requests": AMOUNT} | (
            {"object": TEXT} if self.instance.objects else {}
        )
        columns |= self._scenario_column
        sent = self.result.placement.assignment if self.result.placement else ()
        return ResultTable(columns, list(zip(*(column(sent, name) for name in columns), strict=True)))

    def _scenarios(self) -> ResultTable:
        """In normal working."""
        flows, capacity, rows = self.sites.flows, sum(self.sites.capacities), []
        for number, scenario in enumerate(self.instance.scenarios if self.result.placement else ()):
            load, latency = flows.amount(sum(flows.loads[number])), self.coverage.latency_in(number)
            link = self.cases.fullest_link(number)
            cells: dict[str, Value] = {"scenario": scenario.name, "requests": flows.amount(sum(flows.demand[number]))}
            cells |= {"utilisation": part_of(load, capacity), "within_qos": self.coverage.within_qos[number]}
            cells |= {name: getattr(latency, part, None) for name, part in LATENCIES.items()}
            rows.append(cells | {"fullest_link": link and str(link), "link_utilisation": link and link.utilisation})
        columns = {"scenario": TEXT, "requests": AMOUNT, "utilisation": PART}
        columns |= {"within_qos": PART} if has_qos(self.instance) else {}
        return _table(columns | dict.fromkeys(LATENCIES, AMOUNT) | self._fullest_link_columns, rows)

    def _failures(self) -> ResultTable:
        rows: list[Cells] = []
        for takeover in self.cases.takeovers:
            case, displaced, takers, link = takeover
            cells: dict[str, Value] = {"failed": case.failed, "scenario": case.scenario, "displaced": displaced}
            cells["taken_over_by"] = ", ".join(f"{node} ({figure(load)})" for node, load in takers.items())
            rows.append(cells | {"fullest_link": takeover.link_text, "link_utilisation": link and link.utilisation})
        columns = {"failed": TEXT, **self._scenario_column, "displaced": AMOUNT}
        return _table(columns | self._fullest_link_columns | {"taken_over_by": TEXT}, rows)

    def _late(self) -> ResultTable:
        columns = {"vertex": TEXT, "late": AMOUNT, "latency": AMOUNT, "qos": AMOUNT, **self._scenario_column}
        return _table(columns, (row._asdict() for row in self.coverage.late_vertices))

    def _transit(self) -> ResultTable:
        columns = {"vertex": TEXT, other_end(self.instance): TEXT, "peak": AMOUNT, "price": AMOUNT, "bill": AMOUNT}
        return _table(
            columns | self._scenario_column, (link_fields(self.instance, row._asdict()) for row in self.priced_links)
        )

    @property
    def _scenario_column(self) -> dict[str, CellKind]:
        return {"scenario": TEXT} if self.instance.scenarios else {}

    @property
    def _fullest_link_columns(self) -> dict[str, CellKind]:
        is_limited = Feature.BANDWIDTH in features_of(self.instance)
        return {"fullest_link": TEXT, "link_utilisation": PART} if is_limited else {}


def _table(columns: Mapping[str, CellKind], rows: Iterable[Cells]) -> ResultTable:
    return ResultTable(columns, [tuple(map(row.__getitem__, columns)) for row in rows])
