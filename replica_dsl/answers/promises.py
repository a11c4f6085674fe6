"""The promises that a plan keeps. The terminal, the page, the PDF and the workbook each show every one."""

from collections.abc import Callable
from typing import NamedTuple

from replica_dsl.answers.cases import Takeover
from replica_dsl.answers.coverage import PERCENTILES, has_qos
from replica_dsl.answers.flows import part_of
from replica_dsl.answers.tables import ResultTables
from replica_dsl.answers.transit import has_transit, offload
from replica_dsl.common.text import counted, figure, listed, percent_down, printable, whole_percent
from replica_solvers.model import UNLIMITED, Loss

MOST_NAMED = 3
NO_TIME = "not worked out in the time that there was"


class Promise(NamedTuple):
    subject: str
    words: str


def promises_of(tables: ResultTables) -> list[Promise]:
    if tables.result.placement is None:
        return []
    return [Promise(subject, words) for subject, says in PROMISES.items() if (words := says(tables))]


def _coverage(tables: ResultTables) -> str | None:
    if not has_qos(tables.instance):
        return None
    coverage, names = tables.coverage, tables.instance.scenario_names
    if not (late := [printable(row.vertex) for row in coverage.late_vertices]):
        return "all demand is within QoS" + ", in every scenario" * (len(names) > 1)
    worst = coverage.worst_scenario
    when = f" in {printable(str(names[worst]))}, and no less in the others" * (len(names) > 1)
    part = percent_down(coverage.within_qos[worst])
    return f"{part} of the demand is within QoS{when}; served late: {listed(late, MOST_NAMED)}"


def _latency(tables: ResultTables) -> str | None:
    """Only with a unit or a QoS, since latency may otherwise be no more than a count of hops."""
    if not (tables.instance.units.latency or has_qos(tables.instance)) or not (latency := tables.coverage.latency):
        return None
    mean, worst = map(tables.figures.latency, (latency.mean, latency.worst))
    percentiles = ", ".join(f"p{part} {figure(getattr(latency, f'p{part}'), round)}" for part in PERCENTILES)
    return f"{mean} on average, {worst} at worst" + f"; {percentiles}" * has_qos(tables.instance)


def _worst_scenario(tables: ResultTables) -> str | None:
    if not (scenarios := tables.instance.scenarios):
        return None
    flows = tables.sites.flows
    number = flows.busiest_first[0]
    demand = tables.figures.demand(flows.amount(sum(flows.demand[number])))
    used = part_of(flows.amount(sum(flows.loads[number])), sum(tables.sites.capacities))
    of_capacity = "" if used is None else f", {whole_percent(used)} of the capacity"
    return f"{printable(scenarios[number].name)} (of {len(scenarios):,}), with {demand}{of_capacity}"


def _survives(tables: ResultTables) -> str | None:
    if not (survive := tables.instance.survive):
        return None
    failing = {each.case.failed for each in tables.cases.takeovers}
    protected = [printable(name) for name in tables.sites if name not in failing]
    spares = [printable(name) for name, sizing in tables.cases.sizings.items() if sizing.spare]
    words = f"the loss of any one {survive.loss}"
    words += f" {'but' if survive.loss is Loss.SITE else 'outside'} {listed(protected, MOST_NAMED)}" * bool(protected)
    if has_qos(tables.instance):
        words += ", within QoS" if tables.instance.keeps_qos_in_failures else ", though QoS may be missed meanwhile"
    return words + f"; spare: {listed(spares, MOST_NAMED)}" * bool(spares)


def _worst_failure(tables: ResultTables) -> str | None:
    if not (takeovers := tables.cases.takeovers if tables.instance.survive else []) or not takeovers[0].displaced:
        return None
    return f"{takeovers[0].case.lost}, with {takeover_words(tables, takeovers[0])}"


def takeover_words(tables: ResultTables, takeover: Takeover) -> str:
    """As in "150 Gbps to move in evening; paris (+150) takes over"."""
    case, displaced, takers, link = takeover
    when = f" in {printable(case.scenario)}" if case.scenario else ""
    gains = listed([f"{printable(node)} (+{figure(load)})" for node, load in takers.items()], MOST_NAMED)
    fullest = f"; the fullest link is {takeover.link_text}, at {whole_percent(link.utilisation)}" if link else ""
    take_over = f"; {gains} take{'s' * (len(takers) == 1)} over" * bool(takers)
    return f"{tables.figures.demand(displaced)} to move{when}{take_over}{fullest}"


def _resilience(tables: ResultTables) -> str | None:
    if not (price := tables.result.resilience):
        return NO_TIME * ("resilience" in tables.result.unsettled)
    extra, without = tables.figures.cost(price.extra), tables.figures.cost(price.cost_without)
    part = f" ({whole_percent(price.part)})" if price.part else ""
    if price.exact:
        return f"{extra}{part} over the optimum with no failure, {without}"
    return f"{extra}{part} over the best found with no failure, {without}; not proved"


def _offload(tables: ResultTables) -> str | None:
    instance, flows = tables.instance, tables.sites.flows
    is_catalogue = len(instance.objects) > 1 and instance.root.name in tables.sites
    if not (has_transit(instance) or is_catalogue) or (requests := offload(flows)) is None:
        return None
    traffic = offload(flows, of_traffic=True)
    also = "" if traffic in (None, requests) else f", and {whole_percent(traffic)} of the traffic,"
    where = "away from" if instance.is_mesh else "below"
    return f"{whole_percent(requests)} of the demand{also} is served {where} {printable(instance.root.name)}"


def _transit(tables: ResultTables) -> str | None:
    if not (links := tables.priced_links):
        return None
    bill, dearest = tables.figures.money(sum(link.bill for link in links)), links[0]
    link = f"{printable(dearest.vertex)} → {printable(dearest.parent)}"
    which = f"{counted(len(links), 'link')}; the dearest is {link}" if links[1:] else link
    return f"{bill} on {which}, with a peak of {tables.figures.requests(dearest.peak)}" if dearest.bill else bill


def _saving(tables: ResultTables) -> str | None:
    if not (alone := tables.result.pinned_alone):
        return NO_TIME * ("pinned_alone" in tables.result.unsettled)
    doubt = "" if alone.exact else "; not proved"
    if alone.cost is None or alone.saving is None:
        return f"no figure, as the pinned replicas alone would not do{doubt}"
    cost, difference = tables.figures.cost(alone.cost), tables.figures.cost(max(alone.saving, -alone.saving))
    part = f" ({whole_percent(part_of(alone.saving, alone.cost))})" if alone.saving > 0 else ""
    saving = f"{difference}{part}" if alone.saving >= 0 else f"none, but {difference} more,"
    return f"{saving} against the pinned replicas alone, which cost {cost}{doubt}"


def _budget(tables: ResultTables) -> str:
    budget, uses = tables.instance.budget, []
    if budget.storage != UNLIMITED:
        spent = figure(sum(tables.spending.values()), round)
        uses.append(f"storage {spent} of {tables.figures.money(budget.storage)}")
    if budget.sites != UNLIMITED:
        uses.append(f"sites {len(tables.sites):,} of {budget.sites:,}")
    return ", ".join(uses)


# In the order in which they are shown. Each gives no words for a network that it does not concern.
PROMISES: dict[str, Callable[[ResultTables], str | None]] = {
    "Coverage": _coverage,
    "Latency": _latency,
    "Worst scenario": _worst_scenario,
    "Survives": _survives,
    "Worst failure": _worst_failure,
    "Price of resilience": _resilience,
    "Offload": _offload,
    "Transit": _transit,
    "Saving": _saving,
    "Budget spent": _budget,
}
