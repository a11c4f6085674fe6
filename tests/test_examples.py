"""Every example that has a line such as `# Optima: closest 6, upwards 3, multiple infeasible` is held to it."""

import re
from fractions import Fraction
from pathlib import Path

import pytest

import replica_dsl as rpl

EXAMPLES = Path(__file__).parents[1] / "examples"
STATED = [
    pytest.param(path, *entry.split(), id=f"{path.stem} {entry}")
    for path in sorted(EXAMPLES.rglob("*.rpl"))
    for line in re.findall(r"^# Optima: (.*?)\.?$", path.read_text(encoding="utf-8"), re.MULTILINE)
    for entry in line.split(", ")
]


@pytest.mark.parametrize(("path", "policy", "optimum"), STATED)
def test_an_example_has_the_optimum_that_it_states(path, policy, optimum):
    solution = rpl.solve(rpl.load(path), policy)
    expected = ("infeasible", None) if optimum == "infeasible" else ("optimal", Fraction(optimum))
    assert (solution.status, solution.cost) == expected


def test_the_tutorial_and_every_figure_state_their_optima():
    assert {case.values[0] for case in STATED} >= {EXAMPLES / "tutorial.rpl", *EXAMPLES.glob("paper/*.rpl")}
