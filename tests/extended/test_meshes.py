"""`auto`, `ilp` and the branch and bound on sites, on meshes, against exhaustive search."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.branches.proof import bound_by_branches
from replica_solvers import kernels
from replica_solvers.control.clock import Options
from replica_solvers.lagrangian.sites.branching import Branching
from replica_solvers.lagrangian.sites.facilities import facilities_of, suits
from replica_solvers.lagrangian.sites.neighbourhoods import Neighbourhood
from replica_solvers.model import Basis, Policy, Status
from replica_solvers.problem.design import Candidate
from replica_solvers.problem.evaluation import evaluate
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.plan import Plan, Share
from tests.checker.branch_proofs import ONE_OBJECT, branched
from tests.exhaustive import optimum
from tests.ilp.helpers import one_solver_process  # noqa: F401
from tests.strategies import DESIGNS, EXTENSIONS, LIMITS, SITES, instances, policies, random_instance


def by_branching(instance, policy, **tuned):
    """Without the integer program, and with the bound that the checker derives from its proof."""
    result = branched(instance, policy, **tuned)
    if result.proof:
        claimed = math.inf if result.status is Status.INFEASIBLE else result.lower_bound
        assert bound_by_branches(instance, result.policy, result.proof) >= claimed
    return result


def towns(seed, count, settings="", links=""):
    rng = random.Random(seed)
    lines = [f"reach anywhere minimize storage=1 read=0.2 {settings}", "default node slots=2 qos=9"]
    lines += ["server small capacity=20 cost=14", "server large capacity=50 cost=27"]
    for town in range(count):
        ends = [f"t{other} latency={rng.randint(1, 4)} {links}" for other in range(max(0, town - 2), town)]
        own = f"requests={rng.randint(3, 30)} setup={rng.randint(10, 30)}"
        lines.append(f"node t{town} {own}" + "".join(f" parent={end}" for end in ends[:1]))
        lines += [f"link t{town} to={end}" for end in ends[1:]]
    return rpl.loads("\n".join(lines))


@pytest.mark.parametrize("method", [pytest.param("auto", marks=pytest.mark.slow), "ilp"])
@given(instances(("mesh", *LIMITS, *EXTENSIONS, *SITES, *DESIGNS), most_nodes=3, most_clients=3), policies)
def test_the_answer_is_the_optimum(method, instance, policy):
    result, least = solve_checked(instance, policy, method, Options()), optimum(instance, policy)
    assert (result.status, result.cost) == (Status.INFEASIBLE if least is None else Status.OPTIMAL, least)


@given(instances((*ONE_OBJECT, "survive"), most_nodes=4, most_clients=3), policies, st.sampled_from([6, 1000]))
def test_branching_alone_encloses_the_optimum(instance, policy, routes):
    result, least = by_branching(instance, policy, most_listed_routes=routes), optimum(instance, policy)
    if least is None:
        assert result.cost is None
    else:
        assert result.status is not Status.INFEASIBLE
        assert (result.lower_bound or 0) <= least <= (math.inf if result.cost is None else result.cost)


@pytest.mark.parametrize("policy", Policy)
def test_branching_alone_settles_what_has_no_limited_link(policy):
    for seed in range(25):
        instance = random_instance(seed, ("mesh", "qos", "read", "pinned", "slots"), most_nodes=4, most_clients=3)
        if suits(lower(instance)):
            result, least = by_branching(instance, policy), optimum(instance, policy)
            assert (result.status, result.cost) == (Status.INFEASIBLE if least is None else Status.OPTIMAL, least), seed


@pytest.mark.parametrize(
    ("policy", "settings", "links"),
    [
        *((policy, "", "") for policy in Policy),
        ("upwards", "", "bandwidth=30"),
        ("multiple", "budget storage=190", ""),
        pytest.param("multiple", "survive site qos=false", "", marks=pytest.mark.slow),
    ],
)
def test_branching_proves_the_optimum_of_the_integer_program(policy, settings, links):
    instance = towns(1, 9, settings, links)
    result = by_branching(instance, policy, root_steps=200)
    assert (result.status, result.cost) == (Status.OPTIMAL, rpl.solve(instance, policy, method="ilp").cost)


@pytest.mark.parametrize("policy", Policy)
def test_a_neighbourhood_leaves_the_other_sites_valid(policy):
    problem = lower(towns(2, 30, links="bandwidth=40"))
    facilities = facilities_of(problem, policy, lambda: None)
    at_home = facilities.placed(facilities.first_route[:-1], facilities.steps)
    joined, _ = Neighbourhood(facilities, at_home, np.arange(5)).improved(lambda: None)
    shares = list(map(Share, facilities.demand[joined.routes], facilities.node[joined.routes], joined.steps.tolist()))
    cost = evaluate(problem, policy, Candidate.of(problem, [Plan.serving(problem.tree, shares)]))
    assert cost == joined.cost < at_home.cost


@pytest.mark.slow
@pytest.mark.skipif(kernels.description() != "compiled", reason="needs both forms")
@pytest.mark.parametrize("policy", Policy)
def test_both_forms_of_the_kernel_take_the_same_steps(policy, monkeypatch):
    instance = towns(3, 10, links="bandwidth=30")
    compiled = by_branching(instance, policy).proof
    monkeypatch.setenv("RPL_PLAIN", "1")
    assert by_branching(instance, policy).proof == compiled


@pytest.mark.parametrize("policy", ["closest", "multiple"])
def test_a_placement_is_enlarged_until_it_survives_within_the_qos(policy):
    problem = lower(towns(4, 14, "survive site"))
    facilities, found = facilities_of(problem, Policy(policy), lambda: None), []
    Branching(facilities, facilities.ceiling, lambda flows: not found.append(flows), lambda: None).dive()
    sites = np.flatnonzero(found[-1].options > facilities.first_option[:-1])
    assert np.bincount(facilities.demand[np.isin(facilities.node, sites)]).min() >= 2
    assert len(sites) < 14


def test_a_failover_moves_only_the_requests_of_the_lost_site():
    placement = by_branching(towns(1, 9, "survive site qos=false"), "multiple").placement
    assert placement.failovers
    for failover in placement.failovers:
        displaced = {row.client for row in placement.assignment if row.node == failover.node}
        assert {row.client for row in failover.assignment} == displaced


@pytest.mark.parametrize("policy", Policy)
def test_the_best_two_sites_of_a_ring_are_opposite(policy):
    towns = "".join(f"node t{each} capacity=99 cost=0 requests=1 latency=1 {{" for each in range(8)) + "}" * 8
    ring = rpl.loads(f"reach anywhere minimize read=1 budget sites=2 {towns} link t7 to=t0 latency=1")
    result = by_branching(ring, policy)
    assert (result.status, result.basis, result.cost) == (Status.OPTIMAL, Basis.EXACT, 8)


def test_a_read_weight_beyond_64_bits_is_no_fault_where_all_is_at_distance_0():
    nodes = "node a capacity=5 cost=0.000000001 requests=1 { node b capacity=5 cost=1 latency=0 requests=2 }"
    result = rpl.solve(rpl.loads(f"reach anywhere minimize storage=1 read=1000000000000 {nodes}"))
    assert (result.status, result.cost) == (Status.OPTIMAL, Fraction(1, 10**9))


def test_rounding_does_not_keep_the_local_search_going_for_ever():
    instance = rpl.loads("""
        reach anywhere minimize read=1 budget sites=3
        default node slots=2 qos=6.42
        server s capacity=1791571801210 cost=11645156
        server l capacity=5976775022852 cost=21979711
        node a requests=844036760595
        node b requests=2272548159828 parent=a latency=0.82 bandwidth=2609473821047
        node c requests=2463975458801 parent=a latency=2.933 bandwidth=2165220115306
        node d requests=2527958708472 parent=b latency=2.43 bandwidth=3317449279886
        link c to=b latency=0.027 bandwidth=1968108797618
        link d to=c latency=1.114 bandwidth=2188956593491""")
    facilities, ticks = facilities_of(lower(instance), Policy.MULTIPLE, lambda: None), iter(range(200))
    branching = Branching(facilities, facilities.ceiling, lambda _: True, lambda: next(ticks))
    branching.dive(1, first_steps=5)
    branching.start_again()
    branching.dive(1, first_steps=100)  # runs out of ticks if moves go round in a circle
    assert branching.to_beat < facilities.ceiling
