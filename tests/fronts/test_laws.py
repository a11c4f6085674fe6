"""What must hold between the optima of related trees, on trees too large for exhaustive search."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from replica_dsl import solve
from replica_solvers.model import UNLIMITED, Node, Policy, Status
from tests.strategies import instances, policies

trees = instances(most_nodes=14, most_clients=14)
factors = st.sampled_from([Fraction(1, 1000), 7, 10**12])


def least(instance, policy):
    result = solve(instance, policy)
    assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    return UNLIMITED if result.cost is None else result.cost


def mapped(instance, change):
    return replace(instance, vertices=tuple(map(change, instance.vertices)))


def scaled(instance, keys, factor):
    return mapped(instance, lambda v: replace(v, **{key: getattr(v, key) * factor for key in keys if hasattr(v, key)}))


@given(trees)
def test_a_looser_policy_never_costs_more(instance):
    closest, upwards, multiple = (least(instance, policy) for policy in Policy)
    assert multiple <= upwards <= closest


@given(trees, policies)
def test_renaming_changes_nothing(instance, policy):
    renamed = mapped(instance, lambda v: replace(v, name=v.name[::-1], parent=v.parent and v.parent[::-1]))
    assert least(renamed, policy) == least(instance, policy)


@given(trees, policies, st.data())
def test_reordering_changes_nothing(instance, policy, data):
    shuffled = replace(instance, vertices=tuple(data.draw(st.permutations(instance.vertices))))
    assert least(shuffled, policy) == least(instance, policy)


@given(trees, policies, factors, st.sampled_from([("requests", "capacity", "bandwidth"), ("latency", "qos")]))
def test_the_unit_of_demand_or_of_time_changes_nothing(instance, policy, factor, keys):
    assert least(scaled(instance, keys, factor), policy) == least(instance, policy)


@given(trees, policies, factors)
def test_the_optimum_scales_with_the_costs(instance, policy, factor):
    assert least(scaled(instance, ["cost"], factor), policy) == least(instance, policy) * factor


@given(trees, policies, st.data())
def test_loosening_a_limit_never_raises_the_cost(instance, policy, data):
    chosen = data.draw(st.sampled_from(instance.vertices))
    key = data.draw(st.sampled_from(["qos", "bandwidth", *(["capacity"] if isinstance(chosen, Node) else [])]))
    looser = replace(chosen, **{key: getattr(chosen, key) + data.draw(st.sampled_from([1, 3, UNLIMITED]))})
    assert least(mapped(instance, lambda v: looser if v is chosen else v), policy) <= least(instance, policy)
