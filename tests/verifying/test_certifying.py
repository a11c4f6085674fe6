import math
import time
from dataclasses import replace
from itertools import count

import pytest
from hypothesis import given

import replica_dsl as rpl
from replica_dsl.verifying import certifying, judging
from replica_solvers.control.clock import Clock
from replica_solvers.model import Basis, Status
from tests.cli.command_line import TUTORIAL
from tests.exhaustive import optimum
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, instances, policies

INSTANCE = rpl.loads("node r capacity=9 { node s capacity=5 { client a requests=4 } }")


def assert_proves_the_optimum(instance, policy, proof):
    certificate, best = rpl.certify(instance, policy, proof=proof), optimum(instance, policy)
    verdict = rpl.verify(instance, certificate.to_json())
    assert verdict
    expected = ("infeasible" if best is None else "optimal", best, best)
    assert (verdict.status, verdict.cost, verdict.lower_bound) == expected
    assert (certificate.status, certificate.cost, certificate.lower_bound) == expected
    assert proof in ("auto", *verdict.proofs)


@examples(0.5)
@given(instances(), policies)
def test_fronts_prove_the_optimum(instance, policy):
    assert_proves_the_optimum(instance, policy, "fronts")


@examples(0.08)
@given(instances(), policies)
def test_z3_proves_the_optimum(instance, policy):
    assert_proves_the_optimum(instance, policy, "z3")


@examples(0.1)
@given(instances(LIMITS + EXTENSIONS), policies)
def test_auto_proves_the_optimum_with_extensions(instance, policy):
    assert_proves_the_optimum(instance, policy, "auto")


def test_a_certificate_claims_no_more_than_its_proof():
    instance = rpl.loads("""minimize storage=1 write=1
        node r capacity=1 writes=1 { node s capacity=1 requests=1  node t capacity=1 requests=1 }""")
    by_fronts = rpl.certify(instance, proof="fronts")
    assert (by_fronts.status, by_fronts.lower_bound) == ("feasible", 2)
    assert rpl.verify(instance, by_fronts)
    by_both = rpl.certify(instance)
    assert (by_both.status, by_both.cost, by_both.proof) == ("optimal", 3, {"kind": "z3"})


def test_a_floating_point_solvers_word_is_not_certified():
    dearer = rpl.solve(INSTANCE, method="ctda")
    boast = replace(dearer, status=Status.OPTIMAL, lower_bound=dearer.cost, basis=Basis.FLOATING_POINT)
    certificate = certifying.certificate_of(boast, Clock(10))
    assert (certificate.status, certificate.cost, certificate.lower_bound) == ("feasible", 9, 5)
    assert rpl.verify(INSTANCE, certificate)


@pytest.mark.parametrize("policy", rpl.Policy)
def test_with_no_time_a_certificate_still_says_nothing_false(policy):
    certificate = rpl.certify(INSTANCE, policy, time_limit=0)
    assert (certificate.lower_bound or 0) <= 5 <= (certificate.cost or math.inf)
    assert certificate.status in ("unknown", "feasible") or certificate.cost == 5
    verdict = rpl.verify(INSTANCE, certificate)
    assert verdict or (verdict.undecided and certificate.status == "unknown")


@pytest.mark.parametrize("policy", rpl.Policy)
def test_wherever_time_runs_out_a_certificate_says_nothing_false(policy, monkeypatch):
    """Each reading of the clock takes a second, so a growing limit stops the work at one step after another."""
    instance = rpl.load(TUTORIAL)
    best, statuses = optimum(instance, policy), set()
    for readings in (int(1.5**power) for power in range(30)):
        with monkeypatch.context() as patched:
            patched.setattr(time, "monotonic", count(time.monotonic()).__next__)
            certificate = rpl.certify(instance, policy, proof="fronts", time_limit=readings)
        assert (certificate.lower_bound or 0) <= best <= (math.inf if certificate.cost is None else certificate.cost)
        assert certificate.status != "infeasible"
        assert certificate.status != "optimal" or certificate.cost == best
        assert rpl.verify(instance, certificate) or certificate.status == "unknown"
        statuses.add(certificate.status)
    assert {"unknown", "optimal"} <= statuses


def test_z3_contradicting_the_fronts_is_a_fault(monkeypatch):
    certified = certifying.solve_and_certify(INSTANCE, None, certifying.ProofKind.AUTO, Clock(10))
    monkeypatch.setattr(judging, "_z3_refutes", lambda *_: False)
    with pytest.raises(rpl.SolverFault, match="Z3 contradicts"):
        certifying.with_second_opinion(certified, Clock(10))


@pytest.mark.parametrize(("argument", "choices"), [("policy", "closest, upwards"), ("proof", "auto, fronts, z3")])
def test_a_misspelt_argument_is_refused_with_the_choices(argument, choices):
    with pytest.raises(rpl.InputError, match=choices):
        rpl.certify(INSTANCE, **{argument: "nearest"})
