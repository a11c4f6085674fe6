"""Subset sum, against trying every subset."""

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.fronts.forms import compiled, plain

pytestmark = pytest.mark.parametrize("kernel", [compiled, plain], ids=["compiled", "plain"])


def members(sizes, taken):
    return [sizes[index] for index in taken]


def fitting_subsets(sizes, capacity):
    every = {some for count in range(len(sizes) + 1) for some in combinations(sorted(sizes, reverse=True), count)}
    return {some for some in every if sum(some) <= capacity}


@given(sizes=st.lists(st.integers(1, 90), max_size=9), capacity=st.integers(0, 250))
def test_every_subset_of_the_three_largest_sums_is_found_once(kernel, sizes, capacity):
    sizes.sort(reverse=True)
    fitting = fitting_subsets(sizes, capacity)
    largest = sorted(set(map(sum, fitting)))[-3:]
    found = [
        (load, tuple(members(sizes, taken))) for load, taken in kernel.full_subsets(sizes, capacity, sums=3, each=999)
    ]
    assert sorted(found) == sorted((sum(some), some) for some in fitting if sum(some) in largest)


@given(sizes=st.lists(st.integers(1, 10**9), max_size=9), capacity=st.integers(0, 3 * 10**9))
def test_a_few_wide_numbers_are_fitted_exactly(kernel, sizes, capacity):
    ((load, taken),) = kernel.full_subsets(sizes, capacity)
    assert load == sum(members(sizes, taken)) == max(map(sum, fitting_subsets(sizes, capacity)))


@given(sizes=st.lists(st.integers(1, 10**9), max_size=30), capacity=st.integers(0, 3 * 10**9))
def test_a_rough_subset_of_wide_numbers_fits_and_leaves_nothing_that_would(kernel, sizes, capacity):
    ((load, taken),) = kernel.full_subsets(sizes, capacity, exact_up_to=0)
    assert load == sum(members(sizes, taken)) <= capacity
    assert all(load + size > capacity for size in members(sizes, set(range(len(sizes))) - set(taken)))
