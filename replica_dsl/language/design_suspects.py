"""Warnings about scenarios, failures, late requests and transit."""

from collections.abc import Iterator

from replica_dsl.language.diagnostics import Suspect
from replica_dsl.language.names import mentioned, quoted
from replica_dsl.language.network import Network
from replica_solvers.model import UNLIMITED, Instance, Loss, Node, Number


def _twin_scenarios(network: Network, instance: Instance) -> Iterator[Suspect]:
    unnamed = dict(instance.scenario_named)  # those that no `requests@NAME` names
    for vertex in instance.profiles if unnamed else ():
        for name in unnamed.keys() & (vertex.requests_in or ()):
            del unnamed[name]
    first: dict[Number, str] = {}
    for name, growth, _ in unnamed.values():
        if (twin := first.setdefault(growth, name)) != name:
            message = f"scenario {mentioned(name)} has the same demand as {mentioned(twin)}"
            hint = f"give it a growth, or give vertices requests@{quoted(name)}=…"
            yield Suspect(network.settings.declarations[f"scenario {name}"].name_span, message, hint)


def _idle_survive(network: Network, instance: Instance) -> Iterator[Suspect]:
    if not instance.survive:
        return
    statement = network.settings.declarations["survive"]
    if all(node.protected for node in instance.node_profiles):
        yield Suspect(statement.span, "nothing can fail, as every node is protected")
    elif instance.survive.loss is Loss.SERVER and all((node.slots or 0) < 2 for node in instance.node_profiles):
        yield Suspect(statement.name_span, "no node has slots for two servers, so each failure loses a whole site")


def _sole_root(network: Network, instance: Instance) -> Iterator[Suspect]:
    root, survive = instance.root, instance.survive
    if instance.is_mesh and len(instance.columns.top_down) > 1:
        return
    if not survive or root.protected or (survive.loss is Loss.SERVER and (root.slots or 0) > 1):
        return
    for vertex in root, *(child for child in instance.children[root.name] if not isinstance(child, Node)):
        if vertex.requests or any((vertex.requests_in or {}).values()):
            message = f"only the root can serve {mentioned(vertex.name)}, so no design survives its failure"
            yield Suspect(network.span_of(vertex.name), message, f"give {mentioned(root.name)} protected=true")
            return


def _idle_late(network: Network, instance: Instance) -> Iterator[Suspect]:
    if not instance.allows_late:
        return
    statement = network.settings.declarations["minimize" if instance.budget.late is None else "budget"]
    span = pair.span if (pair := network.syntax.pair(statement, "late")) else statement.span
    if all(vertex.qos == UNLIMITED for vertex in instance.views()):
        yield Suspect(span, "no request can be late, as no vertex has a qos", "add a line: default client qos=…")
    elif instance.budget.late is None and not instance.objective.late:
        yield Suspect(span, "late requests are free and have no budget, so qos limits nothing")


def _idle_transit(network: Network, instance: Instance) -> Iterator[Suspect]:
    if not (minimize := network.settings.declarations.get("minimize")):
        return
    weights = instance.objective
    priced = next((vertex for vertex in instance.columns.where(lambda each: each.transit) if vertex.parent), None)
    has_prices = priced or any(link.transit for link in instance.links)
    if weights.transit and not has_prices:
        yield Suspect(minimize.span, "transit has a weight, but no link has a price", "give a link transit=…")
    if has_prices and weights.transit is None and not weights.storage:
        hint = "its weight follows that of storage, which is 0; add transit=1 to minimize"
        yield Suspect(
            network.span_of(priced.name, "transit") if priced else minimize.span, "transit costs nothing here", hint
        )


DESIGN_CHECKS = (_twin_scenarios, _idle_survive, _sole_root, _idle_late, _idle_transit)
