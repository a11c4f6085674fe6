"""What one round hands to the next, exact subtrees and completion bounds, and the outcomes that a step passes over."""

import random
from itertools import product
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from replica_dsl import solve
from replica_dsl.answers.checked import solve_checked
from replica_dsl.checker.proof import proven_bound
from replica_dsl.checker.residual import no_harder
from replica_solvers.control.clock import Options
from replica_solvers.control.parameters import Parameters
from replica_solvers.fronts import engine, schedule
from replica_solvers.fronts.kernel.dominance import DominanceIndex
from replica_solvers.fronts.kernel.parts import PartCode
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.fronts.settings import TreeSettings
from replica_solvers.model import UNLIMITED, Client, Instance, Node, Policy, Status
from replica_solvers.problem.lowering import lower
from tests.fronts.cramped import solve_cramped
from tests.fronts.forms import compiled, plain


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


def tree_and_optimum(instance):
    """The engine's view of the instance under Upwards, and the cost of its best placement in the engine's units."""
    problem, cost = lower(instance), solve(instance, "upwards", method="fronts").cost
    settings = TreeSettings(problem.tree, problem.choices(0), Policy.UPWARDS, Parameters(), lambda: None)
    return PreparedTree(settings), cost and cost // problem.cost_unit


@pytest.mark.parametrize("beams", [True, False], ids=["beams", "no-beams"])
def test_every_chain_of_pruned_rounds_is_a_proof(beams, monkeypatch):
    cases = [(instance, solve(instance, "upwards").cost) for instance in map(tight_tree, range(60))]
    monkeypatch.setattr(engine.Engine, "_gap_is_wide", lambda _: False)
    chains = 0
    for (instance, best), plain_width in product(cases, [1, 1000]):
        # With no beams, the pruned rounds must find the placement too.
        result = solve_cramped(instance, Policy.UPWARDS, plain_width=plain_width, beam_search=beams)
        assert (result.status, result.cost) == (Status.INFEASIBLE if best is None else Status.OPTIMAL, best)
        assert proven_bound(instance, Policy.UPWARDS, result.proof) == (best or UNLIMITED)
        chains += len(result.proof["objects"][0].get("rounds", ())) > 2
    assert chains >= 10


@pytest.mark.parametrize("fills", [1, 2])
def test_a_replica_with_too_many_subsets_to_list_still_gives_a_true_bound(fills):
    cases = [(instance, solve(instance, "upwards").cost) for instance in map(tight_tree, range(120))]
    for instance, best in cases:
        narrow = Parameters(
            unsplittable_width=1, few_parts=1, unsplittable_parts=10, fills_per_residual=fills, beam_search=False
        )
        result = solve_checked(instance, Policy.UPWARDS, "fronts", Options(certify=True, effort=3, parameters=narrow))
        assert proven_bound(instance, Policy.UPWARDS, result.proof) <= (best or UNLIMITED)


def test_a_subtree_counts_as_exact_only_if_nothing_in_it_was_lost():
    reused = lost = 0
    for seed in range(40):
        tree, best = tree_and_optimum(tight_tree(seed))

        def exact_fronts(exact_width, few_parts, target=None, tree=tree):
            tree.parameters = Parameters(exact_width=exact_width, few_parts=few_parts)
            label_filter = schedule.relaxation(tree, 0, target, False)
            round_ = tree.kernel.forward_pass(label_filter, tree.kernel.RoundCache(tree.arrays), tree.parameters)
            exact = filter(round_.is_exact, range(tree.nodes))
            return round_, {node: list(map(tree.arrays.code.written, round_.fronts_of(node))) for node in exact}

        round_, whole = exact_fronts(10**5, 10)
        assert round_.optimum() == best
        for exact_width, few_parts in [(2, 10), (8, 10), (10**5, 1), (10**5, 3)]:
            round_, exact = exact_fronts(exact_width, few_parts)
            assert all(fronts == whole[node] for node, fronts in exact.items() if node in whole)
            reused += len(exact)
            lost += tree.nodes - len(round_.unlisted()) - len(exact)
        assert not exact_fronts(64, 7, target=tree.ceiling)[1]
    assert min(reused, lost) > 100


@st.composite
def step_bounds(draw):
    totals = sorted(draw(st.sets(st.integers(0, 12), min_size=1, max_size=5)))
    return compiled.step_bound(totals, sorted(draw(st.integers(-5, 20)) for _ in totals))


@given(step_bounds(), step_bounds())
def test_a_raised_bound_is_the_larger_at_every_total(first, second):
    both = first.raised_to(second)
    assert all(both.at(total) == max(first.at(total), second.at(total)) for total in range(14))


@given(
    step_bounds()
    | st.builds(
        compiled.linear_bound, st.integers(-20, 20), st.integers(0, 5), st.integers(0, 2), st.just(0), st.just(0)
    ),
    st.integers(0, 14),
)
def test_the_last_total_below_a_ceiling_is_that_of_the_last_promising_label(completion, limit):
    for ceiling in range(-6, 22):
        below = [total for total in range(limit + 1) if completion.at(total) < ceiling]
        assert list(range(completion.last_below(ceiling, limit) + 1)) == below


DEADLINES = [0, 5, 9]
CODE = PartCode(DEADLINES, 24, 4)


def random_parts(rng):
    parts = [CODE.unsplittable(rng.randint(1, 6), rng.choice([0, 0, 1, 2])) for _ in range(rng.randint(1, 4))]
    parts.sort(reverse=True)
    CODE.relax(parts, rng.randint(0, 4))
    return parts


def checker_finds_no_harder(*both):
    return no_harder(
        *[[(CODE.amount(p) * (p > 0), DEADLINES[CODE.rank(p)], CODE.amount(p)) for p in parts] for parts in both]
    )


def test_the_engine_and_the_checker_agree_on_which_parts_are_easier():
    rng = random.Random(0)
    for first, second in product([random_parts(rng) for _ in range(120)], repeat=2):
        assert CODE.no_harder(first, second) == checker_finds_no_harder(first, second)


def test_a_label_is_kept_unless_the_checker_finds_it_dominated():
    rng = random.Random(1)
    for _ in range(40):
        index, kept = DominanceIndex(SimpleNamespace(code=CODE, meter=plain.Meter(int)), 48), []
        for total, cost in [(rng.randint(24, 27), rng.randint(0, 3)) for _ in range(8)]:
            index.begin_point(total, cost)
            for parts in [random_parts(rng) for _ in range(4)]:
                rivals = [other for less, cheaper, other in kept if less <= total and cheaper <= cost]
                is_new = not any(checker_finds_no_harder(other, parts) for other in rivals)
                assert index.offer(parts, 0) == is_new
                kept += [(total, cost, parts)] * is_new
