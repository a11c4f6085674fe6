"""What one round hands to the next, exact subtrees and outside bounds, and the outcomes that a step passes over."""

import random
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from replica_dsl import solve
from replica_dsl.checker.pending import no_harder
from replica_dsl.checker.proof import proven_bound
from replica_dsl.solving import solve_checked
from replica_solvers.clock import Options
from replica_solvers.fronts import engine, relaxed, schedule, unbeaten
from replica_solvers.fronts.outside import Line, Stairs
from replica_solvers.fronts.pending import rides_with, tidy
from replica_solvers.fronts.sweep import Guide, sweep
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Policy, Status
from tests.fronts.cramped import solve_cramped


def tight_tree(seed):
    """A deep tree whose clients need most of its capacity. An odd seed gives it deadlines."""
    rng = random.Random(seed)
    count, sizes = rng.randint(4, 7), [rng.randint(3, 12) for _ in range(rng.randint(6, 10))]
    typical = max(12, sum(sizes) * 8 // (5 * count))
    nodes = [
        Node(
            name=f"n{i}",
            parent=f"n{max(0, i - rng.randint(1, 2))}" if i else None,
            capacity=(capacity := rng.randint(typical * 2 // 3, typical * 3 // 2)),
            cost=capacity + rng.randint(0, 2),
        )
        for i in range(count)
    ]
    reach = [UNLIMITED, 3, 4] if seed % 2 else [UNLIMITED]
    clients = [
        Client(name=f"c{i}", parent=rng.choice(nodes[-3:]).name, requests=size, qos=rng.choice(reach))
        for i, size in enumerate(sizes)
    ]
    return Instance((*nodes, *clients))


def site_and_optimum(instance, monkeypatch):
    """The engine's view of the instance under Upwards, and the cost of its best placement in the engine's units."""
    engines, rounds = [], engine.Engine.rounds
    with monkeypatch.context() as patch:
        patch.setattr(engine.Engine, "rounds", lambda self: engines.append(self) or rounds(self))
        result = solve(instance, "upwards", method="fronts")
    return engines[0].site, None if result.cost is None else engines[0].cost


@pytest.mark.parametrize("beams", [True, False], ids=["beams", "no-beams"])
def test_every_chain_of_pruned_rounds_is_a_proof(beams, monkeypatch):
    cases = [(instance, solve(instance, "upwards").cost) for instance in map(tight_tree, range(60))]
    monkeypatch.setattr(engine.Engine, "_gap_is_wide", lambda _: False)
    if not beams:  # then the pruned rounds must find the placement too
        monkeypatch.setattr(engine.Engine, "_narrow", lambda *_: None)
    chains = 0
    for (instance, best), plain_width in product(cases, [1, 1000]):
        result = solve_cramped(instance, Policy.UPWARDS, plain_width=plain_width)
        assert (result.status, result.cost) == (Status.INFEASIBLE if best is None else Status.OPTIMAL, best)
        assert proven_bound(instance, Policy.UPWARDS, result.proof) == (best or UNLIMITED)
        chains += len(result.proof["objects"][0].get("rounds", ())) > 2
    assert chains >= 10


@pytest.mark.parametrize("choices", [1, 2])
def test_a_replica_with_too_many_subsets_to_list_still_gives_a_true_bound(choices, monkeypatch):
    cases = [(instance, solve(instance, "upwards").cost) for instance in map(tight_tree, range(120))]
    roomy = schedule.relaxed
    monkeypatch.setattr(schedule, "relaxed", lambda *given: replace(roomy(*given), width=2, few_parts=1, most_whole=10))
    monkeypatch.setattr(relaxed, "CHOICES_PER_SHAPE", choices)
    monkeypatch.setattr(engine.Engine, "_narrow", lambda *_: None)
    for instance, best in cases:
        result = solve_checked(instance, Policy.UPWARDS, "fronts", Options(certify=True, effort=3))
        assert proven_bound(instance, Policy.UPWARDS, result.proof) <= (best or UNLIMITED)


def test_a_subtree_counts_as_exact_only_if_nothing_in_it_was_lost(monkeypatch):
    reused = lost = 0
    for seed in range(40):
        site, best = site_and_optimum(tight_tree(seed), monkeypatch)
        sieve, guide = schedule.relaxed(site, 0, None, False, lambda: None), Guide(site.order, {}, {})
        whole = sweep(replace(sieve, exact_width=10**6, few_parts=10), guide)
        assert whole.optimum == best
        for exact_width, few_parts in [(2, 10), (8, 10), (10**6, 1), (10**6, 3)]:
            round_ = sweep(replace(sieve, exact_width=exact_width, few_parts=few_parts), guide)
            assert all(
                list(shelf) == list(whole.exact[node]) for node, shelf in round_.exact.items() if node in whole.exact
            )
            reused += len(round_.exact)
            lost += len(round_.listed) - len(round_.exact)
        assert not sweep(replace(sieve, target=site.never), guide).exact
    assert min(reused, lost) > 100


@st.composite
def stairs(draw):
    totals = sorted(draw(st.sets(st.integers(0, 12), min_size=1, max_size=5)))
    return Stairs(totals, sorted(draw(st.integers(-5, 20)) for _ in totals))


@given(stairs(), stairs())
def test_a_raised_bound_is_the_larger_at_every_total(first, second):
    both = first.raised_to(second)
    assert all(both.at(total) == max(first.at(total), second.at(total)) for total in range(14))


@given(stairs() | st.builds(Line, st.integers(-20, 20), st.integers(0, 5), st.integers(1, 4)), st.integers(0, 14))
def test_the_last_total_below_a_ceiling_is_that_of_the_last_promising_pair(outside, limit):
    for ceiling in range(-6, 22):
        below = [total for total in range(limit + 1) if outside.at(total) < ceiling]
        assert list(range(outside.last_below(ceiling, limit) + 1)) == below


def random_shape(rng):
    amounts = [rng.randint(1, 6) for _ in range(rng.randint(1, 4))]
    return tidy([(amount, rng.choice([0, 0, 5, 9]), amount) for amount in amounts], rng.randint(0, 4))


def test_the_engine_and_the_checker_agree_on_which_shape_is_easier():
    rng = random.Random(0)
    shapes = [random_shape(rng) for _ in range(120)]
    assert all(rides_with(first, second) == no_harder(first, second) for first, second in product(shapes, shapes))


@pytest.mark.parametrize("lanes", [1, unbeaten.MOST_LANES])
def test_signatures_change_nothing_about_which_shapes_are_kept(lanes, monkeypatch):
    monkeypatch.setattr(unbeaten, "MOST_LANES", lanes)
    rng = random.Random(1)
    for _ in range(40):
        front = [(rng.randint(24, 27), rng.randint(0, 3), [random_shape(rng) for _ in range(4)]) for _ in range(8)]
        collector, kept = unbeaten.Unbeaten([front], 27), []
        for total, cost, shapes in front:
            before = len(kept)
            for shape in shapes:
                if not any(t <= total and c <= cost and no_harder(other, shape) for t, c, other in kept):
                    kept.append((total, cost, shape))
            assert list(collector.among(total, cost, shapes)) == [shape for _, _, shape in kept[before:]]
