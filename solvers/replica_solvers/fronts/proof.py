"""Writes the engine's rounds as the plain data of a front proof. docs/certificates.md specifies the format."""

from collections.abc import Callable, Sequence
from typing import Any

from replica_solvers.fronts.branching import Branch
from replica_solvers.fronts.budget import BudgetSearch
from replica_solvers.fronts.engine import Evidence
from replica_solvers.fronts.layers import LayeredRound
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
    nodes = _depth_first(
        engine.evidence[-1].round.children_of if engine.evidence else engine.tree.arrays.children_of, 0
    )
    return {"order": [names[node] for node in nodes], "rounds": [_round(each, nodes) for each in engine.evidence]}


def _under_budget(problem: Problem, search: BudgetSearch) -> dict[str, Any]:
    dual, layered = search.dual, search.layered
    nodes = _depth_first(layered.cache.children_of if layered else search.tree.arrays.children_of, 0)
    storage, sites = dual.multipliers if dual else (0, 0)
    budget = {"price_unit": list(problem.price_unit.as_integer_ratio()), "scale": search.scale}
    budget |= {"storage": storage, "sites": sites}
    if layered:
        budget["layers"] = [_layers(layered, node) for node in nodes]
    rounds = [_round(dual.evidence, nodes)] if dual else []
    return {"budget": budget, "order": [problem.names[node] for node in nodes], "rounds": rounds}


def _round(evidence: Evidence, nodes: list[int]) -> dict[str, Any]:
    round_, top = evidence.round, evidence.top
    # A dead end is proved by its own subtree, so a local fault in a large tree has a short proof.
    needed = None if round_.dead_end < 0 else set(_depth_first(round_.children_of, round_.dead_end))
    entries: list[Any] = []
    for node in nodes:
        if (needed is None or node in needed) and (fronts := round_.fronts_of(node)):
            entries.append(list(map(evidence.tree.arrays.code.written, fronts)))
        else:
            entries.append(top.multiplier[node] if top else 0)
    return {"scale": top.scale if top else 1, "nodes": entries}


def _layers(layered: LayeredRound, node: int) -> list[list[list[Any]]]:
    spent, written = layered.ledger.spent, layered.tree.arrays.code.written
    steps = layered.listed.get(node, ())
    return [[[*spent(layer), written(layers[layer])] for layer in sorted(layers)] for layers in steps]


def _depth_first(children_of: Callable[[int], list[int]], top: int) -> list[int]:
    nodes, stack = [], [top]
    while stack:
        nodes.append(node := stack.pop())
        stack += reversed(children_of(node))
    return nodes
