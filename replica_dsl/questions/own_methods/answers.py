"""Reads what a method returned. Whether it is valid is for the checker to say."""

import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple
from fractions import Fraction
from typing import Any, NamedTuple

from replica_dsl.checker.usage import greatest_loads
from replica_dsl.common.errors import InputError
from replica_dsl.common.python_numbers import plain_float, plain_number
from replica_solvers.model import (
    UNLIMITED,
    Assignment,
    Failover,
    Instance,
    Number,
    Placement,
    Replica,
    Result,
    ServerCount,
    Vertex,
    exact,
)

Held = Sequence[tuple[str, str | None]]  # each replica, as its node and its object


class Proposal(NamedTuple):
    held: Held
    assignment: Sequence[Assignment] | None = None  # None leaves it, and the servers, to rpl
    servers: Sequence[ServerCount] = ()
    failovers: Sequence[Failover] = ()


class Misshapen(InputError):
    def __init__(self, value: object, wanted: str) -> None:
        super().__init__(f"{reprlib.repr(value)}, where {wanted} is expected")


def proposal_of(instance: Instance, answer: object) -> Proposal | None:
    if isinstance(answer, Result):
        answer = answer.placement
    if answer is None:
        return None
    if isinstance(answer, Placement):
        answer = answer._asdict()
    if not isinstance(answer, Mapping):
        return Proposal(_held(instance, answer))
    if not {"replicas", "assignment"} <= answer.keys():
        raise Misshapen(answer, 'a list of nodes, or a dict with "replicas" and "assignment",')
    failovers = _rows(answer.get("failovers") or (), Failover._fields)
    servers = _rows(answer.get("servers") or (), ("node", "server", "count"))
    return Proposal(
        _held(instance, answer["replicas"]),
        _assignment(answer["assignment"]),
        [ServerCount(_name(node), _name(server), _count(count)) for node, server, count in servers],
        [Failover(_name(node), _object(scenario), _assignment(rows)) for node, scenario, rows in failovers],
    )


def _assignment(rows: object) -> tuple[Assignment, ...]:
    columns = (*Assignment._fields, "scenario")
    whole = (each._asdict() if isinstance(each, Assignment) else each for each in _items(rows, _rows_of(columns)))
    return tuple(
        Assignment(_name(who), _name(node), _number(amount), _object(what), _object(scenario))
        for who, node, amount, what, scenario in _rows(whole, columns)
    )


def placement_of(
    instance: Instance,
    held: Held,
    assignment: Iterable[Assignment],
    servers: Iterable[ServerCount],
    failovers: Iterable[Failover] = (),
) -> Placement:
    """With the load of each replica worked out."""
    loads = greatest_loads(instance, shares := tuple(assignment))
    replicas = tuple(Replica(node, loads.get((node, object_name), 0), object_name) for node, object_name in held)
    return Placement(replicas, shares, tuple(servers), tuple(failovers))


def _held(instance: Instance, replicas: object) -> Held:
    """In file order, so that a set gives the same result on every run. A node alone holds every object."""
    held: set[tuple[str, str | None]] = set()
    for replica in _items(replicas, "a list of nodes, a placement or None"):
        if isinstance(replica, str | Vertex):
            held.update((_name(replica), each.name) for each in instance.object_types)
        elif isinstance(replica, Replica | Mapping):
            node, _, object_name = _row(replica, Replica._fields)
            held.add((_name(node), _object(object_name)))
        elif isinstance(replica, tuple | list) and len(replica) == 2:
            held.add((_name(replica[0]), _object(replica[1])))
        else:
            raise Misshapen(replica, "a node, its name, or a pair (node, object)")
    nodes = {node.name: place for place, node in enumerate(instance.nodes)}
    objects = {each.name: place for place, each in enumerate(instance.object_types)}
    return sorted(held, key=lambda each: (objects.get(each[1], -1), nodes.get(each[0], -1), each[0], each[1] or ""))


def _items(value: object, wanted: str) -> Iterable[Any]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise Misshapen(value, wanted)
    return value


def _rows(rows: object, columns: Sequence[str]) -> Iterator[list[Any]]:
    return (_row(row, columns) for row in _items(rows, _rows_of(columns)))


def _rows_of(columns: Sequence[str]) -> str:
    return f"a list of rows ({', '.join(columns)})"


def _row(row: object, columns: Sequence[str]) -> list[Any]:
    """From a tuple, or from a dict as the JSON has it. What is left out is None."""
    if isinstance(row, Mapping):
        return [row.get(column) for column in columns]
    wanted = f"a row ({', '.join(columns)})"
    values = list(astuple(row) if isinstance(row, ServerCount) else _items(row, wanted))
    if len(values) > len(columns):
        raise Misshapen(row, wanted)
    return values + [None] * (len(columns) - len(values))


def _name(value: object) -> str:
    if not isinstance(name := getattr(value, "name", value), str):
        raise Misshapen(value, "a name")
    return str(name)


def _object(value: object) -> str | None:
    return None if getattr(value, "name", value) is None else _name(value)


def _number(value: object) -> Number:
    if (number := plain_number(value)) is None or abs(plain_float(number) or 0) == UNLIMITED:
        raise Misshapen(value, "a number")
    return exact(Fraction(number))


def _count(value: object) -> int:
    if not isinstance(count := _number(value), int):
        raise Misshapen(value, "a whole number of servers")
    return count
