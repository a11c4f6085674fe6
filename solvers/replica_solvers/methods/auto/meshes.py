"""The stages of `auto` on a mesh: for one object a branch and bound on its sites, and then the integer program."""

import heapq
import math
from contextlib import closing, suppress
from fractions import Fraction
from itertools import count

import numpy as np

from replica_solvers import mip
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.lagrangian.sites.ascent import Climbed, climb
from replica_solvers.lagrangian.sites.designs import enlarged, serving, swapped, to_the_nearest
from replica_solvers.lagrangian.sites.relaxation import NEVER, Array, Relaxation, Routes
from replica_solvers.methods.serving.completion import with_design
from replica_solvers.methods.serving.router import Router
from replica_solvers.methods.serving.stages import fill_disks
from replica_solvers.mip.compact import Compact
from replica_solvers.mip.confirmation import is_small
from replica_solvers.mip.driver import Driver
from replica_solvers.model import Policy
from replica_solvers.problem.design import Design
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.restrictions import requiring, serving_most
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search


def solve(search: Search) -> None:
    with suppress(Stopped, TooLarge):
        if search.parameters.site_branching and suits_branching(search.problem):
            Branching(search).run()
        elif not is_small(search):
            fill_disks(search, search.clock.stage(search.parameters.filling_share))
    search.tick()
    mip.solve_compact(search)


def suits_branching(problem: Problem) -> bool:
    """One object with some demand, in numbers that fit in 64 bits."""
    if problem.mesh is None or len(problem.objects) > 1 or not any(problem.requests[0]) or not any(problem.choices(0)):
        return False
    longest, total = int(problem.mesh.distances.max()), sum(problem.requests[0])
    dearest = sum(max((each.cost for each in choices), default=0) for choices in problem.choices(0))
    per_step = (
        longest * max(problem.cost_per_length, problem.mesh.unit) + problem.late_cost + max(problem.service.of(0))
    )
    return max(dearest, per_step, (total + max(problem.tree.capacity)) * len(problem.parent)) < NEVER >> 4


class Branching:
    """The branch with the lowest bound comes first. One that no multiplier settles is kept as a limit on the bound."""

    def __init__(self, search: Search) -> None:
        self.search, self.parameters, self.routes = search, search.parameters, Routes(search.problem)
        self.usable = self.routes.cost < NEVER
        self.is_unlimited = bool((self.routes.capacity[:, 1:] >= self.routes.steps.sum()).all())
        has_program = self.usable.sum() <= self.parameters.most_mesh_program and not self.is_unlimited
        self.clock: Clock = search.clock.share(self.parameters.branching_share if has_program else 1)
        self.tried: dict[bytes, int | float] = {}  # a bound for each choice of options
        self.site_sets: set[bytes] = set()

    def run(self) -> None:
        search, routes, parameters = self.search, self.routes, self.parameters
        if not self.usable.any(axis=1).all() or not routes.allowed.any(axis=1).all():
            search.raise_bound(math.inf)
            return
        search.raise_bound(0)
        farthest = np.where(self.usable, routes.cost, 0).max(axis=1).tolist()
        ceiling = 1 + sum(map(int.__mul__, farthest, routes.steps.tolist())) + int(routes.option_cost.max(axis=1).sum())
        search.consider(to_the_nearest(routes, self._first_sites()))
        root, near, scale = None, len(routes.allowed), Fraction(1)
        for steps in parameters.root_steps // 5, parameters.root_steps:  # a cheaper placement allows finer multipliers
            if (to_beat := int(min(search.cost, ceiling))) >= NEVER >> 4:
                to_beat, ceiling = (NEVER >> 4) - 1, NEVER
            self.relaxation = Relaxation(routes, to_beat, near)
            start = root.multipliers * float(self.relaxation.scale / scale) if root else self.relaxation.cost[:, 0]
            start, scale = np.minimum(start, self.relaxation.most).astype(np.int64), self.relaxation.scale
            start = np.minimum(start, self.relaxation.most)  # floating point may have rounded it up
            root = climb(self.relaxation, start, routes.allowed, to_beat, steps, search.tick_after_grace)
            self._raise(self._bound(root), ceiling)
            self._offer_near(root)
            near = min(near, parameters.near_sites + int(4 * near / max(1, root.options[:, 1:].sum())))
            search.end_round("multipliers")
        assert root is not None
        if not self.is_unlimited:
            self._narrowed_program(root)
        self._branch(root, ceiling)

    def _first_sites(self) -> Array:
        """As many as the budget allows."""
        order = np.lexsort((-self.usable.sum(axis=0), self.routes.allowed[:, 0]))
        return np.asarray(order[: max(1, self.routes.most_sites)])

    def _bound(self, climbed: Climbed) -> int:
        return self.relaxation.in_cost_units(climbed.best.bound)

    def _raise(self, bound: int | float, ceiling: int) -> None:
        """The relaxation rounds costs above the best one down to it, so it shows no more than that."""
        bound = min(bound, self.search.cost)
        is_whole = not self.search.problem.transit_cost  # which the ceiling leaves out
        self.search.raise_bound(math.inf if bound >= ceiling and is_whole and ceiling < NEVER else min(bound, ceiling))

    def _branch(self, root: Climbed, ceiling: int) -> None:
        search, numbers, unsettled = self.search, count(), math.inf
        queue = [(self._bound(root), next(numbers), root.multipliers, self.routes.allowed)]
        while queue and queue[0][0] < (to_beat := int(min(search.cost, ceiling))):
            self._raise(min(queue[0][0], unsettled), ceiling)
            bound, number, multipliers, allowed = heapq.heappop(queue)
            climbed = climb(
                self.relaxation, multipliers, allowed, to_beat, self.parameters.branch_steps, self.clock.tick
            )
            if (bound := max(bound, self._bound(climbed))) >= to_beat:
                continue
            if self.is_unlimited or number.bit_count() <= 1:
                self._offer_near(climbed)
            allowed = allowed & (
                climbed.best.penalties <= int((to_beat - 1) * self.relaxation.scale) - climbed.best.bound
            )
            if (most_options := allowed.sum(axis=1).max()) == 1:
                unsettled = min(unsettled, max(bound, self._offer(allowed.argmax(axis=1))))
            elif most_options > 1:
                for half in _halves(allowed, climbed.options, self.routes.option_cost):
                    heapq.heappush(queue, (bound, next(numbers), climbed.multipliers, half))
        self._raise(min(unsettled, ceiling), ceiling)
        search.end_round("branching")

    def _offer_near(self, climbed: Climbed) -> None:
        """A design like the mean solution, enlarged where it leaves demand unserved."""
        routes, at_least = self.routes, climbed.options[:, ::-1].cumsum(axis=1)[:, ::-1]
        opened = at_least[:, 1]
        number = min(max((opened >= 0.5).sum(), round(opened.sum())), routes.most_sites)
        sites = (-opened).argsort(kind="stable")[: max(1, number)]
        if self.is_unlimited:
            if (key := np.sort(sites).tobytes()) not in self.site_sets:
                self.site_sets.add(key)
                is_rare = len(self.site_sets).bit_count() == 1
                self._offer_nearest(swapped(routes, sites, self.search.tick) if is_rare else sites)
            return
        options = np.zeros(len(opened), int)
        options[sites] = np.maximum(1, (at_least[sites, 1:] >= 0.5).sum(axis=1)) * routes.allowed[sites, 1]
        for _ in range(self.parameters.enlargements):
            if not (unserved := self._unserved(options)).any():
                self._offer(options)
                return
            options = enlarged(routes, options, at_least, unserved, self.search.policy)

    def _unserved(self, options: Array) -> Array:
        search, unserved = self.search, self.routes.steps.copy()
        router = Router(serving_most(self._fixed(options)), search.policy, search.tick)
        for share in (shares := router.quickly(Case(), search.clock).flows()[0]):
            unserved[share.demand] -= share.requests
        if not unserved.any():  # the cheapest flows may be harder to pack
            search.consider(serving(search.problem, shares))
        return unserved

    def _fixed(self, options: Array) -> Problem:
        problem, sites = self.search.problem, np.flatnonzero(options).tolist()
        work, space = problem.capacity.weights[0], problem.disk.weights[0]
        loads = {j: int(self.routes.capacity[j, options[j]]) * work for j in sites if j in problem.sites}
        servers = {j: rack.servers for j, load in loads.items() if (rack := problem.sites[j].rack_for(load, space))}
        return with_design(problem, Design([frozenset(sites)], servers))

    def _offer_nearest(self, sites: Array) -> None:
        routes = self.routes
        reads = routes.cost[:, sites].min(axis=1).astype(float) @ routes.steps
        if reads + routes.option_cost[sites, 1].sum() < self.search.cost * (1 + 1e-9):
            self.search.consider(to_the_nearest(routes, sites))

    def _offer(self, options: Array) -> int | float:
        """Offers the cheapest flows on these options, and gives a bound on what any would cost."""
        search, routes = self.search, self.routes
        if (key := options.tobytes()) not in self.tried:
            sites, nodes = np.flatnonzero(options), np.arange(len(options))
            self.tried[key] = math.inf
            if routes.capacity[nodes, options].sum() >= routes.steps.sum() and self.usable[:, sites].any(axis=1).all():
                routed = Router(self._fixed(options), search.policy, search.tick).quickly(Case(), search.clock)
                if routed.cost < math.inf:
                    search.consider(serving(search.problem, routed.flows()[0]))
                self.tried[key] = int(routes.option_cost[nodes, options].sum()) + routed.bound
        return self.tried[key]

    def _narrowed_program(self, root: Climbed) -> None:
        """The integer program on the sites that the mean solution leaves in doubt, for a placement."""
        search, opened = self.search, root.options[:, 1:].sum(axis=1)
        if search.settled or self.usable.sum() <= self.parameters.small_problem:
            return
        certain, absent = (
            [(0, node) for node in np.flatnonzero(each).tolist()] for each in (opened > 0.98, opened < 0.02)
        )
        clock = self.clock.stage(search.parameters.rounding_share * (1 + (search.policy is not Policy.MULTIPLE)))
        with mip.solver_process() as process, suppress(Stopped):
            driver = Driver(Compact, process, search.policy, search.options.solver, clock.tick)
            with closing(driver.findings(requiring(search.problem, certain, absent), None, clock.deadline)) as findings:
                for candidate in filter(None, (finding.candidate for finding in findings)):
                    search.consider(candidate)
                    search.tick()
        search.end_round("narrowed program")


def _halves(allowed: Array, taken: Array, costs: Array) -> list[Array]:
    """Parts one node's options where the mean solution is most evenly split between cheaper and dearer ones."""
    below = (taken * allowed).cumsum(axis=1)
    can_part = allowed & (allowed[:, ::-1].cumsum(axis=1)[:, ::-1] > 1)
    doubt = (below * (below[:, -1:] - below) + 1e-9) * (1 + np.diff(costs, axis=1, append=0).clip(0))
    node, option = np.unravel_index(np.where(can_part, doubt, -1).argmax(), doubt.shape)
    cheaper, dearer = allowed.copy(), allowed.copy()
    cheaper[node, option + 1 :], dearer[node, : option + 1] = False, False
    return [cheaper, dearer]
