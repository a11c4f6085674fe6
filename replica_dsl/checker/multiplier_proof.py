"""Reads a proof by multipliers, and refuses whatever is not well formed. Any that is well formed proves some bound."""

from typing import Any, NamedTuple

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.rounds import Rejected, field, is_count, read_unit
from replica_solvers.model import UNLIMITED, Instance, Number

VERSION = 1


class ProofUnits(NamedTuple):
    """The checker rounds each of the file's numbers down to a whole number of its unit."""

    cost: Number
    price: Number  # of a storage cost before its weight
    work: Number
    size: Number
    space: Number


class PlaneMultipliers(NamedTuple):
    """A *plane*: one multiplier for the capacity of a node, and one for its disk."""

    per_load: int
    per_space: int


class NodeMultipliers(NamedTuple):
    planes: list[PlaneMultipliers]  # each gives a bound of its own, and the best counts
    bandwidth: int  # for the link above the node
    replicas: list[int]  # by object, for "a replica takes no more load than its node can"


class MultiplierProof(NamedTuple):
    """Every multiplier is a whole number from 0, and counts 1/`scale` of the cost unit."""

    units: ProofUnits
    scale: int
    per_price: int  # for the budget's storage
    per_site: int  # for the budget's sites
    nodes: list[NodeMultipliers]  # by place in the layout
    demands: dict[str, list[int]]  # by sender, then by object, for "every request is served"; 0 if left out


def read_multiplier_proof(instance: Instance, layout: Layout, data: Any) -> MultiplierProof:
    if field(data, "version", int) != VERSION:
        raise Rejected(f"the proof has another version than {VERSION}, which is the one that this rpl reads")
    proof = MultiplierProof(
        units=ProofUnits(*(read_unit(data, f"{name}_unit") for name in ProofUnits._fields)),
        scale=_count(data, "scale"),
        per_price=_count(data, "storage"),
        per_site=_count(data, "sites"),
        nodes=_read_nodes(layout, len(instance.object_types), field(data, "nodes", list)),
        demands=_read_demands(instance, field(data, "demands", list)),
    )
    if not proof.scale:
        raise Rejected('"scale" is 0')
    limits = [(proof.per_price, instance.budget.storage), (proof.per_site, instance.budget.sites)]
    limits += [(proof.nodes[child].bandwidth, layout.nodes[child].bandwidth) for child, _ in layout.links]
    if any(multiplier and limit == UNLIMITED for multiplier, limit in limits):
        raise Rejected("the proof has a multiplier for a budget or a link that has no limit")
    return proof


def _read_demands(instance: Instance, entries: list[Any]) -> dict[str, list[int]]:
    """The senders of one entry share one list."""
    rows: dict[str, list[int]] = {}
    for entry in entries:
        row = _counts(field(entry, "multipliers", list), len(instance.object_types), "a row of multipliers")
        for name in field(entry, "senders", list):
            if type(name) is not str or name not in instance.by_name or name in rows:
                raise Rejected("the proof lists a sender that is not in this file, or lists one twice")
            rows[name] = row
    return rows


def _read_nodes(layout: Layout, objects: int, entries: list[Any]) -> list[NodeMultipliers]:
    by_name = {field(entry, "node", str): entry for entry in entries}
    if len(entries) != len(by_name) or by_name.keys() != layout.place.keys():
        raise Rejected("the proof does not list the nodes of this file, each once")
    nodes, zeros = [], [0] * objects
    for name in layout.place:
        entry = by_name[name]
        planes = [PlaneMultipliers(*_counts(plane, 2, f"a plane of {name}")) for plane in field(entry, "planes", list)]
        if not planes:
            raise Rejected(f"{name} has no plane")
        bandwidth = _count(entry, "bandwidth") if "bandwidth" in entry else 0
        replicas = _counts(entry["replicas"], objects, f'"replicas" of {name}') if "replicas" in entry else zeros
        nodes.append(NodeMultipliers(planes, bandwidth, replicas))
    return nodes


def _count(record: Any, key: str) -> int:
    if not is_count(value := field(record, key, int)):
        raise Rejected(f'"{key}" in the proof is not a whole number from 0')
    return int(value)


def _counts(values: Any, length: int, what: str) -> list[int]:
    if type(values) is not list or len(values) != length or not all(map(is_count, values)):
        raise Rejected(f"{what} is not {length} whole numbers from 0")
    return values
