"""A placement in a few words beside each vertex.

The worker words them, so that the server never receives the rows of a placement: a catalogue has millions.
"""

from collections import defaultdict
from fractions import Fraction

from replica_dsl.answers.cases import Sizing, has_cases
from replica_dsl.answers.sites import SiteSummary, demand_in_reach, requests_sent, servers_text
from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import counted, listed, out_of, rounded, whole_percent
from replica_dsl.language import quoted
from replica_solvers.model import UNLIMITED, Assignment, Instance, Limit, Number
from replica_solvers.model.decimals import decimal_text

MOST_NAMED = 4  # objects in a file; any more are counted, since a hint shares its line with the code


def hints_of(tables: ResultTables) -> dict[str, list[str]]:
    """By vertex: what a site holds and does, who serves a demand in the busiest scenario, and what a link costs."""
    instance, placement = tables.instance, tables.at_busiest.result.placement
    if placement is None:
        return {}
    is_catalogue = len(instance.objects) > MOST_NAMED
    held: dict[str, list[str]] = defaultdict(list)
    for replica in () if is_catalogue else placement.replicas:
        if replica.object is not None:
            held[replica.node].append(quoted(replica.object))
    hints = {name: [_site(site, held[name], is_catalogue, instance)] for name, site in tables.sites.items()}
    for name, sizing in tables.cases.sizings.items() if has_cases(instance) else ():
        hints[name].append(_sizing(sizing, tables.sites[name]))
    when = f" in {quoted(scenario)}" if (scenario := tables.busiest_scenario) else ""
    for name, rows in requests_sent(instance, placement, by_object=not is_catalogue).items():
        hints.setdefault(name, []).append(_route(rows, is_catalogue) + when)
    for row in tables.coverage.late_vertices:
        hints.setdefault(row.vertex, []).append(f"{rounded(row.late)} late")
    for link in tables.priced_links:
        to = f" to {quoted(link.parent)}" * instance.is_mesh
        hints.setdefault(link.vertex, []).append(f"peak {rounded(link.peak)}{to}, bill {rounded(link.bill, round)}")
    return hints


def _sizing(sizing: Sizing, site: SiteSummary) -> str:
    up_to = f" (load {rounded(sizing.greatest_load)})" * (sizing.greatest_load > site.load)
    return f"{'spare, ' * sizing.spare}sized by: {sizing.sized_by}{up_to}"


def _site(site: SiteSummary, objects: list[str], is_catalogue: bool, instance: Instance) -> str:
    what = counted(site.titles, "title") if is_catalogue else f"replica of {listed(objects)}" if objects else "replica"
    if site.servers:
        what = f"{what} on {servers_text(site.servers)}"
    figures = [f"load {_out_of(site.load, site.capacity)}"]
    if site.disk != UNLIMITED:
        figures.insert(0, f"disk {_out_of(site.disk_used, site.disk)}")
    if (is_catalogue or site.servers) and site.part_served is not None:
        figures.append(f"serves {whole_percent(site.part_served)} of {demand_in_reach(instance)}")
    return f"{what}: {', '.join(figures)}"


def _route(rows: list[Assignment], is_catalogue: bool) -> str:
    if len({row.node for row in rows}) == 1:
        return f"→ {quoted(rows[0].node)}"
    total = sum(row.requests for row in rows)

    def amount(row: Assignment) -> str:
        if is_catalogue:
            return whole_percent(Fraction(row.requests, total))
        return decimal_text(row.requests) + ("" if row.object is None else f" {quoted(row.object)}")

    return "→ " + listed([f"{quoted(row.node)} ({amount(row)})" for row in rows])


def _out_of(used: Number, limit: Limit) -> str:
    return rounded(used) if limit == UNLIMITED else out_of(used, limit)
