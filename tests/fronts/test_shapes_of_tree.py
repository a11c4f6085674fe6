"""Large and awkward trees, whose optima are known by another argument."""

import random
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.operators import one_service
from benchmarks.trees import KINDS, chain, tree
from replica_dsl import load, solve
from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.proof import proven_bound
from replica_solvers.control.clock import Options
from replica_solvers.control.parameters import Parameters
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Policy, Status


def proved(instance, policy):
    """The optimum, once the checker has accepted its proof."""
    result = solve_checked(instance, Policy(policy), "fronts", Options(certify=True, effort=12, time_limit=600))
    assert result.status is Status.OPTIMAL
    assert proven_bound(instance, Policy(policy), result.proof) == result.cost
    return result.cost


def path(length, **keys):
    return [Node(name=f"n{i}", parent=f"n{i - 1}" if i else None, **keys) for i in range(length)]


def clients(parent, sizes):
    return [Client(name=f"{parent}.{i}", parent=parent, requests=size) for i, size in enumerate(sizes)]


def star(items, **root):
    vertices = [Node(name="root", **root)]
    for index, (size, cost) in enumerate(items):
        vertices += [Node(name=f"n{index}", parent="root", capacity=size, cost=cost), *clients(f"n{index}", [size])]
    return Instance(tuple(vertices))


@pytest.mark.slow
def test_a_chain_100_000_deep():
    nodes = path(100_000, capacity=10, cost=3)
    result = solve(Instance((*nodes, *clients(nodes[-1].name, [7, 7]))), "multiple", time_limit=600)
    assert (result.status, result.cost) == (Status.OPTIMAL, 6)


@pytest.mark.parametrize(("policy", "replicas"), [("closest", 500), ("upwards", 500), ("multiple", 450)])
@pytest.mark.slow
def test_a_chain_with_demand_at_every_node(policy, replicas):
    assert proved(Instance(tuple(path(1500, capacity=10, cost=1, requests=3))), policy) == replicas


@pytest.mark.parametrize("policy", Policy)
def test_a_star_is_a_knapsack(policy):
    rng = random.Random(1)
    items = [(rng.randint(1, 100), rng.randint(1, 100)) for _ in range(250)]
    saved = [0] * 5001
    for size, cost in items:
        saved[size:] = [max(without, smaller + cost) for without, smaller in zip(saved[size:], saved, strict=False)]
    assert proved(star(items, capacity=5000, cost=0), policy) == sum(cost for _, cost in items) - saved[-1]


@pytest.mark.parametrize(
    ("policy", "capacity", "root_cost"),
    [("upwards", UNLIMITED, 100_000), ("closest", UNLIMITED, 200_000), ("multiple", 130_000, 100_000)],
)
@pytest.mark.slow
def test_a_dear_root_that_can_take_nearly_everything_is_all_or_nothing(policy, capacity, root_cost):
    rng = random.Random(2)
    items = [(rng.choice([40, 50, 60]), rng.randint(1, 100)) for _ in range(3000)]
    root_is_free = proved(star(items, capacity=capacity, cost=0), policy)
    expected = min(root_is_free + root_cost, sum(cost for _, cost in items))
    assert proved(star(items, capacity=capacity, cost=root_cost), policy) == expected


@pytest.mark.parametrize("seed", range(2))
def test_a_chain_is_bin_packing(seed):
    rng = random.Random(seed)
    sizes = []
    for _ in range(15):
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        sizes += [first, second, 1000 - first - second]
    assert proved(Instance((*path(20, capacity=1000, cost=1), *clients("n19", sizes))), "upwards") == 15


def test_numbers_past_64_bits_take_the_same_decisions():
    small = tree(400, policy="multiple")
    factor = 10**18
    large = [replace(v, requests=v.requests * factor) for v in small.clients]
    large += [replace(v, capacity=v.capacity * factor, cost=v.cost * factor + 1) for v in small.nodes]
    assert proved(Instance(tuple(large)), "multiple") // factor == proved(small, "multiple")


@pytest.mark.parametrize("policy", Policy)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_benchmark_trees_agree_with_the_integer_program(kind, policy):
    instance = tree(45, load=0.5, policy=policy, kind=kind)
    other = solve(instance, method="ilp")
    assert other.lower_bound <= proved(instance, policy) <= other.cost


@pytest.mark.parametrize("kind", ["mixed", "equal", "limits"])
def test_upwards_is_proved_at_400_vertices(kind):
    instance = tree(400, policy="upwards", kind=kind)
    assert proved(instance, "upwards") > proved(instance, "multiple")


def test_a_stopped_run_keeps_a_placement_and_a_proof_of_its_bound():
    instance, cancel, seen = tree(1000, policy="upwards"), threading.Event(), []

    def stop_at_first_bound(progress):
        seen.append(progress)
        if progress.lower_bound:
            cancel.set()

    options = Options(certify=True, cancel=cancel, on_progress=stop_at_first_bound)
    result = solve_checked(instance, None, "fronts", options)
    assert result.status is Status.FEASIBLE
    assert 0 < proven_bound(instance, Policy.UPWARDS, result.proof) == result.lower_bound < result.cost
    assert (seen[-1].cost, seen[-1].lower_bound) == (result.cost, result.lower_bound)


def test_a_gap_ends_the_search_early():
    result = solve(tree(1000, policy="upwards"), gap=0.1)
    assert result.status is Status.FEASIBLE
    assert 0 < result.gap <= 0.1


def test_no_time_still_gives_the_greedy_placement():
    assert solve(tree(400, policy="multiple"), time_limit=0).status is Status.FEASIBLE


def test_costs_of_very_different_sizes_do_not_keep_deadlines_from_being_proved():
    assert proved(load(Path(__file__).with_name("uneven-costs.rpl")), "upwards") == 599_629_297


@pytest.mark.slow
def test_a_tight_deep_tree_is_proved_under_upwards():
    instance = tree(400, seed=4, load=0.6, policy="upwards", kind="deep")
    assert proved(instance, "upwards") == 7457


def test_two_replicas_are_filled_exactly_with_large_unrelated_demands():
    rng = random.Random(3)
    halves = [[rng.randint(10**8, 10**9) for _ in range(12)] for _ in range(2)]
    nodes = [replace(node, capacity=sum(half)) for node, half in zip(path(2, capacity=0, cost=1), halves, strict=True)]
    assert proved(Instance((*nodes, *clients("n1", sorted(halves[0] + halves[1])))), "upwards") == 2


def test_a_long_chain_of_equal_nodes_is_proved_in_one_level():
    result = solve_checked(chain(5000, policy="upwards", equal=True), None, "fronts", Options(effort=1))
    assert (result.status, result.cost) == (Status.OPTIMAL, 1003)


def test_the_first_beam_does_not_put_off_more_than_a_long_spine_can_serve():
    instance = tree(4000, seed=2, policy="upwards", kind="deep")
    assert solve_checked(instance, None, "fronts", Options(effort=1, parameters=Parameters(pruning=False))).gap < 0.005


def test_upwards_with_qos_and_servers_starts_from_the_optimum_under_multiple():
    instance, rounds = one_service(1, regions=3, limits=True), []
    result = solve_checked(instance, Policy.UPWARDS, "fronts", Options(gap=0.005, certify=True, on_round=rounds.append))
    assert all(each.name.endswith("split") for each in rounds[2:-1])
    assert result.gap <= 0.005
    assert proven_bound(instance, Policy.UPWARDS, result.proof) == result.lower_bound
