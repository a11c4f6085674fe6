"""`--then read`."""

from dataclasses import replace

import pytest
from hypothesis import assume, given

import replica_dsl as rpl
from replica_dsl.checker.cost import cost_terms
from replica_solvers.model import Objective
from tests.cli.command_line import rpl as command
from tests.exhaustive import optimum
from tests.strategies import LIMITS, SITES, instances, policies

TIE = "node far capacity=9 cost=5 { node near capacity=9 cost=5 { node home capacity=9 cost=5.01 requests=1 } }"


@given(instances(LIMITS + SITES, most_nodes=4, most_clients=4), policies)
def test_the_cost_stays_and_the_distance_is_the_least_at_that_cost(instance, policy):
    assume((least := optimum(instance, policy)) is not None and instance.objective == Objective())
    result = rpl.solve(instance, policy, then="read")
    distance = cost_terms(replace(instance, objective=Objective(0, 1)), result.placement).read
    assert (result.status, result.cost) == ("optimal", least)
    assert 10**6 * least + distance == optimum(replace(instance, objective=Objective(10**6, 1)), policy)


def test_the_command_takes_the_nearer_of_two_equal_sites_and_says_so():
    shown = command("solve", "-", "--then", "read", stdin=TIE).stdout
    assert ("● near " in shown, "cost 5," in shown, "--then read" in shown) == (True, True, True)


def test_any_other_word_is_refused():
    with pytest.raises(rpl.InputError, match='may be "read"'):
        rpl.solve(rpl.loads(TIE), then="write")
