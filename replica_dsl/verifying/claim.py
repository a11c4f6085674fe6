"""What a certificate, a saved result or a hand-written placement says. None of it is believed yet."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from replica_dsl.checker.cost import Terms
from replica_solvers.model import Assignment, Instance, Number, Placement, Policy, Replica, Result, Status


class ListedReplica(NamedTuple):
    node: str
    load: Number | None
    object: str | None


@dataclass(frozen=True, kw_only=True)
class Claim:
    """None is what the document leaves out."""

    policy: Policy | None = None
    status: Status | None = None
    cost: Number | None = None
    terms: Terms | None = None
    lower_bound: Number | None = None
    replicas: tuple[ListedReplica | Replica, ...] = field(default=(), repr=False)
    assignment: tuple[Assignment, ...] = field(default=(), repr=False)
    proof: Mapping[str, Any] | None = field(default=None, repr=False)

    @classmethod
    def of(cls, result: Result) -> "Claim":
        return cls(
            policy=result.policy,
            status=result.status,
            cost=result.cost,
            lower_bound=result.lower_bound,
            replicas=result.replicas,
            assignment=result.assignment,
            proof=result.proof,
        )

    @property
    def has_placement(self) -> bool:
        """Empty lists are a placement too, of a network with no demand, unless the status says that there is none."""
        return self.status not in (Status.INFEASIBLE, Status.UNKNOWN)

    def placement(self, instance: Instance) -> Placement:
        """The placement, with its names spelt as in the instance, and the loads that were left out filled in."""
        work = {kind.name: kind.work for kind in instance.object_types}

        def spelt(name: Any) -> Any:
            known = name in instance.by_name or name in work or name is None
            return name if known else unicodedata.normalize("NFC", name)

        shares = tuple(Assignment(spelt(c), spelt(n), requests, spelt(k)) for c, n, requests, k in self.assignment)
        loads: dict[tuple[str, str | None], Number] = defaultdict(int)
        for _, node, requests, kind in shares:
            loads[node, kind] += requests * work.get(kind, 0)
        listed = ((spelt(node), load, spelt(kind)) for node, load, kind in self.replicas)
        replicas = tuple(
            Replica(node, loads[node, kind] if load is None else load, kind) for node, load, kind in listed
        )
        return Placement(replicas, shares)
