"""A placement as a tree, or on a mesh as a list of sites, in as much detail as the screen has room for."""

from collections.abc import Collection, Iterator
from heapq import nlargest
from operator import eq

from rich.text import Text

from replica_dsl.answers.cases import has_cases
from replica_dsl.answers.tables import ResultTables
from replica_dsl.common.text import counted, figure
from replica_dsl.report.holdings import lists_titles
from replica_dsl.report.rows import CLIENTS_NAMED, TreeRow, served_lines, service_lines, table_lines
from replica_dsl.report.wrapping import Screen
from replica_solvers.model import Instance

SMALL_TREE = 40  # nodes; a larger one leaves out those with no replica
MOST_INDENTS = 12
MOST_BUSIEST = 10
ALL_SITES = "--all shows every site; --output plan.xlsx has every figure."


def placement_lines(tables: ResultTables, screen: Screen, everything: bool = False) -> list[Text]:
    """The fullest form that fits, or else a summary, or only where to look. With `everything`, the fullest of all."""
    if everything or len(tables.sites) <= screen.height:
        for form in (_mesh_forms if tables.instance.is_mesh else _forms)(tables, screen.width):
            if everything or screen.holds(form):
                return form
    summaries = (list(_summary(tables, screen.width, count)) for count in range(MOST_BUSIEST, 0, -1))
    return next(filter(screen.holds, summaries), [Text(ALL_SITES, "dim")])


def _forms(tables: ResultTables, width: int) -> Iterator[list[Text]]:
    """Each shows every site. They go from the fullest to the shortest."""
    solution, instance, sites = tables.result, tables.instance, tables.sites
    choices = [{instance.root.name, *sites}]
    if len(instance.nodes) <= SMALL_TREE:
        choices.insert(0, {node.name for node in instance.nodes})
    few_each = len(sites.flows.steps) <= CLIENTS_NAMED * len(solution.replicas)
    has_routes = lists_titles(instance) and not instance.scenarios  # each scenario has its own
    for shown in choices if has_routes and (len(instance.nodes) <= SMALL_TREE or few_each) else ():
        yield [*service_lines(tables, _branches(instance, shown)), *_left_out(instance, shown)]
    for shown in choices:
        yield [*table_lines(tables, _branches(instance, shown), width), *_left_out(instance, shown)]


def _mesh_forms(tables: ResultTables, width: int) -> Iterator[list[Text]]:
    instance = tables.instance
    rows = [TreeRow("", instance.columns.node(row)) for row in tables.sites.names.rows]
    for most in len(instance.columns), CLIENTS_NAMED:
        if lists_titles(instance) and not instance.scenarios:
            yield list(service_lines(tables, rows, most))
        else:
            yield [*table_lines(tables, rows, width), Text(), *served_lines(tables, most)]
    yield [*table_lines(tables, rows, width), Text("--all shows whom each site serves.", "dim")]


def _left_out(instance: Instance, shown: Collection[str]) -> Iterator[Text]:
    if hidden := len(instance.nodes) - len(shown):
        yield Text(f"Not shown: {counted(hidden, 'node')} with no replica.", "dim")


def _branches(instance: Instance, shown: Collection[str]) -> list[TreeRow]:
    """The nodes to show, each under the nearest one above it, with the lines that lead to it."""
    nearest: dict[str | None, str | None] = {None: None}
    last_below: dict[str | None, str] = {}
    for node in instance.top_down:
        nearest[node.name] = node.name if node.name in shown else nearest[node.parent]
        if node.name in shown:
            last_below[nearest[node.parent]] = node.name
    rows, indent = [TreeRow("", instance.root)], {instance.root.name: ""}
    for node in instance.top_down[1:]:
        if node.name in shown and (above := nearest[node.parent]) is not None:
            is_last, lead = last_below[above] == node.name, indent[above]
            rows.append(TreeRow(lead + ("└" if is_last else "├") + ("─ " if above == node.parent else "┄ "), node))
            indent[node.name] = lead + ("   " if is_last else "│  ")
            if len(indent[node.name]) > 3 * MOST_INDENTS:
                indent[node.name] = "…" + indent[node.name][4:]
    return rows


def _summary(tables: ResultTables, width: int, count: int) -> Iterator[Text]:
    columns, sites = tables.instance.columns, tables.sites
    loads, capacity = sites.loads, tables.figures.requests(sum(sites.capacities))
    if has_cases(tables.instance):
        loads = [sizing.greatest_load for sizing in tables.cases.sizings.values()]
    full = sum(map(eq, loads, sites.capacities))
    are_full = f"{full:,} {'is' if full == 1 else 'are'} full"
    in_all = (
        f"Their capacity is {capacity}; {are_full} at times"
        if has_cases(tables.instance)
        else f"Their load is {figure(sum(loads))} of {capacity}; {are_full}"
    )
    yield Text(f"{len(sites):,} of {counted(len(columns.top_down), 'node')} hold a replica. {in_all}. The busiest:")
    busiest = (columns.node(sites.names.rows[each]) for each in nlargest(count, range(len(sites)), loads.__getitem__))
    yield from table_lines(tables, [TreeRow("  ", node) for node in busiest], width)
    yield Text(ALL_SITES, "dim")
