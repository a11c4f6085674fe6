"""`result.table()`, and how a result shows at a prompt."""

import math
import sys

import pytest

import replica_dsl as rpl
from replica_dsl.answers.tables import ResultTables
from tests.cli.command_line import OVERLOADED, TUTORIAL
from tests.report.planned import catalogue, result_of


def table(result, *name):
    return rpl.Solution(**vars(result)).table(*name)


def test_figures_are_floats_that_can_be_plotted():
    sites = table(result_of()).set_index("node")
    assert sites.loc["lyon", ["servers", "titles", "load", "capacity", "utilisation", "cost"]].tolist() == [
        "2 × medium, 1 installed",
        1,
        37.5,
        40,
        0.9375,
        35.5,
    ]
    assert set(map(str, sites.drop(columns=["servers", "titles"]).dtypes)) == {"float64"}
    assert table(result_of(), "assignment").groupby("object").requests.sum().to_dict() == {"film": 45, "news": 15}


def test_unlimited_is_infinite_and_no_figure_is_nan():
    origin = table(catalogue(edges=1), "sites").iloc[0]
    assert origin.capacity == math.inf
    assert math.isnan(origin.utilisation)


def test_a_name_that_looks_like_a_number_stays_text():
    result = rpl.solve(rpl.loads('node "007" capacity=5 { client "1e3" requests=2 }'))
    assert result.table("links")[["vertex", "parent", "traffic"]].to_numpy().tolist() == [["1e3", "007", 2]]


@pytest.mark.parametrize("name", ResultTables.NAMES[1:])
def test_with_no_placement_a_table_has_its_columns_and_no_row(name):
    frame = rpl.solve(rpl.load(OVERLOADED)).table(name)
    assert frame.empty
    placed = rpl.solve(rpl.override(rpl.load(OVERLOADED), "capacity=unlimited", "bandwidth=10000"))
    assert placed.placement is not None
    assert list(frame) == list(placed.table(name))


def test_a_wrong_name_lists_the_right_ones():
    with pytest.raises(rpl.InputError, match='no table is named "site"; the tables are summary, costs, '):
        table(result_of(), "site")


def test_without_pandas_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"replica-dsl\[tables\]"):
        table(result_of())


def test_a_result_is_one_line_at_a_prompt():
    tutorial = rpl.load(TUTORIAL)
    assert repr(rpl.solve(tutorial, "multiple")) == "<Solution optimal under multiple: cost 220, 2 replicas>"
    assert repr(rpl.certify(tutorial, "multiple")).startswith("<Certificate optimal under multiple")
    assert repr(rpl.solve(rpl.load(OVERLOADED))) == "<Solution infeasible under closest>"
    unproved = rpl.Solution(**vars(result_of()) | {"lower_bound": 70})
    assert repr(unproved) == "<Solution feasible under multiple: cost 71, gap 1.41%, 3 replicas on 2 sites>"
