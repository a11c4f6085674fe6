"""The stages of `auto` one by one. Small problems are settled before most of them get a turn."""

from contextlib import closing, suppress
from itertools import islice

import pytest
from hypothesis import assume, given

import replica_dsl as rpl
from replica_solvers.control.clock import Options, Stopped
from replica_solvers.lagrangian.catalogue.arrays import Catalogue
from replica_solvers.lagrangian.catalogue.assignment import offer
from replica_solvers.lagrangian.catalogue.greedy import lowest_first
from replica_solvers.lagrangian.catalogue.levels import levels
from replica_solvers.methods.auto import improvement
from replica_solvers.methods.auto.neighbourhoods import improvements
from replica_solvers.methods.auto.object_by_object import object_by_object
from replica_solvers.methods.auto.rounding import Rounding
from replica_solvers.methods.auto.subproblem import Subproblem
from replica_solvers.mip import solver_process
from replica_solvers.mip.compact import Compact
from replica_solvers.mip.driver import Driver
from replica_solvers.model import Policy
from replica_solvers.problem.evaluation import evaluate
from replica_solvers.problem.search import Search
from tests.choices import choices
from tests.exhaustive import optimum
from tests.ilp.helpers import one_solver_process  # noqa: F401
from tests.profiles import examples
from tests.strategies import EXTENSIONS, LIMITS, SITES, instances, policies
from tests.tuning import tuned

extended = instances(LIMITS + EXTENSIONS + SITES, most_nodes=7)
COMPETING = """
object a object b
node root capacity=8 cost=1 { node x capacity=8 cost=5 requests=3  node y capacity=8 cost=9 requests=3 }
"""


def carry_on():
    pass


def started(instance, policy):
    search = Search(instance, policy, Options())
    offer(search, lowest_first(Catalogue(search.problem, carry_on), policy, carry_on))
    return search


def construct(search):
    with suppress(Stopped), tuned(catalogue_beam=False, first_steps=20, levels=3):
        object_by_object(search, search.clock, next(levels(search, Catalogue(search.problem, carry_on)), []))


def driver_for(policy):
    with solver_process() as process:  # the module's, which outlives this block
        return Driver(Compact, process, policy, None, carry_on)


@examples(0.5)
@given(extended, policies)
def test_the_construction_offers_only_what_holds(instance, policy):
    search = started(instance, policy)
    construct(search)
    assume(search.best)
    assert evaluate(search.problem, policy, search.best) == search.cost


def test_the_construction_gives_the_root_to_the_requests_that_save_most_by_it():
    search = started(rpl.loads(COMPETING), Policy.UPWARDS)
    assert search.cost == 28
    construct(search)
    assert search.cost == 12  # the first object alone would take it all, for 15


def test_a_stage_counts_its_steps_unless_its_time_is_up():
    search = started(rpl.loads(COMPETING), Policy.UPWARDS)
    assert list(search.clock.stage(1).progress(4)) == pytest.approx([0, 0.25, 0.5, 0.75], abs=0.1)
    assert list(search.clock.stage(0).progress(4)) == []


def test_the_construction_passes_by_a_node_that_is_too_slow():
    text = "node a capacity=9 cost=3 { node b capacity=9 cost=1 service=5 requests=2 qos=2 }"
    search = Search(rpl.loads(text), Policy.UPWARDS, Options())
    construct(search)
    assert search.cost == 3


@examples(0.4)
@given(extended, policies, choices())
def test_a_better_subproblem_is_a_better_placement_that_holds(instance, policy, rng):
    search = started(instance, policy)
    assume(search.best)
    freed = [[index for index in range(len(tree.demands)) if rng.random() < 0.6] for tree in search.problem.trees]
    subproblem = Subproblem(search.problem, policy, search.best.plans(), freed)
    assert evaluate(subproblem.problem, policy, subproblem.start) == subproblem.to_beat
    for finding in driver_for(policy).findings(subproblem.problem, subproblem.start, search.clock.deadline):
        if whole := subproblem.improved(finding.candidate):
            assert evaluate(search.problem, policy, whole) < search.cost


@examples(0.4)
@given(instances(LIMITS + EXTENSIONS + SITES, most_nodes=3), policies)
def test_a_rounding_has_a_true_bound_and_keeps_the_plans_that_it_is_given(instance, policy):
    search = started(instance, policy)
    assume(search.best)
    rounding = Rounding.of(search.problem, driver_for(policy), search.clock.deadline)
    assert rounding.bound * search.problem.cost_unit <= optimum(instance, policy)
    assert evaluate(rounding.narrowed(search.problem, search.best), policy, search.best) == search.cost


def test_neighbourhoods_alone_reach_the_optimum():
    instance = rpl.loads(COMPETING)
    search, least = started(instance, Policy.UPWARDS), optimum(instance, "upwards")
    with closing(improvements(search, driver_for(Policy.UPWARDS))) as findings:
        for finding in islice(findings, 2000):
            finding.record(search)
            if search.cost == least:
                break
    assert search.cost == least


def test_both_processes_side_by_side_prove_the_optimum():
    search = started(rpl.loads(COMPETING), Policy.UPWARDS)
    with suppress(Stopped), tuned(head_start_seconds=0):
        improvement.improve(search)
    assert search.bound == search.cost == 12
