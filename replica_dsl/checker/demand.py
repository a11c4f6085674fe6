"""Requests as counts of steps, the finest share of a client. Whole numbers are far quicker than fractions."""

from collections.abc import Iterator

from replica_solvers.model import Instance, Number, Vertex


def in_steps(requests: Number, steps_in_one: int) -> Number:
    """Whole, unless the amount is finer than a step."""
    each, rest = divmod(steps_in_one, requests.denominator)
    return requests * steps_in_one if rest else requests.numerator * each


def demands(instance: Instance) -> Iterator[tuple[Vertex, list[int]]]:
    """Each vertex that may send requests, with its steps for each object. What a share makes finer is rounded up."""
    kinds, steps_in_one = instance.object_types, instance.step.denominator
    shares = [(kind.share.numerator * steps_in_one, kind.share.denominator) for kind in kinds]
    place = {kind.name: place for place, kind in enumerate(kinds)}
    for vertex in instance.vertices:
        if vertex.requests or vertex.overrides:
            top, bottom = vertex.requests.as_integer_ratio()
            steps = [-(-top * more // (bottom * less)) for more, less in shares]
            for name, keys in vertex.overrides.items() if vertex.overrides else ():
                if "requests" in keys and name in place:
                    steps[place[name]] = int(keys["requests"] * steps_in_one)
            yield vertex, steps
