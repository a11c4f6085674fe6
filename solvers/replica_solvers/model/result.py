"""What a method answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple, Self

from replica_solvers.model.instance import Policy
from replica_solvers.model.later_fields import LaterFields
from replica_solvers.model.numbers import Number
from replica_solvers.model.rows import as_tuple


class Unsupported(ValueError):
    """The method cannot honour the instance or the options. The message says why, and what can."""


class Replica(NamedTuple):
    """A copy of an object on a node. `load` is the capacity that it uses: requests × work, at its greatest."""

    node: str
    load: Number
    object: str | None = None


class _Assignment(NamedTuple):
    client: str
    node: str
    requests: Number
    object: str | None


class Assignment(LaterFields, _Assignment):
    """Requests of a client, or of a node with its own demand, and the node that serves them in one `scenario`."""

    scenario: str | None = None

    def __new__(
        cls, client: str, node: str, requests: Number, object: str | None = None, scenario: str | None = None
    ) -> Self:
        row = tuple.__new__(cls, (client, node, requests, object))
        if scenario is not None:
            vars(row)["scenario"] = scenario
        return row


class Failover(NamedTuple):
    """Who serves whom while a node fails: all rows of each demand that is then served differently.

    The rows are of this scenario, and need not name it.
    """

    node: str
    scenario: str | None
    assignment: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class ServerCount:
    """The servers of one type that a node uses, installed ones included."""

    node: str
    server: str
    count: int


class _Placement(NamedTuple):
    replicas: Sequence[Replica]  # these two are tuples, or `Rows` that behave so
    assignment: Sequence[Assignment]
    servers: tuple[ServerCount, ...]


class Placement(LaterFields, _Placement):
    """A design, which is the replicas and the servers, and who serves whom in each scenario and failure."""

    failovers: tuple[Failover, ...] = ()

    def __new__(
        cls,
        replicas: Sequence[Replica],
        assignment: Sequence[Assignment],
        servers: tuple[ServerCount, ...] = (),
        failovers: tuple[Failover, ...] = (),
    ) -> Self:
        return super().__new__(cls, replicas, assignment, servers)._with(failovers=failovers or None)


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Basis(StrEnum):
    """What a bound, an `optimal` or an `infeasible` rests on."""

    EXACT = "exact"
    FLOATING_POINT = "floating-point"


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a method found. `proof` is plain JSON data, present when it was asked for and the method has one."""

    policy: Policy
    method: str
    status: Status
    basis: Basis = Basis.EXACT
    cost: Number | None = None
    lower_bound: Number | None = None
    seconds: float = 0.0
    placement: Placement | None = field(default=None, repr=False)
    proof: Mapping[str, Any] | None = field(default=None, repr=False)

    @property
    def replicas(self) -> tuple[Replica, ...]:
        return as_tuple(self.placement.replicas) if self.placement else ()

    @property
    def assignment(self) -> tuple[Assignment, ...]:
        return as_tuple(self.placement.assignment) if self.placement else ()

    @property
    def servers(self) -> tuple[ServerCount, ...]:
        return self.placement.servers if self.placement else ()

    @property
    def failovers(self) -> tuple[Failover, ...]:
        """Those that the design determines may be left out."""
        return self.placement.failovers if self.placement else ()

    @property
    def gap(self) -> Fraction | None:
        """The share of the cost that a better placement could still save."""
        if self.cost is None or self.lower_bound is None:
            return None
        return Fraction(self.cost - self.lower_bound) / (self.cost or 1)
