"""What a certificate, a saved result or a hand-written placement says. None of it is believed yet."""

import unicodedata
from collections.abc import Callable, Container, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from replica_dsl.checker.cost import Terms
from replica_dsl.checker.usage import greatest_loads
from replica_solvers.model import (
    Assignment,
    Failover,
    Instance,
    Number,
    Placement,
    Policy,
    Replica,
    Result,
    ServerCount,
    Status,
)


class ListedReplica(NamedTuple):
    node: str
    load: Number | None
    object: str | None


@dataclass(frozen=True, kw_only=True)
class Claim:
    """None is what the document leaves out."""

    is_certificate: bool = False  # a certificate must prove all that it says; a result only reports
    policy: Policy | None = None
    status: Status | None = None
    cost: Number | None = None
    terms: Terms | None = None
    lower_bound: Number | None = None
    replicas: tuple[ListedReplica | Replica, ...] = field(default=(), repr=False)
    assignment: tuple[Assignment, ...] = field(default=(), repr=False)
    servers: tuple[ServerCount, ...] = field(default=(), repr=False)
    failovers: tuple[Failover, ...] = field(default=(), repr=False)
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
            servers=result.servers,
            failovers=result.failovers,
            proof=result.proof,
        )

    @property
    def has_placement(self) -> bool:
        """Empty lists are a placement too, of a network with no demand, unless the status says that there is none."""
        return self.status not in (Status.INFEASIBLE, Status.UNKNOWN)

    def placement(self, instance: Instance) -> Placement:
        """The placement, with its names spelt as in the instance, and the loads that were left out filled in."""
        kinds, vertices, scenarios = (
            {kind.name for kind in instance.object_types},
            instance.by_name,
            instance.scenario_named,
        )

        def respelt(rows: Iterable[Assignment]) -> tuple[Assignment, ...]:
            return tuple(
                Assignment(
                    _spelt(row.client, vertices),
                    _spelt(row.node, vertices),
                    row.requests,
                    _spelt(row.object, kinds),
                    row.scenario and _spelt(row.scenario, scenarios),
                )
                for row in rows
            )

        shares = respelt(self.assignment)
        loads = greatest_loads(instance, shares) if any(row.load is None for row in self.replicas) else {}
        listed = ((_spelt(node, vertices), load, _spelt(kind, kinds)) for node, load, kind in self.replicas)
        replicas = tuple(
            Replica(node, loads.get((node, kind), 0) if load is None else load, kind) for node, load, kind in listed
        )
        servers = tuple(
            ServerCount(_spelt(row.node, vertices), _spelt(row.server, instance.server_named), row.count)
            for row in self.servers
        )
        failovers = tuple(
            Failover(_spelt(node, vertices), _spelt(scenario, scenarios), respelt(rows))
            for node, scenario, rows in self.failovers
        )
        return Placement(replicas, shares, servers, failovers)


def respelt_proof(proof: Mapping[str, Any], instance: Instance) -> Mapping[str, Any]:
    """A front proof with its names spelt as in the instance. What is malformed is left for the checker to reject."""
    if not isinstance(proof.get("objects"), list):
        return proof
    kinds = {kind.name for kind in instance.object_types}
    claims = [copy(claim) for claim in proof["objects"]]
    cases = list(claims)
    while cases:
        if not isinstance(case := cases.pop(), dict):
            continue
        for key, value in case.items():
            if key == "object":
                case[key] = _spelt(value, kinds)
            elif key == "split":
                case[key] = _spelt(value, instance.by_name)
            elif key == "order" and isinstance(value, list):
                case[key] = [_spelt(name, instance.by_name) for name in value]
            elif key in ("held", "closed"):
                case[key] = copy(value)
                cases.append(case[key])
    return {**_with_scenario_respelt(proof, instance), "objects": claims}


def respelt_multipliers(proof: Mapping[str, Any], instance: Instance) -> Mapping[str, Any]:
    """The same for a proof by multipliers."""

    def respelt(entry: Any) -> Any:
        if isinstance(entry, dict) and isinstance(entry.get("senders"), list):
            return entry | {"senders": [_spelt(name, instance.by_name) for name in entry["senders"]]}
        if isinstance(entry, dict) and "node" in entry:
            return entry | {"node": _spelt(entry["node"], instance.by_name)}
        return entry

    lists = [key for key in ("demands", "nodes") if isinstance(proof.get(key), list)]
    return {**_with_scenario_respelt(proof, instance), **{key: list(map(respelt, proof[key])) for key in lists}}


def respelt_regions(proof: Mapping[str, Any], instance: Instance) -> Mapping[str, Any]:
    """The same for a proof by regions."""

    def respelt(value: Any, depth: int = 8) -> Any:
        if isinstance(value, list) and depth:
            return [respelt(each, depth - 1) for each in value]
        if isinstance(value, dict) and depth:
            named = value.keys() & {"node", "senders", "branches", "nodes", "split"}
            return value | {key: respelt(value[key], depth - 1) for key in named}
        return _spelt(value, instance.by_name)

    return {**_with_scenario_respelt(proof, instance), "regions": respelt(proof.get("regions"))}


def respelt_vectors(proof: Mapping[str, Any], instance: Instance) -> Mapping[str, Any]:
    """The same for a proof on vector labels."""

    def component(entry: Any) -> Any:
        return [_spelt(entry[0], instance.by_name), *entry[1:]] if isinstance(entry, list) and entry else entry

    def with_each(record: Any, key: str, respell: Callable[[Any], Any]) -> Any:
        has_list = isinstance(record, Mapping) and isinstance(record.get(key), list)
        return {**record, key: list(map(respell, record[key]))} if has_list else record

    proof = with_each(proof, "rows", lambda name: _spelt(name, instance.scenario_named))
    return dict(with_each(proof, "rounds", lambda round_: with_each(round_, "track", component)))


def respelt_branches(proof: Mapping[str, Any], instance: Instance) -> Mapping[str, Any]:
    """The same for a proof by branches."""

    def respelt(names: Any) -> Any:
        return [_spelt(name, instance.by_name) for name in names] if isinstance(names, list) else names

    lists = {key: respelt(proof[key]) for key in ("nodes", "senders") if key in proof}
    hops = {"hops": list(map(respelt, proof["hops"]))} if isinstance(proof.get("hops"), list) else {}
    return {**_with_scenario_respelt(proof, instance), **lists, **hops}


def _with_scenario_respelt(proof: Mapping[str, Any], instance: Instance) -> Mapping[str, Any]:
    return {**proof, "scenario": _spelt(proof["scenario"], instance.scenario_named)} if "scenario" in proof else proof


def _spelt(name: Any, known: Container[str | None]) -> Any:
    """The language composes accents, unless they are escaped."""
    return unicodedata.normalize("NFC", name) if isinstance(name, str) and name not in known else name
