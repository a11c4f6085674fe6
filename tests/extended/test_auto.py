"""The method `auto` on the extensions."""

import re
import runpy
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_solvers.control.clock import Options
from replica_solvers.model import ObjectType, Policy, features_of
from replica_solvers.problem.search import Search
from tests.exhaustive import optimum
from tests.ilp.helpers import answer, one_solver_process, proved, widened  # noqa: F401
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, instances, policies
from tests.tuning import tuned

ROOT = Path(__file__).parents[2]
BY_HAND = re.findall(r"```rpl\n(policy .*?)```", (ROOT / "docs" / "language.md").read_text("utf-8"), re.DOTALL)[0]


@examples(1)
@given(instances(LIMITS + EXTENSIONS), policies)
def test_it_finds_the_optimum_with_every_extension(instance, policy):
    assert answer(rpl.solve(instance, policy)) == proved(optimum(instance, policy))


@examples(0.25)
@given(instances(LIMITS + EXTENSIONS), st.sampled_from(["closest", "upwards"]))
def test_it_finds_the_optimum_on_wide_numbers(narrow, policy):
    instance = widened(narrow, 10**12)
    assert answer(rpl.solve(instance, policy)) == proved(optimum(instance, policy))


@examples(0.25)
@given(instances(("write", "pinned"), most_nodes=7), policies)
def test_the_steiner_tree_may_stand_in_for_the_spanning_tree(instance, policy):
    with tuned(most_spanning_pairs=0):
        assert answer(rpl.solve(instance, policy)) == proved(optimum(instance, policy))


@examples(0.25)
@given(instances(), policies, st.sampled_from(["auto", "ilp"]))
def test_one_object_with_the_default_weights_is_the_plain_file(instance, policy, method):
    plain = rpl.solve(instance, policy, method=method)
    named = rpl.solve(replace(instance, objects=(ObjectType("film"),)), policy, method=method)
    assert (answer(named), named.basis) == (answer(plain), plain.basis)
    assert [share._replace(object=None) for share in named.assignment] == list(plain.assignment)


def test_objects_that_do_not_compete_are_solved_exactly():
    result = rpl.solve(rpl.loads("object a object b node n capacity=9 cost=5 { node m capacity=9 cost=2 requests=4 }"))
    assert (result.status, result.cost, result.basis) == ("optimal", 4, "exact")


def test_a_plain_file_loads_nothing_of_the_integer_programs():
    script = "import sys, replica_dsl as r; r.solve(r.loads('node a capacity=1 requests=1')); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "replica_solvers.methods.auto" in modules
    assert not {"pulp", "highspy", "z3", "replica_solvers.mip"} & set(modules)


@pytest.mark.parametrize("method", ["auto", "ilp"])
@pytest.mark.parametrize(
    ("policy", "updates", "terms", "idle_hub"),
    [
        ("closest", "mst", (37, 15, 18), True),
        ("upwards", "mst", (37, 15, 18), True),
        ("multiple", "mst", (42, 5, 18), True),
        ("upwards", "steiner", (35, 15, 18), False),
    ],
)
def test_the_case_that_the_manual_works_by_hand(method, policy, updates, terms, idle_hub):
    result = rpl.solve(rpl.loads(BY_HAND.replace("=mst", f"={updates}")), policy, method=method)
    assert answer(result) == ("optimal", sum(terms))
    assert (result.terms.storage, result.terms.read, result.terms.write) == terms
    assert (("hub", 0, "news") in result.replicas) == idle_hub


def test_the_video_catalogue_uses_everything_and_is_what_its_script_writes():
    text = runpy.run_path(str(ROOT / "examples" / "video_catalogue.py"))["network_text"]()
    assert text == (ROOT / "examples" / "video-catalogue.rpl").read_text("utf-8")
    assert {feature.value for feature in features_of(rpl.loads(text))} == {*LIMITS, *EXTENSIONS}


def test_the_greedy_placement_comes_first_however_little_time_there_is():
    instance = rpl.generate(size=60, objects=40, capacity=100_000, policy="multiple")
    assert rpl.solve(instance, time_limit=0).status in ("feasible", "optimal")


def test_no_time_is_kept_back_until_there_is_a_placement_and_then_little():
    search = Search(rpl.generate(size=60, objects=40, capacity=100_000), Policy.MULTIPLE, Options(time_limit=60))
    assert search.clock.seconds == 60
    with tuned(finishing_seconds_per_demand=1):
        search.offer_at(10**9, list)
    assert search.clock.seconds == 54
