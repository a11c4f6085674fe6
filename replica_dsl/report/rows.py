"""The rows of a tree for the terminal, in two forms: whom each replica serves, or a table of the sites' figures."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text

from replica_dsl.answers.figures import with_unit
from replica_dsl.answers.orders import order_words
from replica_dsl.answers.sites import SiteSummary
from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import figure, listed, out_of, printable, whole_percent
from replica_dsl.report.holdings import stock_of
from replica_dsl.report.wrapping import trunk_above
from replica_solvers.model import UNLIMITED, Assignment, Instance, Node

WIDEST_COLUMN = 48
CLIENTS_NAMED = 4  # for each replica; the others are counted
BAR = 10
GAP = "  "


class TreeRow(NamedTuple):
    lead: str  # the branches to its left
    node: Node


def service_lines(tables: ResultTables, rows: Sequence[TreeRow]) -> Iterator[Text]:
    """Each site with its servers and disk, and a line for each replica."""
    solution, instance, sites = tables.result, tables.instance, tables.sites
    labels = _labels(sites, rows)
    shown = [sites[node.name] for _, node in rows if node.name in sites]
    loads = {site.node: with_unit(out_of(site.load, site.capacity), instance.units.requests) for site in shown}
    load_width = max(map(len, loads.values()), default=0)
    served: dict[str, dict[str | None, list[Assignment]]] = defaultdict(dict)
    for name, _, kind in solution.replicas:
        served[name][kind] = []
    for share in solution.assignment:
        served[share.node][share.object].append(share)
    next_leads = [*(row.lead for row in rows[1:]), ""]
    for (_, node), label, next_lead in zip(rows, labels, next_leads, strict=True):
        if not (site := sites.get(node.name)):
            yield label
            continue
        head = Text.assemble(label, GAP, _bar(site), f" {loads[node.name]:>{load_width}}{GAP}")
        equipment = "; ".join(filter(None, [_servers(tables, site), stock_of(site, tables.figures, with_titles=False)]))
        services = [_service(instance, node, kind, shares) for kind, shares in served[node.name].items()]
        for line in filter(None, [equipment, *services]):
            yield Text.assemble(head, line)
            head = Text(trunk_above(next_lead).ljust(head.cell_len), "dim")


def table_lines(tables: ResultTables, rows: Sequence[TreeRow], width: int) -> Iterator[Text]:
    """One line a site, under a heading. The figures that matter least are left out until it fits the width."""
    instance, sites, units = tables.instance, tables.sites, tables.instance.units
    labels, shown = _labels(sites, rows), [sites[node.name] for _, node in rows if node.name in sites]
    figures: dict[str, Callable[[SiteSummary], str]] = {"load": lambda site: out_of(site.load, site.capacity)}
    if instance.objects:
        figures["titles"] = lambda site: f"{site.titles:,}"
    if any(site.disk != UNLIMITED for site in shown):
        figures["disk"] = lambda site: out_of(site.disk_used, site.disk)
    figures["serves"] = lambda site: whole_percent(site.part_served)
    figures["cost"] = lambda site: figure(site.cost, round)
    figures["latency"] = lambda site: "" if site.worst_latency is None else figure(site.worst_latency, round)
    in_units = {"load": units.requests, "disk": units.disk, "cost": units.cost, "latency": units.latency}
    titles = {name: f"{name}, {unit}" if (unit := in_units.get(name)) else name for name in figures}
    widths = {"": BAR} | {name: max(map(len, [titles[name], *map(of, shown)])) for name, of in figures.items()}
    label_width = max(label.cell_len for label in labels)
    servers_width = max(
        (cell_len(GAP + _servers(tables, site)) for site in shown if site.node in tables.orders), default=0
    )
    for spare in "latency", "cost", "":
        if label_width + sum(len(GAP) + each for each in widths.values()) + servers_width > width:
            del widths[spare]

    headings = [titles.get(name, "").rjust(size) for name, size in widths.items()] + ["servers"] * bool(servers_width)
    yield Text(GAP.join([" " * min(label_width, WIDEST_COLUMN), *headings]), "dim")
    for (_, node), label in zip(rows, labels, strict=True):
        if site := sites.get(node.name):
            cells = [Text(figures[name](site).rjust(size)) if name else _bar(site) for name, size in widths.items()]
            label = Text(GAP).join([label, *cells, Text(_servers(tables, site))])
            label.rstrip()
        yield label


def _servers(tables: ResultTables, site: SiteSummary) -> str:
    return ", ".join(order_words(tables.orders.get(site.node, ())))


def _labels(sites: Mapping[str, SiteSummary], rows: Sequence[TreeRow]) -> list[Text]:
    """The branches and the name of each row. Those of sites are padded to one width."""
    labels = []
    for lead, node in rows:
        mark, style = ("●", "bold") if node.name in sites else ("○", "dim")
        labels.append(Text.assemble((lead, "dim"), (f"{mark} {printable(node.name)}", style)))
    width = min(max(label.cell_len for label in labels), WIDEST_COLUMN)
    for (_, node), label in zip(rows, labels, strict=True):
        if node.name in sites:
            label.pad_right(max(0, width - label.cell_len))
    return labels


def _service(instance: Instance, node: Node, kind: str | None, shares: list[Assignment]) -> str:
    shares = sorted(shares, key=lambda share: -share.requests)
    title = "" if kind is None else f"{printable(kind)}: "
    pinned = "pinned, " if node.given("pinned", kind) else ""
    return f"{title}{pinned}serves {listed([_share(instance, share) for share in shares], CLIENTS_NAMED) or 'nobody'}"


def _share(instance: Instance, share: Assignment) -> str:
    whole = instance.by_name[share.client].for_object(share.object).requests
    who = "itself" if share.client == share.node else printable(share.client)
    return f"{who} ({figure(share.requests)}{'' if share.requests == whole else f' of {figure(whole)}'})"


def _bar(site: SiteSummary) -> Text:
    """Empty only with no load, and full only at capacity."""
    filled = max(1, int(site.utilisation * BAR)) if site.utilisation else 0
    return Text.assemble(("█" * filled, "cyan"), ("░" * (BAR - filled), "dim"))
