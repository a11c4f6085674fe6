"""Holds a placement to every scenario, to the budget of late requests, and to every failure."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from replica_dsl.checker import placement as plain
from replica_dsl.checker.failures import outages
from replica_dsl.checker.placement import Violation
from replica_dsl.checker.support import IN_DESIGNS, IN_PLACEMENTS
from replica_dsl.checker.usage import Demand, greatest_loads, rows_by_scenario, usages
from replica_solvers.model import Instance, Number, Placement, Policy, Replica, features_of, refuse_unless_supported
from replica_solvers.model.decimals import decimal_text as text

OF_THE_DESIGN = {"duplicate", "pinned", "slots", "server", "disk", "budget"}  # rules that no scenario changes


def violations(instance: Instance, policy: Policy, placement: Placement) -> list[Violation]:
    """Every broken constraint; none means that the placement is valid. Failures are tried once all else holds."""
    refuse_unless_supported(instance, "the checker", IN_DESIGNS)
    if features_of(instance) <= IN_PLACEMENTS:
        return plain.violations(instance, policy, placement)
    if found := list(dict.fromkeys(_normal_working(instance, policy, placement))):
        return found
    found = [*_late_budget(instance, placement), *_failover_names(instance, placement)]
    return found + [each for outage in outages(instance, policy, placement) for each in outage.violations]


def _normal_working(instance: Instance, policy: Policy, placement: Placement) -> Iterator[Violation]:
    """Each scenario is a placement of its own, whose QoS may be soft and whose loads are not those stated."""
    rows = rows_by_scenario(instance, placement.assignment)
    for name in [name for name in rows if name not in instance.scenario_names]:
        message = "a row names no scenario" if name is None else f'no scenario is named "{name}"'
        yield Violation("scenario", rows[name][0].client, message)
    basic = replace(
        instance,
        survive=None,
        objective=instance.objective._replace(late=None, transit=0),
        budget=instance.budget._replace(late=None),
    )
    greatest: dict[Demand, Number] = {(node, kind): 0 for node, _, kind in placement.replicas}
    for name in instance.scenario_names:
        loads = greatest_loads(instance, assignment := tuple(rows.get(name, ())))
        greatest = {replica: max(load, loads.get(replica, 0)) for replica, load in greatest.items()}
        replicas = tuple(Replica(node, loads.get((node, kind), 0), kind) for node, _, kind in placement.replicas)
        for each in plain.violations(
            basic.in_scenario(name), policy, Placement(replicas, assignment, placement.servers)
        ):
            if each.rule != "qos" or not instance.allows_late:
                yield each if each.rule in OF_THE_DESIGN else each._replace(message=_during(name) + each.message)
    for node, stated, kind in placement.replicas:
        if stated != (load := greatest[node, kind]):
            what = f"the {'greatest ' * bool(instance.scenarios)}load of {node}{'' if kind is None else f' for {kind}'}"
            yield Violation("load", node, f"{what} is {text(load)}, not {text(stated)}")


def _late_budget(instance: Instance, placement: Placement) -> Iterator[Violation]:
    if (part := instance.budget.late) is None:
        return
    for name, usage in usages(instance, placement.assignment).items():
        if (late := usage.late_requests()) > part * (requests := usage.requests()):
            message = f"{text(late)} of {text(requests)} requests are late, over the budget of {text(part * 100)}%"
            yield Violation("late", instance.root.name, _during(name) + message)


def _failover_names(instance: Instance, placement: Placement) -> Iterator[Violation]:
    nodes = {node.name for node in instance.nodes} if placement.failovers else ()
    for (node, scenario), count in Counter((row.node, row.scenario) for row in placement.failovers).items():
        if node not in nodes:
            yield Violation("name", node, f'a failover is for "{node}", and no node is named so')
        elif scenario not in instance.scenario_names:
            wrong = "names no scenario" if scenario is None else f'is for "{scenario}", and no scenario is named so'
            yield Violation("scenario", node, f"a failover of {node} {wrong}")
        elif count > 1:
            yield Violation("duplicate", node, f"{_during(scenario)}{node} has {count} failovers")


def _during(scenario: str | None) -> str:
    return "" if scenario is None else f"in scenario {scenario}, "
