"""Whoever does not list a feature refuses it, so that a new key can never be passed over."""

import pytest

import replica_dsl as rpl
from replica_dsl.checker.multipliers import bound_by_multipliers
from replica_dsl.checker.placement import violations
from replica_dsl.checker.proof import proven_bound
from replica_solvers.control.clock import Options
from replica_solvers.methods import table as methods
from replica_solvers.methods.bounds import lower_bounds
from replica_solvers.mip import program_text
from replica_solvers.model import Feature, Placement, Policy, Unsupported, features, features_of, keys
from replica_solvers.problem.lowering import CONSTRUCT_OF, lower
from replica_solvers.smt import refute, smtlib

USERS = {
    "placement checker": lambda instance: violations(instance, Policy.MULTIPLE, Placement((), ())),
    "front proof checker": lambda instance: proven_bound(instance, Policy.MULTIPLE, {}),
    "multiplier checker": lambda instance: bound_by_multipliers(instance, {}),
    "lp file": lambda instance: program_text(instance, Policy.MULTIPLE, "lp"),
    "smt-lib file": lambda instance: smtlib(instance, Policy.MULTIPLE, None),
    "z3 proof": lambda instance: refute(instance, Policy.MULTIPLE, None, Options()),
    "bounds": lambda instance: next(lower_bounds(instance, Options())),
}


@pytest.fixture
def made_up(monkeypatch):
    """An instance that uses a feature which has a row in the table of keys, and nothing else."""
    rows = [
        key._replace(feature="teleport") if key.name == "latency" and "node" in key.statements else key
        for key in keys.KEYS
    ]
    monkeypatch.setattr(features, "KEYS", rows)
    return rpl.loads("node a capacity=5 { client c requests=1 latency=2 }")


@pytest.mark.parametrize("method", methods.METHODS)
def test_every_method_refuses_a_made_up_feature(made_up, method):
    with pytest.raises(Unsupported, match=f"{method} cannot honour teleport$"):
        rpl.solve(made_up, "multiple", method=method)


@pytest.mark.parametrize("user", USERS)
def test_every_checker_and_encoding_refuses_a_made_up_feature(made_up, user):
    with pytest.raises(Unsupported, match="cannot honour teleport"):
        USERS[user](made_up)


def test_a_made_up_feature_is_not_lowered(made_up):
    assert features_of(made_up) == {"teleport"}
    with pytest.raises(Unsupported, match="cannot honour teleport"):
        lower(made_up)


def test_every_real_feature_has_an_exact_method():
    assert all(
        methods.METHODS[name].supports >= {CONSTRUCT_OF[each] for each in Feature} for name in ("auto", "ilp", "z3")
    )


@pytest.mark.parametrize("method", ["mb", "three-pass", "ilp-paper"])
def test_the_paper_s_methods_refuse_servers_and_budgets_by_name(method):
    instance = rpl.loads("server s capacity=5 cost=1 budget sites=1 node a slots=1 setup=1 requests=1")
    with pytest.raises(Unsupported, match="cannot honour budget, server, setup, slots"):
        rpl.solve(instance, "multiple", method=method)
