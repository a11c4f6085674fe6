"""Z3's encoding of meshes, against exhaustive search."""

from fractions import Fraction

import pytest
import z3

from replica_dsl import certify, loads, solve, verify
from replica_solvers.control.clock import Options
from replica_solvers.model import Policy
from replica_solvers.smt.export import smtlib
from replica_solvers.smt.solving import refute
from tests import exhaustive
from tests.strategies import DESIGNS, LIMITS, SITES, random_instance


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize("features", [("read", "service", "pinned", "object", "transit"), ("read", *SITES, *DESIGNS)])
def test_nothing_is_cheaper_than_the_optimum_and_it_is_reached(policy, features):
    for seed in range(12):
        instance = random_instance(seed, ["mesh", *LIMITS, *features], most_nodes=3, most_clients=2)
        best = exhaustive.optimum(instance, policy)
        assert refute(instance, policy, best, Options()) is True, seed
        assert best is None or refute(instance, policy, best + Fraction(1, 1000), Options()) is False, seed


@pytest.mark.parametrize(("cheaper_than", "answer"), [(7, z3.unsat), (8, z3.sat)])
def test_the_export_pays_a_link_once_for_both_directions(cheaper_than, answer):
    mesh = loads("""reach anywhere object x object y
    node top capacity=0 { node a capacity=9 cost.x=1 cost.y=99 requests.y=3
    node b capacity=9 cost.x=99 cost.y=0 requests.x=2 }
    link a to=b transit=2""")  # fmt: skip
    solver = z3.Solver()
    solver.from_string(smtlib(mesh, Policy.CLOSEST, cheaper_than))
    assert solver.check() == answer


@pytest.mark.parametrize("policy", Policy)
def test_the_method_finds_the_optimum_and_its_proof_is_accepted(policy):
    for seed in range(20, 30):
        instance = random_instance(seed, ["mesh", "read", *LIMITS, *DESIGNS], most_nodes=3, most_clients=2)
        best = exhaustive.optimum(instance, policy)
        assert solve(instance, policy, method="z3").cost == best, seed
        verdict = verify(instance, certify(instance, policy, proof="z3"))
        assert verdict.status == ("infeasible" if best is None else "optimal"), seed
