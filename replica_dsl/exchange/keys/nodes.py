"""The keys that only a node has. It has slots, or else a capacity and a disk of its own."""

from collections.abc import Sequence

from replica_dsl.common.errors import InputError
from replica_dsl.exchange.basics.notes import some
from replica_dsl.exchange.basics.records import Record
from replica_dsl.exchange.basics.vocabulary import NODE_ONLY_KEYS
from replica_dsl.exchange.keys.values import Values, assign
from replica_dsl.language.keys import FIXED


def fill_nodes(nodes: Sequence[Record], values: Values, no_capacity: str | None) -> None:
    """`no_capacity` is for a node that has neither a capacity nor slots, while others have theirs."""
    _fill_slots(nodes, values)
    fixed = [node for node in nodes if "slots" not in node.values]
    missing = values.fill("capacity", fixed, no_capacity)
    if len(missing) == len(nodes):
        values.notes.warn("capacity: none given, so unlimited; set --capacity")
        assign("capacity", "unlimited", missing)
    elif no_capacity and missing:
        assign("capacity", no_capacity, missing)
        if len(missing) == len(fixed):  # else `fill` has said so
            values.notes.warn(f"capacity: {no_capacity} for {some([node.name for node in missing])}, without slots")
    _fill_costs(nodes, values)
    for key in NODE_ONLY_KEYS:
        if key not in ("capacity", "cost", "slots"):
            values.fill(key, fixed if key in FIXED else nodes)


def _fill_costs(nodes: Sequence[Record], values: Values) -> None:
    if len(values.fill("cost", nodes)) < len(nodes):
        return
    if any("slots" in node.values for node in nodes):
        values.notes.tell("cost: none given, so 0 on a node with slots, and else its capacity; set --cost")
    elif all(node.values.get("capacity") == "unlimited" for node in nodes):
        values.notes.warn("cost: none given, so 1 for each replica; set --cost")
        assign("cost", "1", nodes)
    else:
        values.notes.tell("cost: none given, so each node's capacity; set --cost")


def _fill_slots(nodes: Sequence[Record], values: Values) -> None:
    """An option's number yields to a key of the other kind, and so does a 0 that stands for an empty cell."""

    def in_file(key: str, node: Record) -> str | None:
        column = values.columns.get(key)
        return values.read(column, node, values.numerals) if column and column.heading in node.given else None

    if "slots" not in values.constants:
        with_slots = [node for node in nodes if values.has("slots", node)]
        with_slots = [node for node in with_slots if in_file("slots", node) != "0" or not in_file("capacity", node)]
    elif "capacity" in values.constants:
        raise InputError("a node has slots or a capacity, never both; give one of --slots and --capacity")
    else:
        with_slots = [node for node in nodes if not values.has("capacity", node)]
        if others := [node.name for node in nodes if values.has("capacity", node)]:
            values.notes.warn(f"--slots: not for {some(others)}, since a node with a capacity has no slots")
    values.fill("slots", with_slots)
    for key in (key for key in FIXED if with_slots and key in values.constants):
        names = some([node.name for node in with_slots])
        values.notes.warn(f"--{key}: not for {names}, since a node with slots has the {key} of its servers")
    for node in with_slots:  # for the language to refuse
        node.values |= {key: text for key in FIXED if (text := in_file(key, node)) and text != "0"}
