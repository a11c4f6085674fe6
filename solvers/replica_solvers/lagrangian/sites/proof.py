"""Writes the branches that a bound needs as a proof. docs/certificates.md specifies the format."""

from collections.abc import Iterator
from typing import Any

from replica_solvers.lagrangian.sites.branching import Branch, Climbed
from replica_solvers.lagrangian.sites.facilities import Facilities
from replica_solvers.lagrangian.sites.relaxation import Relaxation
from replica_solvers.lagrangian.sites.splits import Split
from replica_solvers.problem.lowered import Problem


def proof_of(problem: Problem, relaxation: Relaxation, root: Branch, bound: int) -> dict[str, Any]:
    facilities = relaxation.facilities
    return {
        "kind": "branches",
        "version": 1,
        "cost_unit": list(problem.cost_unit.as_integer_ratio()),
        "price_unit": list(problem.price_unit.as_integer_ratio()),
        "scale": list(relaxation.scale.as_integer_ratio()),
        "grain": relaxation.grain,
        "target": bound,
        "nodes": list(problem.names),
        "senders": [problem.senders[sender] for sender in facilities.senders.tolist()],
        "hops": _hops(problem, facilities.mesh_hops.tolist()),
        "branches": list(_branches(facilities, root, bound)),
    }


def _hops(problem: Problem, hops: list[int]) -> list[list[str]]:
    mesh = problem.mesh
    assert mesh is not None
    names = dict(zip(mesh.origins, problem.senders, strict=True)) | dict(enumerate(problem.names))
    links = ((mesh.starts[hop // 2], mesh.ends[hop // 2]) for hop in hops)
    return [[names[link[hop % 2]], names[link[1 - hop % 2]]] for hop, link in zip(hops, links, strict=True)]


def _branches(facilities: Facilities, root: Branch, bound: int) -> Iterator[dict[str, Any]]:
    """Each before its halves. One that reaches the bound needs none."""
    waiting = [root]
    while waiting:
        branch = waiting.pop()
        needed = 1 + sum(each.bound < bound for each in branch.climbs)
        entry: dict[str, Any] = {"rounds": [_round(facilities, each) for each in branch.climbs[:needed]]}
        if branch.split and branch.bound < bound:
            entry["split"] = _split(facilities, branch.split)
            waiting += branch.halves[::-1]
        yield entry


def _round(facilities: Facilities, climbed: Climbed) -> dict[str, Any]:
    whole = [[int(facilities.owner[option]), int(facilities.capacity[option])] for option in climbed.whole]
    return {"multipliers": climbed.multipliers.tolist(), "whole": whole}


def _split(facilities: Facilities, split: Split) -> dict[str, int | None]:
    if split.lost is not None:
        return {"lost": split.lost}
    if split.option is None:
        return {"node": int(facilities.node[split.route]), "sender": int(facilities.demand[split.route])}
    node = int(facilities.owner[split.option])
    has_replica = split.option > facilities.first_option[node]
    return {"node": node, "capacity": int(facilities.capacity[split.option]) if has_replica else None}
