"""Reads a proof by multipliers, and refuses whatever is not well formed. Any that is well formed proves some bound."""

from typing import Any, NamedTuple

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.rounds import Rejected, field, is_count, read_unit
from replica_solvers.model import UNLIMITED, Instance, Limit, Number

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
    passing: dict[int, list[int]]  # by row and object, for "no request passes a replica here"


class Head(NamedTuple):
    """Every multiplier is a whole number from 0, and counts 1/`scale` of the cost unit."""

    units: ProofUnits
    scale: int
    per_price: int  # for the budget's storage
    per_site: int  # for the budget's sites


class Multipliers(NamedTuple):
    """For the whole tree, or for a subtree."""

    rows: list[list[int]]  # each by object, for "every request is served"
    nodes: dict[int, NodeMultipliers]  # by place in the layout


def read_head(instance: Instance, data: Any) -> Head:
    if field(data, "version", int) != VERSION:
        raise Rejected(f"the proof has another version than {VERSION}, which is the one that this rpl reads")
    units = ProofUnits(*(read_unit(data, f"{name}_unit") for name in ProofUnits._fields))
    head = Head(units, *(read_count(data, key) for key in ("scale", "storage", "sites")))
    if not head.scale:
        raise Rejected('"scale" is 0')
    _require_limit(head.per_price, instance.budget.storage)
    _require_limit(head.per_site, instance.budget.sites)
    return head


def read_senders(instance: Instance, lists: list[Any]) -> dict[str, int]:
    """For each sender, the place of the list that has it."""
    rows: dict[str, int] = {}
    for row, names in enumerate(lists):
        for name in names if type(names) is list else [None]:
            if type(name) is not str or name not in instance.by_name or name in rows:
                raise Rejected("the proof lists a sender that is not in this file, or lists one twice")
            rows[name] = row
    return rows


def read_multipliers(layout: Layout, objects: int, places: range, rows: list[Any], entries: list[Any]) -> Multipliers:
    by_name = {field(entry, "node", str): entry for entry in entries}
    if len(entries) != len(by_name) or by_name.keys() != set(map(layout.name, places)):
        raise Rejected(f"the proof does not list the nodes of this {'region' if places[0] else 'file'}, each once")
    nodes, zeros = {}, [0] * objects
    for place in places:
        entry = by_name[name := layout.name(place)]
        planes = [PlaneMultipliers(*_counts(plane, 2, f"a plane of {name}")) for plane in field(entry, "planes", list)]
        if not planes:
            raise Rejected(f"{name} has no plane")
        bandwidth = read_count(entry, "bandwidth") if "bandwidth" in entry else 0
        _require_limit(place and bandwidth, layout.nodes[place].bandwidth)
        replicas = _counts(entry["replicas"], objects, f'"replicas" of {name}') if "replicas" in entry else zeros
        passing = _read_passing(field(entry, "passing", list), objects) if "passing" in entry else {}
        nodes[place] = NodeMultipliers(planes, bandwidth, replicas, passing)
    return Multipliers([_counts(row, objects, "a row of multipliers") for row in rows], nodes)


def _read_passing(pairs: list[Any], objects: int) -> dict[int, list[int]]:
    if not all(type(pair) is list and len(pair) == 2 and is_count(pair[0]) for pair in pairs):
        raise Rejected('"passing" is not a list of rows, each after its place')
    return {row: _counts(values, objects, 'a row of "passing"') for row, values in pairs}


def _require_limit(multiplier: int, limit: Limit) -> None:
    if multiplier and limit == UNLIMITED:
        raise Rejected("the proof has a multiplier for a budget or a link that has no limit")


def read_count(record: Any, key: str) -> int:
    if not is_count(value := field(record, key, int)):
        raise Rejected(f'"{key}" in the proof is not a whole number from 0')
    return int(value)


def _counts(values: Any, length: int, what: str) -> list[int]:
    if type(values) is not list or len(values) != length or not all(map(is_count, values)):
        raise Rejected(f"{what} is not {length} whole numbers from 0")
    return values
