"""`power`, through every method, the checker, `assess`, `explain`, import and export."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_dsl.checker.proof import proven_bound
from replica_solvers.model import UNLIMITED, Node
from tests.cli.command_line import rpl as command
from tests.exhaustive import optimum
from tests.ilp.helpers import answer, one_solver_process, proved  # noqa: F401
from tests.strategies import EXTENSIONS, LIMITS, SITES, instances, policies

SITE = """policy multiple
server hot capacity=10 cost=3 power=7.5
server cool capacity=6 cost=4 power=2
node a slots=3 power=%s installed.hot=1 requests=16
"""


@st.composite
def with_power(draw, features):
    instance = draw(instances(features, most_nodes=3, most_clients=4).filter(lambda each: each.servers))
    servers = tuple(server._replace(power=draw(st.integers(0, 4))) for server in instance.servers)
    vertices = (replace(v, power=draw(st.integers(1, 7))) if isinstance(v, Node) else v for v in instance.vertices)
    return replace(instance, servers=servers, vertices=tuple(vertices))


@pytest.mark.parametrize("method", ["auto", "ilp", "z3"])
@given(with_power((*LIMITS, *SITES, *EXTENSIONS)), policies)
def test_each_method_finds_the_optimum(method, instance, policy):
    assert answer(rpl.solve(instance, policy, method=method)) == proved(optimum(instance, policy))


@given(with_power((*LIMITS, *SITES)), policies)
def test_the_front_proof_gives_the_optimum(instance, policy):
    proof, least = (
        json.loads(rpl.certify(instance, policy, proof="fronts").to_json())["proof"],
        optimum(instance, policy),
    )
    assert proven_bound(instance, policy, proof) == (UNLIMITED if least is None else least)


@pytest.mark.parametrize(("power", "cost"), [("unlimited", 3), (9.5, 4), (9.4, 12), (5, None)])
def test_installed_servers_draw_power_too(power, cost):
    assert rpl.solve(rpl.loads(SITE % power)).cost == cost


def test_a_plan_that_draws_too_much_does_not_work():
    found = rpl.assess(rpl.loads(SITE % 9.5), rpl.solve(rpl.loads(SITE % 15)))
    assert [each.message for each in found.violations] == ["the servers of a draw 15, over its power of 9.5"]


def test_explain_offers_the_least_power():
    assert ("a", "power", 6) in [
        (each.vertex, each.key, each.value) for each in rpl.explain(rpl.loads(SITE % 5)).repairs
    ]


@pytest.mark.parametrize("form", ["json", "graphml", "csv"])
def test_export_and_import_keep_it(tmp_path, form):
    command("export", "-", "--output", path := tmp_path / f"site.{form}", stdin=SITE % 9.4)
    assert rpl.loads(command("import", path).stdout) == rpl.loads(SITE % 9.4)


def test_a_price_list_gives_it(tmp_path):
    (path := tmp_path / "servers.csv").write_text("Server,Capacity,Cost,Power (W)\nhot,10,3,450\n")
    assert "server hot capacity=10 cost=3 power=450" in command("import", "--servers", path).stdout


def test_power_that_limits_nothing_gets_a_warning():
    text = "server s capacity=1 cost=1 power=1 node a capacity=1 power=1 { node b slots=1 requests=1 }"
    assert "its power limits nothing" in command("check", "-", stdin=text).stderr
