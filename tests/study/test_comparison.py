import json

import pytest
from click.testing import CliRunner

from replica_dsl.cli import main
from replica_dsl.language import loads
from replica_dsl.research.study.comparison import compare
from replica_dsl.research.study.runs import HEURISTICS
from replica_solvers.control.clock import Clock

# Closest has no placement. Upwards needs all three nodes, and Multiple the two that cost 4.
TREE = """
default node capacity=4
node top {
  node middle cost=2 capacity=2 {
    node edge { client a requests=3 client b requests=2 client c requests=3 }
  }
}
"""


def rpl_compare(text, *options, **environment):
    return CliRunner(env=environment).invoke(main, ["compare", "-", *options], input=text)


def rows_of(outcome):
    return {(row["policy"], row["method"]): row for row in json.loads(outcome.stdout)["rows"]}


def test_each_row_is_measured_against_its_own_policy_and_against_multiple():
    outcome = rpl_compare(TREE, "--json")
    rows = {key: (r["status"], r["cost"], r["gap"], r["relative_cost"]) for key, r in rows_of(outcome).items()}
    assert outcome.exit_code == 0
    assert {method for _, method in rows} == {"auto", "three-pass", *HEURISTICS}
    assert rows["closest", "auto"] == ("infeasible", None, None, None)
    assert rows["closest", "cbu"] == ("unknown", None, None, None)
    assert rows["upwards", "auto"] == ("optimal", 10, 0, 0.8)
    assert rows["multiple", "auto"] == ("optimal", 8, 0, 1)
    assert rows["multiple", "mg"] == ("feasible", 10, 0.2, 0.8)


def test_the_table_cuts_no_number_short_on_a_narrow_terminal():
    lines = rpl_compare("node only capacity=5 cost=123456789012.125 requests=1", COLUMNS="30").stdout.splitlines()
    assert lines[2].split()[:7] == ["closest", "auto", "optimal", "123456789012.125", "1", "0%", "1.000"]


def test_a_method_that_refuses_an_extension_is_shown_with_its_reason():
    pinned = TREE.replace("cost=2", "cost=2 pinned=true")
    rows = rows_of(rpl_compare(pinned, "--json"))
    assert rows["multiple", "auto"]["cost"] == 10
    assert rows["multiple", "mg"]["status"] == "refused"
    assert "pinned" in rows["multiple", "mg"]["reason"]
    assert "mg, mb and three-pass cannot honour pinned." in rpl_compare(pinned).stdout


@pytest.mark.parametrize(
    ("text", "options", "code", "word"),
    [
        ("node only capacity=1 requests=2", [], 1, "infeasible"),
        (TREE, ["--time-limit", "0"], 3, "out of time"),
        ("node only capacity=1", [], 0, "optimal"),
    ],
)
def test_the_exit_code_is_that_of_the_loosest_policy(text, options, code, word):
    outcome = rpl_compare(text, *options)
    assert outcome.exit_code == code
    assert word in outcome.stdout


def test_an_interrupted_comparison_claims_nothing():
    clock = Clock(60)
    clock.cancel.set()
    assert {(entry.status, entry.reason) for entry in compare(loads(TREE), clock)} == {("unknown", "interrupted")}
