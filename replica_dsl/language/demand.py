"""A vertex's requests with the objects' shares, in time that does not grow with the catalogue."""

from collections.abc import Iterable

from replica_solvers.model import Number, ObjectType, Scenario, Vertex
from replica_solvers.model.numbers import rounded_up


def requests_for(vertex: Vertex, kind: ObjectType) -> Number:
    """The requests for one object. Unlike `Vertex.for_object`, it copies nothing and needs no `Instance`."""
    own = vertex.overrides.get(kind.name or "", {}) if vertex.overrides else {}
    requests: Number = own["requests"] if "requests" in own else rounded_up(vertex.requests * kind.share)
    return requests


def ever_requests(vertex: Vertex, kind: ObjectType) -> bool:
    """Whether the file gives the vertex any requests for the object, plainly or in some scenario."""
    if vertex.requests_in and "requests" not in (vertex.overrides or {}).get(kind.name or "", ()):
        return bool(kind.share and (vertex.requests or any(vertex.requests_in.values())))
    return bool(requests_for(vertex, kind))


class DemandTotal:
    """Adds a vertex's requests over all objects, or with `sized` the bandwidth that they take.

    Each demand is taken before it is rounded up, so a total can be short by 10^-9 requests for each object.
    """

    def __init__(self, objects: Iterable[ObjectType], sized: bool = False) -> None:
        self._objects = {kind.name: (kind.share, kind.size if sized else 1) for kind in objects}
        self._for_one_request = sum(share * weight for share, weight in self._objects.values())

    def of(self, vertex: Vertex, scenario: Scenario | None = None) -> Number:
        plain = vertex.requests_during(scenario) if scenario else vertex.requests
        total = plain * self._for_one_request
        for name, own in (vertex.overrides or {}).items():
            if "requests" in own and name in self._objects:
                share, weight = self._objects[name]
                total += ((scenario.grown(own["requests"]) if scenario else own["requests"]) - plain * share) * weight
        return total
