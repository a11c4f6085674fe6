from fractions import Fraction

import pytest

import replica_dsl as rpl
from replica_dsl.questions.comparing import price_of_resilience
from replica_solvers.control.clock import Clock

NETWORK = "node paris capacity=50 cost=8 { node lyon capacity=20 cost=4 requests=10 }"


def test_the_price_is_what_the_spare_site_costs():
    price = price_of_resilience(rpl.solve(rpl.loads(NETWORK), survive="site"), Clock(60))
    assert (price, price.part) == ((4, 8, True), Fraction(2))


@pytest.mark.parametrize("text", [NETWORK, "survive site node paris capacity=5 requests=1"])
def test_there_is_none_without_a_failure_or_without_a_placement(text):
    assert price_of_resilience(rpl.solve(rpl.loads(text)), Clock(60)) is None
