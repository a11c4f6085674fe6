"""What `auto` offers for several objects before the integer program: a design and a bound from plainer problems."""

from unittest.mock import patch

from hypothesis import given

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_solvers.control.clock import Options
from replica_solvers.control.parameters import DEFAULTS
from replica_solvers.methods import cases
from replica_solvers.methods.auto import designs
from replica_solvers.model import Policy
from tests.exhaustive import optimum
from tests.ilp.helpers import one_solver_process  # noqa: F401
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, SITES, instances, policies


def without_the_program(instance, policy):
    with patch.object(cases, "solve", lambda _: None), patch.object(designs, "is_small", lambda _: False):
        return solve_checked(instance, Policy(policy), "auto", Options(parameters=DEFAULTS.tuned(vector_labels=False)))


@given(instances(LIMITS + EXTENSIONS + SITES + DESIGNS, most_nodes=3, most_clients=3), policies)
def test_the_design_and_the_bound_enclose_the_optimum(instance, policy):
    result, least = without_the_program(instance, policy), optimum(instance, policy)
    assert result.cost is None if least is None else result.lower_bound <= least <= (result.cost or least)


def test_the_peaks_give_the_design_and_the_busiest_scenario_the_bound():
    text = """scenario day scenario night object a share=0.5 object b share=0.5 server s capacity=10 cost=1
        node top capacity=0 {
        node office slots=9 requests=10 requests@day=40 node home slots=9 requests=10 requests@night=30 }"""
    result = without_the_program(rpl.loads(text), "multiple")
    assert (result.lower_bound, result.cost) == (5, 7)
