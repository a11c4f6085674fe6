"""A plan while it is being read: what its sites hold, under the network's own names."""

from collections import Counter

from replica_dsl.answers.fixed_plan import FixedPlan, pins_of
from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.names import Directory
from replica_dsl.exchange.basics.notes import Notes, shown, some
from replica_dsl.language.spelling import nearest
from replica_solvers.model import Instance, ServerCount


class Draft:
    def __init__(self, instance: Instance, notes: Notes) -> None:
        self.instance, self.notes = instance, notes
        self.names = {
            "node": Directory(node.name for node in instance.nodes),
            "server": Directory(instance.server_named),
            "object": Directory(str(object_type.name) for object_type in instance.objects),
        }
        self.replicas: set[tuple[str, str | None]] = set()
        self.servers: Counter[tuple[str, str]] = Counter()
        self.contents_given = not instance.objects

    def find(self, what: str, name: str) -> str:
        if (found := self.names[what].find(name)) is not None:
            return found
        if what == "node" and name in self.instance.by_name:
            raise InputError(f"{shown(name)} is a client, and only a node can hold a replica")
        close = nearest(name, self.names[what].names)
        raise InputError(f"no {what} is named {shown(name)}" + (f"; did you mean {shown(close)}?" if close else ""))

    def hold(self, node: str, object_name: str | None) -> None:
        """One object, or else all."""
        self.contents_given |= bool(object_name)
        held = [object_name] if object_name else [each.name for each in self.instance.object_types]
        self.replicas.update((node, each) for each in held)

    def equip(self, node: str, server: str, count: int) -> None:
        if count < 0:
            raise InputError(f"{shown(node)} has {count} × {shown(server)}, which is no count")
        self.servers[node, server] += count

    def plan(self) -> FixedPlan:
        """With the replicas that the network pins, and at a site that names no server, those that are installed."""
        pinned = {(node.name, name) for node in self.instance.nodes for name in pins_of(self.instance, node)}
        if added := sorted({node for node, _ in pinned - self.replicas}):
            self.notes.tell(f"added to the plan what the network pins: {some(added)}")
        listed, equipped = {node for node, _ in self.replicas}, {node for node, _ in self.servers}
        sites = listed | {node for node, _ in pinned}
        bare = [n for n in self.instance.nodes if n.slots is not None and n.name in sites and n.name not in equipped]
        for node in bare:
            self.servers.update({(node.name, server): node.free_servers(server) for server in node.installed or ()})
        if kept := [node.name for node in bare if node.installed]:
            self.notes.tell(f"no servers are named for {some(kept)}, so the plan has those that are installed")
        needs_disk = all(object_type.space for object_type in self.instance.object_types)
        if lacking := [node.name for node in bare if needs_disk and not node.installed and node.name in listed]:
            raise InputError(f'the plan gives no servers to {some(lacking)}; name them under "server" and "count"')
        servers = (ServerCount(node, server, count) for (node, server), count in self.servers.items())
        return FixedPlan.of(self.replicas | pinned, servers)._replace(contents_given=self.contents_given)
