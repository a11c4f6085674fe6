"""Warnings about servers, disks and budgets."""

from collections.abc import Iterator

from replica_dsl.language.diagnostics import Suspect
from replica_dsl.language.names import mentioned, quoted
from replica_dsl.language.network import Network
from replica_solvers.model import UNLIMITED, Instance, Limit, Node
from replica_solvers.model.decimals import decimal_text


def _idle_slots(network: Network, instance: Instance) -> Iterator[Suspect]:
    node = next((node for node in instance.node_profiles if node.slots), None)
    if node and not instance.servers:
        message = f"{mentioned(node.name)} has slots, but there is no server to put in them"
        yield Suspect(network.span_of(node.name, "slots"), message, "declare one: server NAME capacity=… cost=…")
    if instance.servers and not node:
        statement = network.settings.declarations[f"server {instance.servers[0].name}"]
        yield Suspect(statement.name_span, "no node has slots for a server", "give a node slots=… in place of capacity")


def _idle_power(network: Network, instance: Instance) -> Iterator[Suspect]:
    node = next((node for node in instance.node_profiles if node.power != UNLIMITED), None)
    if node and not any(server.power for server in instance.servers):
        yield Suspect(network.span_of(node.name, "power"), "no server draws any power", "give each server its power=…")
    elif node and node.slots is None and "power" not in network.settings.defaults["node"]:
        message = f"{mentioned(node.name)} has no slots, so its power limits nothing"
        yield Suspect(network.span_of(node.name, "power"), message, "give it slots=… in place of capacity")


def _excess_installed(network: Network, instance: Instance) -> Iterator[Suspect]:
    for node in instance.columns.nodes_where(lambda node: node.installed and node.slots_by_type):
        for server, count in (node.installed or {}).items():
            if count > (most := node.most_servers(server)):
                message = f"{mentioned(node.name)} cannot keep all of its installed {mentioned(server)}"
                hint = f"it has slots.{quoted(server)}={most}"
                yield Suspect(network.span_of(node.name, "installed", server), message, hint)


def _oversized_objects(network: Network, instance: Instance) -> Iterator[Suspect]:
    if not instance.objects or any(node.slots is None and node.disk == UNLIMITED for node in instance.node_profiles):
        return
    if not (largest := max(_most_disk(instance, node) for node in instance.node_profiles)):
        return  # there are slots and no servers, which has its own warning
    for kind in instance.objects:
        if kind.space > largest:
            what = f"object {mentioned(str(kind.name))}"
            hint = f"its space is {decimal_text(kind.space)}, and the largest disk is {decimal_text(largest)}"
            yield Suspect(
                network.settings.declarations[f"object {kind.name}"].name_span, f"{what} fits on no disk", hint
            )


def _most_disk(instance: Instance, node: Node) -> Limit:
    if node.slots is None:
        return node.disk
    disks = [server.disk for server in instance.servers for _ in range(node.most_servers(server.name))]
    return sum(sorted(disks, reverse=True)[: node.slots])


def _pins_over_budget(network: Network, instance: Instance) -> Iterator[Suspect]:
    if instance.budget.sites == UNLIMITED:
        return
    if (pinned := sum(node.pinned and not node.overrides for node in instance.nodes)) > instance.budget.sites:
        hint = f"pinned nodes count as sites, and they are {pinned:,}"
        yield Suspect(
            network.settings.declarations["budget"].span, "the budget of sites is too small for the pins", hint
        )


EQUIPMENT_CHECKS = (_idle_slots, _idle_power, _excess_installed, _oversized_objects, _pins_over_budget)
