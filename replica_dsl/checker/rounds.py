"""Reads the rounds of a front proof, and refuses whatever is not well formed."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from replica_dsl.checker.layout import Layout
from replica_dsl.checker.residual import Label
from replica_solvers.model import Number, exact

LARGEST = 10**300  # far above any number that an honest proof needs


class Rejected(Exception):
    """The proof does not hold. The text is the reason."""


class Round(NamedTuple):
    """A node is listed, with its fronts and its whole subtree, or else it has a multiplier."""

    children: list[list[int]]  # in the order of joining
    fronts: dict[int, list[list[Label]]]  # at the start, after each child, and on leaving
    multipliers: dict[int, int]  # the charge for a pending request, in 1/scale cost units
    scale: int


def field(record: Any, key: str, *kinds: type | None) -> Any:
    if not isinstance(record, dict) or key not in record:
        raise Rejected(f'the proof lacks "{key}"')
    if (None if record[key] is None else type(record[key])) not in kinds:
        raise Rejected(f'"{key}" in the proof has the wrong type')
    return record[key]


def is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value < LARGEST


def read_unit(record: Any, key: str) -> Number:
    ratio = field(record, key, list)
    if len(ratio) != 2 or not all(is_count(term) and term for term in ratio) or LARGEST % ratio[1]:
        raise Rejected(f'"{key}" is not a positive numerator and denominator that make a decimal')
    return exact(Fraction(*ratio))


def read_cases(layout: Layout, claim: Any) -> Iterator[tuple[dict[str, bool], Any]]:
    """Cases that between them hold every placement: which nodes do and do not have a replica, and the argument."""
    cases: list[tuple[dict[str, bool], Any]] = [({}, claim)]
    while cases:
        held, argument = cases.pop()
        if "split" not in argument:
            yield held, argument
            continue
        name = field(argument, "split", str)
        if name not in layout.place or name in held:
            raise Rejected(f'the proof splits on "{name}", which is no node, or is decided already')
        cases.append((held | {name: True}, field(argument, "held", dict)))
        cases.append((held | {name: False}, field(argument, "closed", dict)))


def read_order(layout: Layout, names: list[Any]) -> tuple[list[int], list[list[int]]]:
    """The nodes as the proof lists them, and each one's children in that order."""
    if not all(isinstance(name, str) for name in names) or sorted(names) != sorted(layout.place):
        raise Rejected("the proof does not list the nodes of this file, each once")
    order = [layout.place[name] for name in names]
    parent = dict(layout.links)
    children: list[list[int]] = [[] for _ in order]
    for node in order:
        if node in parent:
            children[parent[node]].append(node)
    return order, children


def read_round(names: list[str], order: list[int], children: list[list[int]], data: Any) -> Round:
    round_ = Round(children, {}, {}, field(data, "scale", int))
    entries = field(data, "nodes", list)
    if not 0 < round_.scale < LARGEST or len(entries) != len(order):
        raise Rejected("a round needs a positive scale and one entry for each node")
    for node, entry in zip(order, entries, strict=True):
        if is_count(entry):
            round_.multipliers[node] = entry
        elif type(entry) is list and len(entry) == len(children[node]) + 2:
            round_.fronts[node] = [read_front(names[node], front) for front in entry]
        else:
            raise Rejected(f"the entry for {names[node]} is neither a multiplier nor one front for each of its steps")
    for node in round_.fronts:
        if any(child in round_.multipliers for child in children[node]):
            raise Rejected(f"{names[node]} is listed, but one of its children is not")
    return round_


def read_front(name: str, rows: Any) -> list[Label]:
    if type(rows) is not list:
        raise Rejected(f"a front at {name} is not a list")
    return sorted([_read_label(name, row) for row in rows])


def _read_label(name: str, row: Any) -> Label:
    if (
        type(row) is not list
        or len(row) % 3 != 2
        or set(map(type, row)) != {int}
        or min(row) < 0
        or max(row) >= LARGEST
    ):
        raise Rejected(f"a label at {name} is not a total, a cost and parts, in whole numbers from 0")
    if len(row) == 2:
        return row[0], row[1], ()
    parts = sorted(zip(row[2::3], row[3::3], row[4::3], strict=True), reverse=True)
    if sum(row[4::3]) > row[0] or any(not amount or size not in (0, amount) for size, _, amount in parts):
        raise Rejected(
            f"a label at {name} has parts that are empty, neither splittable nor unsplittable, or more than its total"
        )
    return row[0], row[1], tuple(parts)
