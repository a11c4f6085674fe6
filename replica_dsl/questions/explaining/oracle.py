"""Answers "is there a placement?" about variants of one instance, by solving them, on one clock.

Each shortcut lists the features that it holds for, and is not taken on an instance with any other.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.answers.fixed_plan import pins_of
from replica_dsl.common.variants import with_vertices, without_costs, without_slots
from replica_dsl.questions.explaining.constraints import Constraint, changed, late_budget, on_the_way, sending
from replica_solvers.control.clock import Clock
from replica_solvers.model import (
    UNLIMITED,
    Basis,
    Feature,
    Instance,
    Loss,
    Node,
    Policy,
    Status,
    Vertex,
    features_of,
)

Answer = bool | None  # None: not decided in time

Z3_VERTICES = 150
Z3_REPLICAS = 1_200  # vertices × objects
Z3_IN_CASES = 40  # vertices × scenarios
Z3_MESH_VERTICES = 12  # each has a route to every node
HEADROOM = 64  # nodes that are kept above the demands when their way up is cut short

# With these alone, what happens at a node bears only on the requests that pass it.
LOCAL = {Feature.QOS, Feature.BANDWIDTH, Feature.PINNED, Feature.SERVICE, Feature.OBJECT}
LOCAL |= {Feature.READ, Feature.WRITE, Feature.SETUP, Feature.SCENARIO, Feature.SURVIVE, Feature.TRANSIT}
# With these alone, no budget for storage and no server that fails alone, the largest servers are as good as any.
CAPACITY_ONLY = LOCAL | {Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.BUDGET, Feature.LATE, Feature.MESH}
# With these alone, an object that nobody asks for matters only if it is pinned on a disk.
OBJECTS_APART = (LOCAL - {Feature.SCENARIO}) | {Feature.SERVER, Feature.SLOTS, Feature.INSTALLED, Feature.DISK}
OBJECTS_APART |= {Feature.MESH}
# Small questions with these are settled soonest, and exactly, by Z3.
FOR_Z3 = {Feature.OBJECT, Feature.SERVICE, Feature.MESH}
IN_CASES = {Feature.SCENARIO, Feature.SURVIVE, Feature.LATE}  # and so are tiny ones with these


class Oracle:
    def __init__(self, instance: Instance, policy: Policy, clock: Clock) -> None:
        self.instance = instance
        self.policy = policy
        self.whole_clock = self.clock = clock
        self.slowest = 0.0
        self.basis = Basis.EXACT
        self.features = features_of(instance)
        pinned = [] if self.features <= LOCAL else [node for node in instance.nodes if pins_of(instance, node)]
        self._pinned = [node.name for node in pinned]  # these may take a disk or a budget, though no request passes
        limited = (node for node in pinned if node.slots is not None or node.disk != UNLIMITED)
        self._on_disks = {kind for node in limited for kind in pins_of(instance, node)}

    def allow(self, share: float) -> None:
        """Gives the next questions a share of the time that is left, so that later ones get their turn."""
        left = self.whole_clock.left
        self.clock = self.whole_clock.lasting(min(left, max(share * left, 3 * self.slowest)))

    def involved(self, demands: Sequence[Constraint]) -> list[Vertex]:
        """The vertices that can bear on whether these demands are served, in the order of `on_the_way`."""
        return on_the_way(self.instance, [*(demand.vertex for demand in demands), *self._pinned])

    def serves_all(self, changes: Iterable[Constraint] = (), policy: Policy | None = None) -> Answer:
        """Whether the whole instance has a placement after these changes."""
        return None if self.clock.spent else self._decide(changed(self.instance, changes), policy or self.policy)

    def serves(
        self, demands: Sequence[Constraint], changes: Sequence[Constraint] = (), policy: Policy | None = None
    ) -> Answer:
        """Whether these demands alone can be served. On a tree it costs only what their ways up do.

        A long way up is first cut short: what fits below the cut fits, and what a perfect server at the cut cannot
        mend, nothing above it can.
        """
        vertices, policy = self.involved(demands), policy or self.policy
        if self.features <= LOCAL and (cut := _trunk_length(vertices, demands) - HEADROOM) > HEADROOM:
            below = [replace(vertices[cut], parent=None), *vertices[cut + 1 :]]
            if self._serves_on(below, demands, changes, policy):
                return True
            perfect = Node(name=below[0].name, capacity=UNLIMITED, cost=0, protected=True)
            others = [change for change in changes if change.vertex != perfect.name]
            if self._serves_on([perfect, *below[1:]], demands, others, policy) is False:
                return False
        return self._serves_on(vertices, demands, changes, policy)

    def solved(self, variant: Instance, policy: Policy, seconds: float) -> CheckedResult:
        """Every solve goes through here, so that the basis and the pace are known."""
        size = len(variant.columns)
        small = size <= (Z3_MESH_VERTICES if variant.is_mesh else Z3_VERTICES)
        small = small and size * len(variant.object_types) <= Z3_REPLICAS
        if self.features & IN_CASES:
            small = small and size * len(variant.scenario_names) <= Z3_IN_CASES
        method = "z3" if small and self.features & (FOR_Z3 | IN_CASES) and not variant.objective.storage else "auto"
        solution = solve_checked(variant, policy, method, self.clock.lasting(seconds).options())
        if solution.status is not Status.UNKNOWN:
            self.slowest = max(self.slowest, solution.seconds)
        if solution.status in (Status.OPTIMAL, Status.INFEASIBLE) and solution.basis is not Basis.EXACT:
            self.basis = self.basis if solution.cost == 0 else solution.basis  # nothing costs less than 0
        return solution

    def with_largest_servers(self, variant: Instance) -> Instance:
        """An instance without servers that has a placement on the same nodes, or else the variant itself."""
        if not variant.servers or not self.features <= CAPACITY_ONLY or variant.budget.storage != UNLIMITED:
            return variant
        if variant.survive and variant.survive.loss is Loss.SERVER:
            return variant
        largest = {node.name: variant.most_capacity(node) for node in variant.nodes if node.slots is not None}
        if any(node.slots is not None and not largest[node.name] and pins_of(variant, node) for node in variant.nodes):
            return variant  # it may have no server, and then no disk for what is pinned
        vertices = (
            replace(without_slots(v, largest.get(v.name, v.capacity)), setup=0) if isinstance(v, Node) else v
            for v in variant.vertices
        )
        return with_vertices(variant, vertices, servers=())

    def _serves_on(
        self, vertices: list[Vertex], demands: Sequence[Constraint], changes: Sequence[Constraint], policy: Policy
    ) -> Answer:
        return None if self.clock.spent else self._decide(self.part(vertices, demands, changes), policy)

    def part(
        self, vertices: list[Vertex], demands: Sequence[Constraint], changes: Sequence[Constraint] = ()
    ) -> Instance:
        """The instance on these vertices, with these demands alone.

        A part of the demand may have more of it late than the whole, so that budget holds only if `changes` sets it.
        """
        sent: dict[str | None, list[Constraint]] = defaultdict(list)
        for demand in demands:
            sent[demand.vertex].append(demand)
        changes = [*map(Constraint.dropped, late_budget(self.instance)), *changes]
        variant = changed(self.instance, changes, [sending(self.instance, v, sent[v.name]) for v in vertices])
        if demands and self.features <= OBJECTS_APART:
            variant = _on_objects(variant, {demand.object for demand in demands} | self._on_disks)
        return variant

    def _decide(self, variant: Instance, policy: Policy) -> Answer:
        variant = self.with_largest_servers(_without_idle_scenarios(variant))
        solution = self.solved(without_costs(variant), policy, self._patience())  # so the first placement ends it
        return None if solution.status is Status.UNKNOWN else solution.placement is not None

    def _patience(self) -> float:
        """The first question may take all the time. After it, one hard question must not starve the rest."""
        left = self.clock.left
        return min(left, max(left / 4, 1 + 2 * self.slowest)) if self.slowest else left


def _without_idle_scenarios(instance: Instance) -> Instance:
    """One is always kept, since a file with none has its plain demand served."""
    profiles = instance.profiles
    busy = [s for s in instance.scenarios if s.growth and any(v.overrides or v.requests_during(s) for v in profiles)]
    kept = {scenario.name: scenario for scenario in busy or instance.scenarios[:1]}
    if len(kept) == len(instance.scenarios):
        return instance
    vertices = (
        replace(v, requests_in={name: v.requests_in[name] for name in kept if name in v.requests_in} or None)
        if v.requests_in
        else v
        for v in instance.vertices
    )
    return replace(instance, vertices=tuple(vertices), scenarios=tuple(kept.values()))


def _on_objects(instance: Instance, names: set[str | None]) -> Instance:
    if len(names) >= len(instance.objects):
        return instance
    vertices = (
        replace(v, overrides={kind: keys for kind, keys in v.overrides.items() if kind in names} or None)
        if v.overrides
        else v
        for v in instance.vertices
    )
    return replace(instance, vertices=tuple(vertices), objects=tuple(k for k in instance.objects if k.name in names))


def _trunk_length(vertices: list[Vertex], demands: Sequence[Constraint]) -> int:
    """How many nodes lie above every sender and every fork. They come first in `on_the_way`."""
    senders, children = {demand.vertex for demand in demands}, Counter(vertex.parent for vertex in vertices)
    return next(place for place, each in enumerate(vertices) if each.name in senders or children[each.name] != 1)
