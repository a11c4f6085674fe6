"""Writes the engine's rounds as the plain data of a front proof. docs/certificates.md specifies the format."""

from typing import Any

from replica_solvers.fronts.cases import Case
from replica_solvers.fronts.engine import Evidence
from replica_solvers.fronts.pending import Front
from replica_solvers.problem import Problem


def proof_of(problem: Problem, cases: list[Case]) -> dict[str, Any]:
    return {
        "kind": "fronts",
        "version": 1,
        "cost_unit": [problem.cost_unit.numerator, problem.cost_unit.denominator],
        "objects": [
            {
                "object": tree.object,
                "bound": None if case.bound >= case.engine.site.never else case.bound,
                **_argument(problem.names, case),
            }
            for tree, case in zip(problem.trees, cases, strict=True)
        ],
    }


def _argument(names: list[str], case: Case) -> dict[str, Any]:
    engine = case.engine
    if case.split and case.bound > engine.bound:
        node, held, closed = case.split
        return {"split": names[node], "held": _argument(names, held), "closed": _argument(names, closed)}
    nodes = _depth_first(engine.evidence[-1].round.order if engine.evidence else engine.site.order, 0)
    return {"order": [names[node] for node in nodes], "rounds": [_round(each, nodes) for each in engine.evidence]}


def _round(evidence: Evidence, nodes: list[int]) -> dict[str, Any]:
    round_, prices = evidence.round, evidence.prices
    # A dead end is proved by its own subtree, so a local fault in a large tree has a short proof.
    needed = round_.listed if round_.dead_end is None else set(_depth_first(round_.order, round_.dead_end))
    entries: list[Any] = []
    for node in nodes:
        if node in needed:
            entries.append([_front(front) for front in round_.listed[node]])
        else:
            entries.append(prices.price[node] if prices else 0)
    return {"scale": prices.scale if prices else 1, "nodes": entries}


def _front(front: Front) -> list[list[int]]:
    return [
        [total, cost, *[number for part in shape for number in part]] if shape else [total, cost]
        for total, cost, shapes in front
        for shape in shapes
    ]


def _depth_first(children: list[list[int]], top: int) -> list[int]:
    nodes, stack = [], [top]
    while stack:
        nodes.append(node := stack.pop())
        stack += reversed(children[node])
    return nodes
