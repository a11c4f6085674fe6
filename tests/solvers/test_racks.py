"""The listed racks are just the undominated ones among all that fit, however long the price list."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import replica_dsl as rpl
from replica_solvers.problem.racks import Rack, Racks, Server, TooManyRacks, cheapest_rack

small = st.integers(0, 7)


@st.composite
def nodes(draw):
    slots, room = draw(st.integers(0, 6)), draw(st.lists(st.integers(0, 15), max_size=1).map(tuple))
    limits = [draw(st.sampled_from([slots, slots, slots // 2])) for _ in range(3)]
    takes = st.tuples(*[small] * len(room))
    servers = [Server(*draw(st.tuples(small, small, small)), n, draw(st.integers(0, n)), draw(takes)) for n in limits]
    return slots, room, servers, Rack(0, draw(st.integers(1, 30)), draw(st.integers(0, 20)))


def every_rack(slots, room, servers, enough):
    for counts in product(*(range(server.most + 1) for server in servers)):
        held = list(zip(servers, counts, strict=True))
        if sum(counts) <= slots and all(sum(n * s.takes[i] for s, n in held) <= most for i, most in enumerate(room)):
            yield (
                sum(max(0, n - s.free) * s.price for s, n in held),
                min(enough.capacity, sum(n * s.capacity for s, n in held)),
                min(enough.disk, sum(n * s.disk for s, n in held)),
            )


@given(nodes(), st.integers(0, 30), small)
def test_the_racks_are_the_pareto_front_of_price_capacity_and_disk(node, load, space):
    fitting, racks = set(every_rack(*node)), Racks(*node, most=10_000, tick=lambda: None)
    front = [a for a in fitting if not any(b != a and b[0] <= a[0] and b[1] >= a[1] and b[2] >= a[2] for b in fitting)]
    assert sorted(rack[:3] for rack in racks) == sorted(front)
    cheapest = cheapest_rack(racks, load, space)
    assert (cheapest and cheapest.price) == min((p for p, c, d in fitting if c >= load and d >= space), default=None)


def test_a_long_price_list_in_many_slots_is_solved():
    servers = "".join(f"server t{k} capacity={10 + 7 * k * k} cost={20 + 6 * k * k}\n" for k in range(20))
    result = rpl.solve(rpl.loads(f"{servers} node core slots=64 requests=25370"))
    assert (result.status, result.cost) == ("optimal", 21860)  # ten of the largest


def test_too_many_racks_are_refused():
    with pytest.raises(TooManyRacks, match="over 5 useful ways"):
        list(Racks(9, (), [Server(1, 1, 1, 9, 0)], Rack(0, 9, 1), most=5, tick=lambda: None))
