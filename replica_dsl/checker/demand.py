"""Requests as counts of steps, the finest share of a client. Whole numbers are far quicker than fractions."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from replica_solvers.model import Instance, Number, Vertex
from replica_solvers.model.column import Column

MOST_REMEMBERED = 256  # amounts of requests; large networks repeat a few


def in_steps(requests: Number, steps_in_one: int) -> Number:
    """Whole, unless the amount is finer than a step."""
    if isinstance(requests, int):
        return requests * steps_in_one
    top, bottom = requests.as_integer_ratio()
    return requests * steps_in_one if steps_in_one % bottom else top * steps_in_one // bottom


def all_in_steps(amounts: Sequence[Number], steps_in_one: int) -> Sequence[Number]:
    if steps_in_one == 1 and set(map(type, amounts)) == {int}:
        return amounts
    return [in_steps(requests, steps_in_one) for requests in amounts]


def demands(instance: Instance) -> Iterator[tuple[Vertex, tuple[int, ...]]]:
    """Each vertex that may send requests, with its steps for each object."""
    every = zip(instance.vertices, demand_by_row(instance), strict=True)
    return ((vertex, steps) for vertex, steps in every if vertex.requests or vertex.overrides)


def demand_by_row(instance: Instance) -> Column[tuple[int, ...]]:
    """The steps of each vertex for each object. What a share makes finer is rounded up."""
    kinds, steps_in_one = instance.object_types, instance.step.denominator
    shares = [(kind.share.numerator * steps_in_one, kind.share.denominator) for kind in kinds]
    place = {kind.name: place for place, kind in enumerate(kinds)}

    @lru_cache(MOST_REMEMBERED)
    def shared_out(requests: Number) -> tuple[int, ...]:
        top, bottom = requests.as_integer_ratio()
        return tuple([-(-top * more // (bottom * less)) for more, less in shares])

    def steps_of(vertex: Vertex) -> tuple[int, ...]:
        if not vertex.overrides:
            return shared_out(vertex.requests)
        steps = list(shared_out(vertex.requests))
        for name, keys in vertex.overrides.items():
            if "requests" in keys and name in place:
                steps[place[name]] = int(keys["requests"] * steps_in_one)
        return tuple(steps)

    return instance.columns.profiles.map(steps_of)
