"""Answers "is there a placement?" about variants of one instance, by solving them, on one clock."""

from collections.abc import Iterable, Sequence

from replica_dsl.clock import Clock
from replica_dsl.explain.constraints import Constraint, changed, on_the_way, per_object
from replica_dsl.solving import solve_checked
from replica_solvers.methods import Feature, features_of
from replica_solvers.model import Basis, Instance, Objective, Policy, Status, Vertex

Answer = bool | None  # None: not decided in time

FREE = Objective(storage=0)  # where nothing costs anything, the first placement ends the search
Z3_VERTICES = 150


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

    def serves(self, demands: Sequence[Constraint], changes: Iterable[Constraint] = ()) -> Answer:
        """Whether these demands alone can be served. It costs what their ways up do, not what the tree does."""
        instance, kept = self.instance, set(demands)
        vertices = on_the_way(instance, demands)
        others = [each for vertex in vertices for each in per_object(instance, vertex, "requests") if each not in kept]
        # The root has no link, so its bandwidth limits nothing; it keeps the step by which Multiple splits.
        same_step = Constraint(instance.root.name, "bandwidth", None, instance.step)
        return self._solve(changed(vertices, [*map(Constraint.dropped, others), *changes, same_step]), self.policy)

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
