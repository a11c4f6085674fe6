"""Requests as counts of steps, the finest share of a client. Whole numbers are far quicker than fractions."""

from collections.abc import Iterator
from functools import lru_cache

from replica_solvers.model import Instance, Number, Vertex

MOST_REMEMBERED = 256  # amounts of requests; large networks repeat a few


def in_steps(requests: Number, steps_in_one: int) -> Number:
    """Whole, unless the amount is finer than a step."""
    if isinstance(requests, int):
        return requests * steps_in_one
    top, bottom = requests.as_integer_ratio()
    return requests * steps_in_one if steps_in_one % bottom else top * steps_in_one // bottom


def demands(instance: Instance) -> Iterator[tuple[Vertex, tuple[int, ...]]]:
    """Each vertex that may send requests, with its steps for each object. What a share makes finer is rounded up."""
    kinds, steps_in_one = instance.object_types, instance.step.denominator
    shares = [(kind.share.numerator * steps_in_one, kind.share.denominator) for kind in kinds]
    place = {kind.name: place for place, kind in enumerate(kinds)}

    @lru_cache(MOST_REMEMBERED)
    def shared_out(requests: Number) -> tuple[int, ...]:
        top, bottom = requests.as_integer_ratio()
        return tuple([-(-top * more // (bottom * less)) for more, less in shares])

    for vertex in instance.vertices:
        if vertex.overrides:
            steps = list(shared_out(vertex.requests))
            for name, keys in vertex.overrides.items():
                if "requests" in keys and name in place:
                    steps[place[name]] = int(keys["requests"] * steps_in_one)
            yield vertex, tuple(steps)
        elif vertex.requests:
            yield vertex, shared_out(vertex.requests)
