"""Rounds the multipliers to whole numbers, works out their bound exactly, and writes them as a proof.

docs/certificates.md specifies the format.
"""

import math
from typing import Any

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.catalogue.arrays import Catalogue
from replica_solvers.lagrangian.catalogue.ascent import DualAscent
from replica_solvers.lagrangian.catalogue.dual import Bounds, Dual, Multipliers
from replica_solvers.lagrangian.catalogue.routes import Routes
from replica_solvers.problem.lowered import Problem


def scale_of(ascent: DualAscent) -> int:
    """The parts of a cost unit that give the smallest kind of multiplier enough digits."""
    typical = ascent.price * min(float(np.min(unit)) for unit in ascent.units)
    return int(10 ** max(0, ascent.parameters.multiplier_digits - math.floor(math.log10(typical)) - 1))


def rounded(floats: Multipliers, scale: int) -> Multipliers:
    return Multipliers(*(np.frompyfunc(round, 1, 1)(each.astype(float) * float(scale)) for each in floats))


def exact_bounds(dual: Dual, at: Multipliers, tick: Tick) -> Bounds:
    """The dual and the multipliers are in whole numbers."""
    block = max(1, dual.catalogue.parameters.titles_at_once // (1 + len(dual.group)))
    titles = np.zeros(len(dual.node), object)
    for first in range(0, dual.catalogue.objects, block):
        tick()
        titles += dual.titles(at, slice(first, first + block)).value
    return dual.bounds(at, titles)


def in_cost_units(catalogue: Catalogue, total: int | float, scale: int) -> int | float:
    """With what every placement pays. It is infinite if no placement could cost so much."""
    units = max(0, -(-min(total, catalogue.ceiling * scale) // scale))
    return math.inf if units >= catalogue.ceiling else units + catalogue.problem.access_cost


def proof_of(routes: Routes, dual: Dual, at: Multipliers, scale: int) -> dict[str, Any]:
    rows = zip(senders_by_group(routes), at.demand.tolist(), strict=False)
    demands = [{"senders": senders, "multipliers": row} for senders, row in rows]
    head = head_of("multipliers", routes.catalogue.problem, at, scale)
    return {**head, "demands": demands, "nodes": entries_of_nodes(dual, at)}


def head_of(kind: str, problem: Problem, at: Multipliers, scale: int) -> dict[str, Any]:
    units = {"cost": problem.cost_unit, "price": problem.price_unit, "work": problem.capacity.unit}
    units |= {"size": problem.bandwidth.unit, "space": problem.disk.unit}
    ratios = {f"{name}_unit": list(unit.as_integer_ratio()) for name, unit in units.items()}
    return {"kind": kind, "version": 1, **ratios, "scale": scale, "storage": at.budget[0], "sites": at.budget[1]}


def senders_by_group(routes: Routes) -> list[list[str]]:
    members: list[list[str]] = [[] for _ in range(routes.real)]
    for sender, group in zip(routes.catalogue.problem.senders, routes.group_of.tolist(), strict=True):
        members[group].append(sender)
    return members


def entries_of_nodes(dual: Dual, at: Multipliers) -> list[dict[str, Any]]:
    planes = np.split(np.column_stack([at.capacity, at.disk]), dual.first_plane[1:])
    names = dual.catalogue.problem.names
    nodes = [{"node": name, "planes": each.tolist()} for name, each in zip(names, planes, strict=True)]
    for node, entry in enumerate(nodes):
        if at.bandwidth[node]:
            entry["bandwidth"] = at.bandwidth[node]
        if at.replica.size and any(at.replica[node]):
            entry["replicas"] = at.replica[node].tolist()
    for group, node, row in zip(
        dual.passed_group.tolist(), dual.passed_node.tolist(), at.passing.tolist(), strict=True
    ):
        if any(row):
            nodes[node].setdefault("passing", []).append([group, row])
    return nodes
