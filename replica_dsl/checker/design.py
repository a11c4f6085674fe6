"""Holds a placement to every scenario, to the budget of late requests, and to every failure."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from replica_dsl.checker import placement as plain
from replica_dsl.checker.failures import outages_of
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.outage import Design
from replica_dsl.checker.paths import Paths
from replica_dsl.checker.placement import Violation
from replica_dsl.checker.screening import can_screen, passes
from replica_dsl.checker.support import IN_DESIGNS, IN_PLACEMENTS
from replica_dsl.checker.usage import Timing, Usage, rows_by_scenario
from replica_solvers.model import Assignment, Instance, Placement, Policy, features_of, refuse_unless_supported
from replica_solvers.model.decimals import decimal_text as text

OF_THE_DESIGN = {"duplicate", "pinned", "slots", "server", "disk", "power", "budget"}  # rules that no scenario changes


def violations(instance: Instance, policy: Policy, placement: Placement) -> list[Violation]:
    """Every broken constraint; none means that the placement is valid. Failures are tried once all else holds."""
    refuse_unless_supported(instance, "the checker", IN_DESIGNS)
    if features_of(instance) <= IN_PLACEMENTS:
        return plain.violations(instance, policy, placement)
    rows = rows_by_scenario(instance, placement.assignment)
    first, *others = instance.scenario_names
    found = [*_scenario_names(instance, rows), *_failover_names(instance, placement)]
    paths = Paths(instance) if instance.is_mesh else None
    in_scenario = partial(_in_scenario, instance, policy, placement, paths)
    if of_first := in_scenario(first, rows[first]):
        of_others = (each for name in others for each in in_scenario(name, rows[name]))
        return list(dict.fromkeys([*found, *of_first, *of_others]))

    timing = Timing(instance, Layout(instance), paths)
    design = Design(instance, timing, placement)  # which was found valid with the first scenario
    by_scenario = {first: Usage(instance, timing, rows[first])}
    for scenario in instance.scenarios[1:]:
        own = rows[scenario.name]
        if {row.node for row in own} <= timing.layout.place.keys():
            by_scenario[scenario.name] = usage = Usage(instance, timing, own)
            if can_screen(instance) and passes(design, policy, scenario, usage):
                continue
        found += in_scenario(scenario.name, own)
    if found:
        return found
    found = [*_stated_loads(instance, placement, by_scenario), *_late_budget(instance, by_scenario)]
    outages = outages_of(design, policy, by_scenario, placement.failovers)
    return found + [each for outage in outages for each in outage.violations]


def _in_scenario(
    instance: Instance,
    policy: Policy,
    placement: Placement,
    paths: Paths | None,
    name: str | None,
    rows: list[Assignment],
) -> list[Violation]:
    """A scenario is a placement of its own, whose QoS may be soft and whose loads are not those stated."""
    alone = instance.in_scenario(name)
    weights, budget = alone.objective._replace(late=None, transit=0), alone.budget._replace(late=None)
    alone = replace(alone, vertices=alone.columns, survive=None, objective=weights, budget=budget)
    return [
        each if each.rule in OF_THE_DESIGN else each._replace(message=_during(name) + each.message)
        for each in plain.violations(alone, policy, Placement(placement.replicas, rows, placement.servers), paths)
        if each.rule != "load" and not (each.rule == "qos" and instance.allows_late)
    ]


def _stated_loads(
    instance: Instance, placement: Placement, by_scenario: Mapping[str | None, Usage]
) -> Iterator[Violation]:
    loads = [usage.replica_loads() for usage in by_scenario.values()]
    for node, stated, kind in placement.replicas:
        if stated != (load := max(each.get((node, kind), 0) for each in loads)):
            what = f"the {'greatest ' * bool(instance.scenarios)}load of {node}{'' if kind is None else f' for {kind}'}"
            yield Violation("load", node, f"{what} is {text(load)}, not {text(stated)}")


def _late_budget(instance: Instance, by_scenario: Mapping[str | None, Usage]) -> Iterator[Violation]:
    if (part := instance.budget.late) is None:
        return
    for name, usage in by_scenario.items():
        if (late := usage.late_requests()) > part * (requests := usage.requests()):
            message = f"{text(late)} of {text(requests)} requests are late, over the budget of {text(part * 100)}%"
            yield Violation("late", instance.root.name, _during(name) + message)


def _scenario_names(instance: Instance, rows: Mapping[str | None, list[Assignment]]) -> Iterator[Violation]:
    for name in [name for name in rows if name not in instance.scenario_names]:
        message = "a row names no scenario" if name is None else f'no scenario is named "{name}"'
        yield Violation("scenario", rows[name][0].client, message)


def _failover_names(instance: Instance, placement: Placement) -> Iterator[Violation]:
    nodes = {node.name for node in instance.nodes} if placement.failovers else ()
    scenarios = set(instance.scenario_names)
    for (node, scenario), count in Counter((row.node, row.scenario) for row in placement.failovers).items():
        if node not in nodes:
            yield Violation("name", node, f'a failover is for "{node}", and no node is named so')
        elif scenario not in scenarios:
            wrong = "names no scenario" if scenario is None else f'is for "{scenario}", and no scenario is named so'
            yield Violation("scenario", node, f"a failover of {node} {wrong}")
        elif count > 1:
            yield Violation("duplicate", node, f"{_during(scenario)}{node} has {count} failovers")


def _during(scenario: str | None) -> str:
    return "" if scenario is None else f"in scenario {scenario}, "
