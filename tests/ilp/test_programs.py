"""Both programs, held to exhaustive search."""

import pytest
from hypothesis import given

import replica_dsl as rpl
from replica_solvers.mip import program
from replica_solvers.mip.paper import Paper
from replica_solvers.model import Policy
from replica_solvers.problem.lowering import lower
from tests.exhaustive import optimum
from tests.ilp.helpers import answer, one_solver_process, proved, unconfirmed  # noqa: F401
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, instances, policies

TWO_NODES = """
node root capacity=5 cost=3 { node edge capacity=4 cost=2 bandwidth=3 { client a requests=3 client b requests=2 } }
"""


@examples(0.5)
@given(instances(), policies)
def test_the_paper_s_program_finds_the_optimum(instance, policy):
    assert answer(rpl.solve(instance, policy, method="ilp-paper")) == proved(optimum(instance, policy))


@examples(1)
@given(instances(LIMITS + EXTENSIONS), policies)
def test_the_compact_program_finds_the_optimum_with_every_extension(instance, policy):
    assert answer(rpl.solve(instance, policy, method="ilp")) == proved(optimum(instance, policy))


@examples(0.4)
@given(instances(("write", "pinned", "qos"), most_nodes=7, most_clients=4), policies)
def test_the_compact_program_prices_updates_on_larger_trees(instance, policy):
    assert answer(rpl.solve(instance, policy, method="ilp")) == proved(optimum(instance, policy))


def test_the_paper_s_program_has_its_x_y_and_z():
    model = Paper(lower(rpl.loads(TWO_NODES)), Policy.UPWARDS, lambda: None)
    assert {column.name for column in model.program.columns} == {
        *("x0", "x1"),
        *("y0_0", "y0_1", "y1_0", "y1_1"),
        *("z0_1", "z1_1"),
    }


@pytest.mark.parametrize("method", ["ilp", "ilp-paper"])
def test_the_solver_s_word_is_called_floating_point(method):
    found = rpl.solve(rpl.loads(TWO_NODES), "upwards", method=method)
    assert (found.status, found.cost, found.basis) == ("optimal", 5, "floating-point")


def test_a_client_that_no_node_can_serve_is_an_exact_proof():
    result = rpl.solve(rpl.loads("node a capacity=1 { client c requests=2 }"), "upwards", method="ilp")
    assert (result.status, result.basis) == ("infeasible", "exact")


def test_the_paper_s_program_refuses_an_extension_by_name():
    with pytest.raises(rpl.Unsupported, match=r"pinned.*ilp"):
        rpl.solve(rpl.loads("node a capacity=1 pinned=true"), method="ilp-paper")


def test_a_program_over_the_limit_is_not_built(monkeypatch, caplog):
    monkeypatch.setattr(program, "MOST_COEFFICIENTS", 5)
    assert rpl.solve(rpl.loads(TWO_NODES), "upwards", method="ilp-paper").status == "unknown"
    assert "limit" in caplog.text
