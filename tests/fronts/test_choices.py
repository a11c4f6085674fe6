"""Long lists of choices, and lists that restrict a node."""

from contextlib import suppress

import pytest

from benchmarks.operators import price_list
from benchmarks.trees import tree
from replica_dsl import loads
from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.proof import proven_bound
from replica_solvers import fronts
from replica_solvers.control.clock import Options, Stopped
from replica_solvers.control.parameters import DEFAULTS, Parameters
from replica_solvers.model import Policy, Status
from replica_solvers.problem.lowered import NO_BUDGET
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.search import Search
from replica_solvers.problem.tree import NOTHING, Choice

CHAIN = lower(loads("node a capacity=100000 { node b capacity=100000 { node c capacity=100000 requests=70001 } }")).tree


def replicas(choices, policy):
    plan = fronts.best_plan(CHAIN, choices, NO_BUDGET, policy, DEFAULTS, lambda: None)
    return plan and sorted(plan.replicas)


def replica(cost, capacity=100_000):
    return Choice(capacity, cost, cost)


@pytest.mark.parametrize("policy", Policy)
def test_a_node_may_be_held_to_nothing_to_a_replica_or_to_neither(policy):
    cheap, dear = (NOTHING, replica(1)), (NOTHING, replica(5))
    assert replicas([cheap, dear, dear], policy) == [0]
    assert replicas([(NOTHING,), dear, (NOTHING,)], policy) == [1]
    assert replicas([(replica(5),), (NOTHING,), cheap], policy) == [0]
    assert replicas([cheap, (replica(5, capacity=9),), (NOTHING,)], policy) == (None if policy == "closest" else [0, 1])
    assert replicas([cheap, (), cheap], policy) is None


@pytest.mark.parametrize("policy", Policy)
def test_nodes_may_share_100_000_choices(policy):
    shared = (NOTHING, *(replica(1000 + 3 * capacity, capacity) for capacity in range(1, 100_001)))
    assert len(replicas([shared] * 3, policy)) == 1


@pytest.mark.parametrize("policy", [Policy.UPWARDS, Policy.MULTIPLE])
@pytest.mark.parametrize("read", [0, 1])
def test_thinned_choices_still_give_a_placement_and_a_proved_bound(policy, read):
    servers = "".join(f"server s{size} capacity={size} cost={round(100 * size**0.9)}\n" for size in (7, 11, 19, 31, 53))
    nodes = "".join(f"node n{i} parent=n{i - 1} slots=3 setup=99 requests={100 + 7 * i}\n" for i in range(1, 4))
    instance = loads(f"minimize storage=1 read={read}\n{servers}node n0 slots=6\n{nodes}")
    best = solve_checked(instance, policy, "fronts", Options())
    narrow = Options(certify=True, effort=1, parameters=Parameters(most_plain_outcomes=40, pruning=False))
    rough = solve_checked(instance, policy, "fronts", narrow)
    assert best.status is Status.OPTIMAL
    assert 0.7 * best.cost < proven_bound(instance, policy, rough.proof) == rough.lower_bound < best.cost <= rough.cost


@pytest.mark.parametrize("policy", Policy)
def test_a_placement_that_heeds_setup_and_a_bound_come_before_the_first_round(policy):
    instance, rounds = price_list(1, types=4, slots=4, chains=2, length=40), []
    result = solve_checked(instance, policy, "fronts", Options(gap=0.6, certify=True, on_round=rounds.append))
    assert (rounds[1].name, rounds[1].cost, rounds[1].lower_bound) == ("multipliers", result.cost, result.lower_bound)
    assert proven_bound(instance, policy, result.proof) == result.lower_bound
    assert len(result.placement.replicas) < 20


@pytest.mark.parametrize("ticks", [1, 2, 3, 5, 8, 13])
def test_a_tick_stops_a_round_midway_and_loses_nothing(ticks):
    search, left = (
        Search(tree(400, load=0.6, policy="upwards", kind="deep"), Policy.UPWARDS, Options()),
        iter(range(ticks)),
    )

    def tick():
        if next(left, None) is None:
            raise Stopped

    with suppress(Stopped):
        fronts.solve(search, tick)
    assert search.result("fronts").status is Status.FEASIBLE
