"""Chooses the weights of a measure: the prices of the root's capacity in each row, were designs allowed to mix."""

from collections.abc import Sequence

import numpy as np

from replica_solvers.control.clock import Clock
from replica_solvers.vectors.completion import Measure
from replica_solvers.vectors.components import Component
from replica_solvers.vectors.network import Array
from replica_solvers.vectors.steps import Steps


def measures_for(steps: Steps, at_root: Sequence[Array], clock: Clock) -> list[Measure]:
    """`at_root` has the root's start, and the front that leaves each of its children."""
    network = steps.network
    rows = [each.row for each in steps.layouts[0].components if each == Component(each.row)]
    mean: list[Measure] = [((row, 1),) for row in rows if row == network.mean_row]
    if len(rows := [row for row in rows if row != network.mean_row]) == 1:
        return [((rows[0], 1),), *mean]
    prices = _prices(steps, at_root, rows, clock)
    weights = [
        round(network.parameters.measure_weights * price / sum(prices)) if any(prices) else 1 for price in prices
    ]
    return [tuple((row, weight) for row, weight in zip(rows, weights, strict=True) if weight) or ((rows[0], 1),), *mean]


def _prices(steps: Steps, at_root: Sequence[Array], rows: list[int], clock: Clock) -> list[float]:
    """By a linear program: a mix of labels from each child, and of the root's options, that leaves nothing pending."""
    from replica_solvers.mip import highs
    from replica_solvers.mip.process import Job
    from replica_solvers.mip.program import Program, Row

    network, layout, program = steps.network, steps.layouts[0], Program()
    places = [1 + layout.place[Component(row)] for row in rows]
    fronts = [(steps.charged(front), front[:, places]) for front in at_root]
    fronts.append((steps.option_costs(0), -network.options[0].capacity[:, None].repeat(len(rows), axis=1)))
    pending: list[dict[int, int]] = [{} for _ in rows]
    for costs, amounts in fronts:
        every = 1 + len(costs) * len(fronts) // network.parameters.most_priced_labels
        columns = [program.variable("", cost=cost) for cost in costs[::every].tolist()]
        program.equal(dict.fromkeys(columns, 1), 1)
        for terms, column in zip(pending, amounts[::every].T.tolist(), strict=True):
            terms.update(zip(columns, column, strict=True))
    # Room is kept for the worst failure among the cheapest labels.
    failing = [
        1 + layout.place.get(Component(row, 0, True), place - 1) for row, place in zip(rows, places, strict=True)
    ]
    excess = np.max([front[0, failing] - front[0, places] for front in at_root], axis=0)
    first = len(program.rows)
    program.rows += [Row(terms, -kept, is_equation=False) for terms, kept in zip(pending, excess.tolist(), strict=True)]
    duals = highs.run(Job(program, None, clock.deadline, rational=True)).duals or {}
    return [max(0.0, -duals.get(first + number, 0)) for number in range(len(rows))]
