"""Rounds as a proof. It holds no label: the checker runs the rounds itself. docs/certificates.md has the format."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from replica_solvers.vectors.completion import Measure
from replica_solvers.vectors.components import Tracking
from replica_solvers.vectors.network import Network
from replica_solvers.vectors.steps import Charges


class Recipe(NamedTuple):
    """What a round was given. Its measures are those of the completion bounds from the round before."""

    tracking: Tracking
    spending: bool
    target: int
    measures: Sequence[Measure]
    root_price: tuple[Measure, int, int] | None = None  # where the root is not listed: a fraction for each unit


def proof_of(network: Network, charges: Charges, rounds: Sequence[Recipe]) -> dict[str, Any]:
    problem, before, written = network.problem, dict[int, Any](), []
    for tracking, spending, target, measures, root_price in rounds:
        added = [
            (node, each) for node, tracked in tracking.items() for each in sorted(tracked - before.get(node, set()))
        ]
        written.append(
            {
                "track": [
                    [problem.names[node], row, bool(deadline), failing] for node, (row, deadline, failing) in added
                ],
                "spending": spending,
                "target": None if target >= network.ceiling else target + network.constant,
                "measures": [[list(pair) for pair in measure] for measure in measures],
                "root_price": root_price and [[list(pair) for pair in root_price[0]], *root_price[1:]],
            }
        )
        before = dict(tracking)
    budgets = zip(network.budgets, charges.multipliers, strict=True)
    return {
        "kind": "vectors",
        "version": 1,
        "cost_unit": list(problem.cost_unit.as_integer_ratio()),
        "price_unit": list(problem.price_unit.as_integer_ratio()),
        "scale": charges.scale,
        "rows": [problem.scenarios[each].name for each in network.scenarios],
        "budgets": [[budget.kind, budget.row, multiplier] for budget, multiplier in budgets],
        "rounds": written,
    }
