"""The rows of a tree for the terminal, in two forms: whom each replica serves, or a table of the sites' figures."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text

from replica_dsl.answers.cases import has_cases
from replica_dsl.answers.figures import with_unit
from replica_dsl.answers.flows import part_of
from replica_dsl.answers.orders import order_words
from replica_dsl.answers.sites import SiteSummary
from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import figure, listed, out_of, printable, whole_percent
from replica_dsl.report.holdings import lists_titles, stock_of
from replica_dsl.report.wrapping import trunk_above
from replica_solvers.model import UNLIMITED, Assignment, Instance, Limit, Node, Number

WIDEST_COLUMN = 48
CLIENTS_NAMED = 4  # for each replica; the others are counted
BAR = 10
GAP = "  "


class TreeRow(NamedTuple):
    lead: str  # the branches to its left
    node: Node


def service_lines(tables: ResultTables, rows: Sequence[TreeRow], most: int = CLIENTS_NAMED) -> Iterator[Text]:
    """Each site with its servers and disk, and a line for each replica, which names so many of those it serves."""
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
        head = Text.assemble(label, GAP, _bar(site.load, site.capacity), f" {loads[node.name]:>{load_width}}{GAP}")
        equipment = "; ".join(filter(None, [_servers(tables, site), stock_of(site, tables.figures, with_titles=False)]))
        services = [_service(instance, node, kind, shares, most) for kind, shares in served[node.name].items()]
        for line in filter(None, [equipment, *services, _in_failures(tables, site)]):
            yield Text.assemble(head, line)
            head = Text(trunk_above(next_lead).ljust(head.cell_len), "dim")


def served_lines(tables: ResultTables, most: int) -> Iterator[Text]:
    """Whom each site serves, by name alone."""
    for site in tables.sites:
        names = ["itself" if name == site else printable(name) for name in tables.sites.served_by(site)]
        yield Text(f"{printable(site)} serves {listed(names, most) or 'nobody'}.")


def table_lines(tables: ResultTables, rows: Sequence[TreeRow], width: int) -> Iterator[Text]:
    """One line a site, under a heading. The figures that matter least are left out until it fits the width."""
    instance, sites, units = tables.instance, tables.sites, tables.instance.units
    labels, shown = _labels(sites, rows), [sites[node.name] for _, node in rows if node.name in sites]
    figures = _figures(tables, shown)
    in_units = {"load": units.requests, "greatest": units.requests, "disk": units.disk, "cost": units.cost}
    in_units["latency"] = units.latency
    titles = {name: f"{name}, {unit}" if (unit := in_units.get(name)) else name for name in figures}
    widths = {"": BAR} | {name: max(map(cell_len, [titles[name], *map(of, shown)])) for name, of in figures.items()}
    label_width = max(label.cell_len for label in labels)
    servers_width = max(
        (cell_len(GAP + _servers(tables, site)) for site in shown if site.node in tables.orders), default=0
    )
    for spare in "latency", "cost", *["serves"] * has_cases(instance), "", "of traffic":
        if label_width + sum(len(GAP) + each for each in widths.values()) + servers_width > width:
            widths.pop(spare, None)

    def cell(name: str, words: str) -> str:
        padding = " " * (widths[name] - cell_len(words))
        return words + padding if name == "sized by" else padding + words

    headings = [cell(name, titles.get(name, "")) for name in widths] + ["servers"] * bool(servers_width)
    yield Text(GAP.join([" " * min(label_width, WIDEST_COLUMN), *headings]).rstrip(), "dim")
    for (_, node), label in zip(rows, labels, strict=True):
        if site := sites.get(node.name):
            bar = _bar(_greatest_load(tables, site), site.capacity)
            cells = [Text(cell(name, figures[name](site))) if name else bar for name in widths]
            label = Text(GAP).join([label, *cells, Text(_servers(tables, site))])
            label.rstrip()
        yield label


def _figures(tables: ResultTables, shown: Sequence[SiteSummary]) -> dict[str, Callable[[SiteSummary], str]]:
    """The columns of the table, by their headings."""
    instance, figures = tables.instance, dict[str, Callable[[SiteSummary], str]]()
    if has_cases(instance):
        sizings = tables.cases.sizings
        figures["usual"] = lambda s: "spare" if sizings[s.node].spare else figure(sizings[s.node].usual_load, round)
    figures["greatest" if has_cases(instance) else "load"] = lambda s: out_of(_greatest_load(tables, s), s.capacity)
    if instance.objects:
        figures["titles"] = lambda site: f"{site.titles:,}"
    if any(site.disk != UNLIMITED for site in shown):
        figures["disk"] = lambda site: out_of(site.disk_used, site.disk)
    if lists_titles(instance) or instance.is_mesh:
        figures["serves"] = lambda site: whole_percent(site.part_served)
    else:
        figures["hits"] = lambda site: whole_percent(tables.sites.hit_ratios(site.node)[0])
        if len({kind.size for kind in instance.objects}) > 1:
            figures["of traffic"] = lambda site: whole_percent(tables.sites.hit_ratios(site.node)[1])
    figures["cost"] = lambda site: figure(site.cost, round)
    figures["latency"] = lambda site: "" if site.worst_latency is None else figure(site.worst_latency, round)
    if has_cases(instance):
        figures["sized by"] = lambda site: str(sizings[site.node].sized_by)
    return figures


def _greatest_load(tables: ResultTables, site: SiteSummary) -> Number:
    return tables.cases.sizings[site.node].greatest_load if has_cases(tables.instance) else site.load


def _in_failures(tables: ResultTables, site: SiteSummary) -> str:
    if not tables.instance.survive or not (sizing := tables.cases.sizings[site.node]).sized_by.failed:
        return ""
    up_to = f", up to {figure(sizing.greatest_load)}" * (sizing.greatest_load > site.load)
    return f"{'a spare, ' * sizing.spare}sized by the loss of {sizing.sized_by.lost}{up_to}"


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


def _service(instance: Instance, node: Node, kind: str | None, shares: list[Assignment], most: int) -> str:
    shares = sorted(shares, key=lambda share: -share.requests)
    title = "" if kind is None else f"{printable(kind)}: "
    pinned = "pinned, " if node.given("pinned", kind) else ""
    return f"{title}{pinned}serves {listed([_share(instance, share) for share in shares], most) or 'nobody'}"


def _share(instance: Instance, share: Assignment) -> str:
    whole = instance.by_name[share.client].for_object(share.object).requests
    who = "itself" if share.client == share.node else printable(share.client)
    return f"{who} ({figure(share.requests)}{'' if share.requests == whole else f' of {figure(whole)}'})"


def _bar(load: Number, capacity: Limit) -> Text:
    """Empty only with no load, and full only at capacity."""
    filled = max(1, int(part * BAR)) if (part := part_of(load, capacity)) else 0
    return Text.assemble(("█" * filled, "cyan"), ("░" * (BAR - filled), "dim"))
