"""Writes the engine's rounds as the plain data of a front proof. docs/certificates.md specifies the format."""

from collections.abc import Sequence
from typing import Any

from replica_solvers.fronts.branching import Branch
from replica_solvers.fronts.budget import BudgetSearch
from replica_solvers.fronts.engine import Evidence
from replica_solvers.fronts.labels import Front
from replica_solvers.fronts.layers import Layers, Ledger
from replica_solvers.problem.lowered import Problem


def proof_of(problem: Problem, solvers: Sequence[Branch | BudgetSearch]) -> dict[str, Any]:
    """Version 1 is enough, and older releases read it, where no node has a choice of servers and there is no budget."""
    claims = [
        {
            "object": name,
            "bound": None if solver.bound >= solver.best.tree.ceiling else solver.bound,
            **(_argument(problem.names, solver) if isinstance(solver, Branch) else _under_budget(problem, solver)),
        }
        for name, solver in zip(problem.objects, solvers, strict=True)
    ]
    version = 2 if problem.sites or any("budget" in claim for claim in claims) else 1
    return {
        "kind": "fronts",
        "version": version,
        "cost_unit": list(problem.cost_unit.as_integer_ratio()),
        "objects": claims,
    }


def _argument(names: Sequence[str], branch: Branch) -> dict[str, Any]:
    engine = branch.engine
    if branch.split and branch.bound > engine.bound:
        node, held, closed = branch.split
        return {"split": names[node], "held": _argument(names, held), "closed": _argument(names, closed)}
    nodes = _depth_first(engine.evidence[-1].round.order if engine.evidence else engine.tree.order, 0)
    return {"order": [names[node] for node in nodes], "rounds": [_round(each, nodes) for each in engine.evidence]}


def _under_budget(problem: Problem, search: BudgetSearch) -> dict[str, Any]:
    dual, layered = search.dual, search.layered
    nodes = _depth_first(layered.order if layered else search.tree.order, 0)
    storage, sites = dual.multipliers if dual else (0, 0)
    budget = {"price_unit": list(problem.price_unit.as_integer_ratio()), "scale": search.scale}
    budget |= {"storage": storage, "sites": sites}
    if layered:
        budget["layers"] = [[_layers(step, search.ledger) for step in layered.listed.get(node, ())] for node in nodes]
    rounds = [_round(dual.evidence, nodes)] if dual else []
    return {"budget": budget, "order": [problem.names[node] for node in nodes], "rounds": rounds}


def _round(evidence: Evidence, nodes: list[int]) -> dict[str, Any]:
    round_, top = evidence.round, evidence.top
    # A dead end is proved by its own subtree, so a local fault in a large tree has a short proof.
    needed = round_.listed if round_.dead_end is None else set(_depth_first(round_.order, round_.dead_end))
    entries: list[Any] = []
    for node in nodes:
        if node in needed:
            entries.append([_front(front) for front in round_.listed[node]])
        else:
            entries.append(top.multiplier[node] if top else 0)
    return {"scale": top.scale if top else 1, "nodes": entries}


def _layers(layers: Layers, ledger: Ledger) -> list[list[Any]]:
    return [[*ledger.spent(layer), _front(front)] for layer, front in sorted(layers.items())]


def _front(front: Front) -> list[list[int]]:
    return [
        [total, cost, *[number for part in residual for number in part]] if residual else [total, cost]
        for total, cost, residuals in front
        for residual in residuals
    ]


def _depth_first(children: list[list[int]], top: int) -> list[int]:
    nodes, stack = [], [top]
    while stack:
        nodes.append(node := stack.pop())
        stack += reversed(children[node])
    return nodes
