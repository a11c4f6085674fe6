"""The table of parameters: every row is used, and no switch changes an answer."""

import re
from dataclasses import astuple, fields
from pathlib import Path

import pytest

import replica_dsl as rpl
import replica_solvers
from replica_solvers.control.parameters import DEFAULTS, RETIRED, Parameters
from replica_solvers.model import Policy, Unsupported
from tests.cli.command_line import rpl as command
from tests.fronts.cramped import solve_cramped
from tests.strategies import LIMITS, SITES, random_instance

ENGINE_SWITCHES = [row.name for row in fields(Parameters) if row.type is bool][:10]
TUTORIAL = Path(__file__).parents[2] / "examples" / "tutorial.rpl"


def test_every_parameter_is_used_and_lies_in_its_range():
    source = "".join(path.read_text("utf-8") for path in Path(replica_solvers.__file__).parent.rglob("*.py"))
    assert set(re.findall(r"\bparameters\.(?!py\b)(\w+)", source)) == {row.name for row in fields(Parameters)}
    for row in fields(Parameters):
        least, most = row.metadata["range"]
        assert least <= row.default <= most


@pytest.mark.parametrize("switch", ENGINE_SWITCHES)
def test_a_switch_makes_no_answer_false(switch):
    for seed in range(12):
        instance, policy = random_instance(seed, LIMITS + SITES, 8, 10), list(Policy)[seed % 3]
        best = rpl.solve(instance, policy).cost
        result = solve_cramped(instance, policy, effort=6, **{switch: False})
        assert result.cost is None if best is None else result.lower_bound <= best <= (result.cost or best)


@pytest.mark.parametrize(
    ("values", "complaint"), [({"levels": 0}, "from 1 to 40"), ({"levels": 1.5}, "whole"), ({"x": 1}, '"x"')]
)
def test_a_bad_value_is_refused_and_changes_nothing(values, complaint):
    with pytest.raises(Unsupported, match=complaint):
        DEFAULTS.tuned(pruning=False, **values)
    assert astuple(Parameters()) == astuple(DEFAULTS)


def test_a_retired_name_is_accepted_with_a_warning(caplog):
    assert vars(DEFAULTS.tuned(**dict.fromkeys(RETIRED - {row.name for row in fields(Parameters)}, 1))) == vars(
        DEFAULTS
    )
    assert "no longer changes anything" in caplog.text


def test_stats_prints_a_line_for_each_round_and_tune_lasts_for_one_command():
    done = command("solve", TUTORIAL, "--stats", "--json", "--tune", "beam_search=off")
    heading, *rounds = (line.split() for line in done.stderr.splitlines())
    assert heading == ["round", "seconds", "labels", "cost", "bound"]
    assert [line[0] for line in rounds[:2]] == ["indexing", "relaxed"]
    assert rounds[-1][-2:] == ["280", "280"]
    assert astuple(Parameters()) == astuple(DEFAULTS)
    assert command("solve", TUTORIAL, "--tune", "pruning").exit_code == 2
