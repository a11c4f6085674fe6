"""Which features an instance uses. They are read off the table of keys, so that none can pass unnoticed."""

from collections.abc import Collection, Iterable
from operator import attrgetter

from replica_solvers.model.instance import Instance
from replica_solvers.model.keys import KEYS, Feature
from replica_solvers.model.numbers import UNLIMITED
from replica_solvers.model.result import Unsupported
from replica_solvers.model.vertices import Node


def features_of(instance: Instance) -> set[Feature]:
    """The features of the keys that have another value than their default, less those that cannot change the answer."""
    if "features" not in vars(instance):  # kept as a cached property is, since the method and the checker both ask
        vars(instance)["features"] = _features(instance)
    return set(vars(instance)["features"])


def _features(instance: Instance) -> set[Feature]:
    vertices = list(instance.views())
    nodes = [vertex for vertex in vertices if isinstance(vertex, Node)] if instance.objects else instance.node_profiles
    holders: dict[str, Iterable[object]] = {  # of the keys of each statement; a node may have a client's too
        "client": vertices,
        "node": nodes,
        "link": instance.used_links,
        "object": instance.objects,
        "server": instance.servers,
        "minimize": [instance.objective],
        "budget": [instance.budget],
        "scenario": instance.scenarios,
        "survive": [instance.survive] if instance.survive else [],
    }
    used = {Feature.OBJECT} if len(instance.objects) > 1 else set()
    for key in KEYS:
        if key.feature:
            values = list(map(attrgetter(key.name), holders[key.statements[-1]]))
            if values.count(key.default) < len(values):
                used.add(key.feature)

    if Feature.QOS in used and not any(v.qos != UNLIMITED and (v.requests or v.requests_in) for v in vertices):
        used.remove(Feature.QOS)
    if Feature.QOS not in used:
        used -= {Feature.SERVICE, Feature.LATE}
    if instance.is_mesh:
        used.add(Feature.MESH)
    if instance.scenarios:
        used.add(Feature.SCENARIO)
    used.discard(Feature.SURVIVE)
    if instance.survive and not all(node.protected for node in instance.node_profiles):
        used.add(Feature.SURVIVE)
    if Feature.TRANSIT in used and not (instance.objective.transit_weight and _any_link(instance, "transit", 0)):
        used.remove(Feature.TRANSIT)
    if Feature.WRITE in used and not (instance.objective.write and any(vertex.writes for vertex in vertices)):
        used.remove(Feature.WRITE)
    if Feature.BANDWIDTH in used and not _any_link(instance, "bandwidth", UNLIMITED):
        used.remove(Feature.BANDWIDTH)
    return used


def _any_link(instance: Instance, key: str, usual: object) -> bool:
    def differs(holder: object) -> bool:
        return bool(getattr(holder, key) != usual)

    return instance.columns.any_link(differs) or any(map(differs, instance.used_links))


def refuse_unless_supported(instance: Instance, who: str, supported: Collection[Feature]) -> None:
    """Raises `Unsupported`, with the name of each feature that the instance uses and `who` does not list."""
    if missing := sorted(features_of(instance).difference(supported)):
        raise Unsupported(f"{who} cannot honour {', '.join(missing)}")
    if {Feature.MESH, Feature.WRITE} <= features_of(instance):
        raise Unsupported(f"{who} cannot honour write under reach anywhere: write cost is defined on a tree alone")
