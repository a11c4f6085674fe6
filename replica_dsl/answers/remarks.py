"""What the scenarios, failures, lateness and transit mean for each vertex, in sentences for a picture or an editor."""

from collections import defaultdict

from replica_dsl.answers.cases import has_cases
from replica_dsl.answers.promises import takeover_words
from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import printable


def remarks_of(tables: ResultTables) -> dict[str, list[str]]:
    figures, remarks = tables.figures, defaultdict(list)
    for node, sizing in tables.cases.sizings.items() if has_cases(tables.instance) else ():
        usual, greatest = map(figures.requests, (sizing.usual_load, sizing.greatest_load))
        loads = "A spare: no load in normal working," if sizing.spare else f"Usual load {usual},"
        remarks[node].append(f"{loads} greatest {greatest}; sized by: {sizing.sized_by}")
    for takeover in tables.cases.takeovers:
        if takeover.displaced:
            lead = f"If {'a server' if takeover.case.one_server else 'it'} is lost: "
            remarks[str(takeover.case.failed)].append(lead + takeover_words(tables, takeover))
    for vertex, late, latency, qos, scenario in tables.coverage.late_vertices:
        waits = f"in up to {figures.latency(latency)}, for a QoS of {figures.latency(qos)}"
        remarks[vertex].append(f"Served late{_during(scenario)}: {figures.demand(late)}, {waits}")
    for vertex, to, peak, _, bill, scenario in tables.priced_links:
        which = f" to {printable(to)}" * tables.instance.is_mesh
        remarks[vertex].append(
            f"Transit{which}: {figures.money(bill)}, for a peak of {figures.requests(peak)}{_during(scenario)}"
        )
    return dict(remarks)


def _during(scenario: str | None) -> str:
    return f" in {printable(scenario)}" if scenario else ""
