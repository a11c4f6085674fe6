"""The paper's lower bounds, and `rpl bound`."""

import json
import math
from fractions import Fraction

import pytest
from hypothesis import given

import replica_dsl as rpl
from replica_solvers.control.clock import Options
from replica_solvers.methods.bounds import lower_bounds, rational_bound, volume_bound
from tests.cli import command_line
from tests.exhaustive import optimum
from tests.ilp.helpers import one_solver_process  # noqa: F401
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, instances

HALF_FULL = "default node capacity=10 cost=1 node a { node b requests=6 node c requests=7 }"


@examples(0.3)
@given(instances(LIMITS + EXTENSIONS))
def test_each_bound_is_true_and_the_mixed_one_is_the_optimum_under_multiple(instance):
    least = math.inf if (cost := optimum(instance, "multiple")) is None else cost
    volume, rational, mixed = (row.bound.value for row in lower_bounds(instance, Options()))
    assert max(volume, rational) <= mixed == least


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HALF_FULL, 2),
        ("node a capacity=10 cost=10 { node b capacity=6 cost=3 requests=8 }", 6),  # all of b, and 2/8 of a, rounded up
        ("default node capacity=10 node a cost=7 pinned=true { node b cost=2 requests=11 }", 9),
        ("object x work=2 object y node a capacity=10 cost=1 { node b capacity=10 cost=1 requests=6 }", 3),
        ("node a capacity=unlimited cost=4 requests=1e15", 4),
        ("node a capacity=1 requests=2", math.inf),
    ],
)
def test_requests_over_capacity(text, expected):
    assert volume_bound(rpl.loads(text), Options()).value == expected


def test_the_rational_relaxation_pays_for_the_share_of_a_server_that_it_uses():
    assert rational_bound(rpl.loads(HALF_FULL), Options()) == (Fraction(13, 10), "exact", None)


def test_the_command_shows_how_far_below_the_optimum_figure_5_lies():
    done = command_line.rpl("bound", command_line.EXAMPLES / "paper" / "figure-5.rpl", "--json")
    document = json.loads(done.stdout)
    bounds = {row["name"]: row["lower_bound"] for row in document["bounds"]}
    assert (done.exit_code, bounds["volume"], bounds["rational"]) == (0, 2, 2)
    assert document["lower_bound"] == bounds["mixed"] > 2


def test_the_command_prints_a_table():
    assert command_line.rpl("bound", "-", stdin=HALF_FULL).stdout.splitlines() == [
        "No placement costs less than 2, under any policy.",
        "  §3.4  requests over capacity    2  exact",
        "  §5.3  rational relaxation     1.3  exact",
        "  §7.1  mixed bound               2  exact",
    ]


def test_the_command_says_when_there_is_no_placement():
    done = command_line.rpl("bound", "-", "--json", stdin="node a capacity=1 requests=2")
    document = json.loads(done.stdout)
    assert (done.exit_code, document["infeasible"], document["lower_bound"]) == (1, True, None)


def test_with_no_time_only_the_first_bound_is_given():
    bounds = [row.bound for row in lower_bounds(rpl.loads(HALF_FULL), Options(time_limit=0))]
    assert [(bound.value, bool(bound.unfinished)) for bound in bounds] == [(2, False), (None, True), (None, True)]
