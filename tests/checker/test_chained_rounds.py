"""Each round of a proof may lean on every round before it, and gains nothing that they do not show."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from replica_dsl import loads
from replica_dsl.checker.completion import completion_bounds, lagrangian_values
from replica_dsl.checker.integer_tree import IntegerTree
from replica_dsl.checker.layout import Layout
from replica_dsl.checker.proof import Rejected, proven_bound
from replica_dsl.checker.rounds import read_order, read_round
from replica_dsl.checker.steps import Steps, larger
from replica_solvers.model import Policy

NETWORK = loads("""
node top capacity=5 cost=7 requests=1 {
  node left capacity=4 cost=2 requests=3
  node right capacity=2 cost=3 requests=4
}""")
OPTIMUM = 9
ORDER = ["top", "left", "right"]
FULL = [
    [[[1, 0]], [[1, 2], [4, 0]], [[3, 5], [5, 2]], [[0, 9]]],
    [[[3, 0]], [[0, 2], [3, 0]]],
    [[[4, 0]], [[2, 3], [4, 0]]],
]
VAGUE = [[[[0, 0]]] * len(fronts) for fronts in FULL]  # true of any placement, and so of no use
PRICED = [0, 0, 0]


def bound(claimed, *rounds):
    claim = {"object": None, "bound": claimed, "order": ORDER, "rounds": [{"scale": 1, "nodes": r} for r in rounds]}
    return proven_bound(NETWORK, Policy.MULTIPLE, {"version": 1, "cost_unit": [1, 1], "objects": [claim]})


def emptied(node, step):
    """A vague round that claims that no outcome of one step is cheap enough."""
    return [
        [[] if (n, s) == (node, step) else front for s, front in enumerate(fronts)] for n, fronts in enumerate(VAGUE)
    ]


def outside_after(*rounds):
    """For each node and step, the bound at every total."""
    layout = Layout(NETWORK)
    tree = IntegerTree(NETWORK, layout, Policy.MULTIPLE, NETWORK.object_types[0], 1, {})
    outside = None
    for nodes in rounds:
        round_ = read_round(tree.names, *read_order(layout, ORDER), {"scale": 1, "nodes": nodes})
        outside = completion_bounds(tree, round_, lagrangian_values(tree, round_), outside, lambda: None)
    return [[[step.at(total) for total in range(12)] for step in steps] for steps in outside]


def test_a_vague_round_forgets_nothing_of_the_round_before():
    last = emptied(2, 0)
    assert bound(OPTIMUM, FULL, VAGUE, VAGUE, last) == OPTIMUM
    with pytest.raises(Rejected, match="start front at right"):
        bound(OPTIMUM, VAGUE, VAGUE, last)


@pytest.mark.parametrize("between", [[], [FULL], [FULL] * 3, [VAGUE, FULL], [PRICED, FULL], [FULL, PRICED]])
def test_no_chain_of_rounds_shows_more_than_the_optimum(between):
    for last in [FULL, *[emptied(node, step) for node, fronts in enumerate(FULL) for step in range(len(fronts))]]:
        with pytest.raises(Rejected):
            bound(OPTIMUM + 1, FULL, *between, last)


@pytest.mark.parametrize("rounds", [[FULL, FULL], [FULL, VAGUE], [VAGUE, FULL], [PRICED, FULL, VAGUE, FULL]])
def test_rounds_with_nothing_new_leave_every_outside_bound_as_it_was(rounds):
    assert outside_after(*rounds) == outside_after(FULL) != outside_after(VAGUE)


@st.composite
def step_functions(draw):
    starts = sorted(draw(st.sets(st.integers(0, 12), max_size=5)))
    return Steps(starts, sorted(draw(st.integers(-5, 20)) for _ in range(len(starts) + 1)))


@given(step_functions(), step_functions())
def test_the_larger_of_two_bounds_is_the_larger_at_every_total(first, second):
    both = larger(first, second)
    assert all(both.at(total) == max(first.at(total), second.at(total)) for total in range(14))
