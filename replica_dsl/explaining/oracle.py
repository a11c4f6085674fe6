"""Answers "is there a placement?" about variants of one instance, by solving them, on one clock."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from replica_dsl.explaining.constraints import Constraint, changed, on_the_way, per_object
from replica_dsl.solving import solve_checked
from replica_solvers.clock import Clock
from replica_solvers.model import (
    UNLIMITED,
    Basis,
    Feature,
    Instance,
    Node,
    Objective,
    Policy,
    Status,
    Vertex,
    features_of,
)

Answer = bool | None  # None: not decided in time

FREE = Objective(storage=0)  # where nothing costs anything, the first placement ends the search
Z3_VERTICES = 150
HEADROOM = 64  # nodes that are kept above the demands when their way up is cut short


class Oracle:
    def __init__(self, instance: Instance, policy: Policy, clock: Clock) -> None:
        self.instance = instance
        self.policy = policy
        self.whole_clock = self.clock = clock
        self.slowest = 0.0
        self.basis = Basis.EXACT
        self.beyond_fronts = bool(features_of(instance) & {Feature.OBJECT, Feature.SERVICE})

    def allow(self, share: float) -> None:
        """Gives the next questions a share of the time that is left, so that later ones get their turn."""
        left = self.whole_clock.left
        self.clock = self.whole_clock.lasting(min(left, max(share * left, 3 * self.slowest)))

    def serves_all(self, changes: Iterable[Constraint] = (), policy: Policy | None = None) -> Answer:
        """Whether the whole instance has a placement after these changes."""
        return self._solve(changed(self.instance.vertices, changes), policy or self.policy)

    def serves(self, demands: Sequence[Constraint], changes: Sequence[Constraint] = ()) -> Answer:
        """Whether these demands alone can be served. It costs what their ways up do, not what the tree does.

        A long way up is first cut short: what fits below the cut fits, and what a perfect server at the cut cannot
        mend, nothing above it can.
        """
        vertices = on_the_way(self.instance, demands)
        if (cut := _trunk_length(vertices, demands) - HEADROOM) > HEADROOM:
            below = [replace(vertices[cut], parent=None), *vertices[cut + 1 :]]
            if self._serves_on(below, demands, changes):
                return True
            perfect = Node(name=below[0].name, capacity=UNLIMITED, cost=0)
            others = [change for change in changes if change.vertex != perfect.name]
            if self._serves_on([perfect, *below[1:]], demands, others) is False:
                return False
        return self._serves_on(vertices, demands, changes)

    def _serves_on(
        self, vertices: list[Vertex], demands: Sequence[Constraint], changes: Sequence[Constraint]
    ) -> Answer:
        present = {demand for vertex in vertices for demand in per_object(self.instance, vertex, "requests")}
        gone = map(Constraint.dropped, present.difference(demands))
        # The root has no link, so its bandwidth limits nothing; it keeps the step by which Multiple splits.
        same_step = Constraint(vertices[0].name, "bandwidth", None, self.instance.step)
        return self._solve(changed(vertices, [*gone, *changes, same_step]), self.policy)

    def _solve(self, vertices: tuple[Vertex, ...], policy: Policy) -> Answer:
        if self.clock.spent:
            return None
        variant = Instance(vertices, objects=self.instance.objects, objective=FREE)
        method = "z3" if self.beyond_fronts and len(vertices) <= Z3_VERTICES else "auto"
        solution = solve_checked(variant, policy, method, self.clock.lasting(self._patience()).options())
        if solution.status is Status.UNKNOWN:
            return None
        self.slowest = max(self.slowest, solution.seconds)
        if solution.placement is None and solution.basis is not Basis.EXACT:
            self.basis = solution.basis
        return solution.placement is not None

    def _patience(self) -> float:
        """The first question may take all the time. After it, one hard question must not starve the rest."""
        left = self.clock.left
        return min(left, max(left / 4, 1 + 2 * self.slowest)) if self.slowest else left


def _trunk_length(vertices: list[Vertex], demands: Sequence[Constraint]) -> int:
    """How many nodes lie above every sender and every fork. They come first in `on_the_way`."""
    senders, children = {demand.vertex for demand in demands}, Counter(vertex.parent for vertex in vertices)
    return next(place for place, each in enumerate(vertices) if each.name in senders or children[each.name] != 1)
