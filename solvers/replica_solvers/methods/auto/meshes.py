"""The stages of `auto` on a mesh. For one object: branching and neighbourhoods in turn, then the integer program."""

import math
import random
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np

from replica_solvers import mip
from replica_solvers.control.clock import Stopped
from replica_solvers.lagrangian.sites.branching import Branching
from replica_solvers.lagrangian.sites.facilities import Array, Flows, facilities_of, suits
from replica_solvers.lagrangian.sites.neighbourhoods import Neighbourhood
from replica_solvers.lagrangian.sites.proof import proof_of
from replica_solvers.methods.cases import offer_completed
from replica_solvers.methods.serving.completion import with_design
from replica_solvers.methods.serving.router import Router
from replica_solvers.methods.serving.stages import fill_disks
from replica_solvers.mip.confirmation import is_small
from replica_solvers.model import Policy
from replica_solvers.problem.design import Candidate, Design
from replica_solvers.problem.lowered import Case
from replica_solvers.problem.plan import Plan, Share
from replica_solvers.problem.routes import TooLarge
from replica_solvers.problem.search import Search


def solve(search: Search) -> None:
    if not has_branched(search) and not is_small(search):
        with suppress(Stopped, TooLarge):
            fill_disks(search, search.clock.stage(search.parameters.filling_share))
    search.tick()
    mip.solve_compact(search)


def has_branched(search: Search) -> bool:
    """Runs the branch and bound, if it suits the problem."""
    if is_suited := search.parameters.site_branching and suits(search.problem):
        with suppress(Stopped, TooLarge):
            _OneObject(search).run()
    return is_suited


class _OneObject:
    def __init__(self, search: Search) -> None:
        self.search, self.parameters = search, search.parameters
        self.facilities = facilities_of(search.problem, search.policy, search.tick_after_grace)
        self.is_large = len(self.facilities.node) > self.parameters.most_mesh_program
        self.clock = search.clock.share(self.parameters.branching_share)
        self.best: Flows | None = None
        self.effort = 0  # that of the neighbourhoods
        self.branching = Branching(self.facilities, self.facilities.ceiling, self._accepts, self._tick)

    def _tick(self) -> None:
        """The first placement is worth a moment more."""
        if self.best or self.search.clock.elapsed > self.parameters.setup_grace_seconds:
            self.clock.tick()

    def run(self) -> None:
        branching, parameters = self.branching, self.parameters
        self._dive(1, parameters.first_root_steps)
        if not branching.is_done or branching.bound < branching.to_beat:
            branching.start_again()
            self._dive(1, parameters.root_steps)
        self.search.end_round("multipliers")
        for sites in count(parameters.neighbourhood_sites):
            before = branching.to_beat
            has_many = self.best and self.facilities.spending(self.best.options).sites > 2 * sites
            if has_many and parameters.mesh_neighbourhoods and not (branching.is_done or self.facilities.has_failures):
                self._improve(sites)
            gains = before - branching.to_beat > parameters.least_gain * (before - branching.bound)
            ratio = parameters.branching_ratio_if_gaining if gains else 1
            if not self._branch(branching.effort + ratio * (self.effort + branching.effort)):
                return

    def _branch(self, effort: float) -> bool:
        """Up to so much effort in all. Says whether there is more to do."""
        numbers = len(self.branching.relaxation.caps) + len(self.facilities.owner) // 8
        for number in count():
            if self.branching.is_done or self.branching.worked * numbers > self.parameters.most_branch_numbers:
                self.search.end_round("branching")
                return False
            if number and self.branching.effort > effort:
                break
            self._dive(1 if self.best and (number + 1) % self.parameters.dive_interval else math.inf)
        self.search.end_round("branching")
        return True

    def _dive(self, depth: int | float, steps: int | None = None) -> None:
        try:
            self._tick()
            self.branching.dive(depth, steps)
        finally:
            self._raise_bound()

    def _raise_bound(self) -> None:
        search, branching = self.search, self.branching
        bound = math.inf if branching.bound >= self.facilities.ceiling else branching.bound
        is_checkable = branching.worked <= self.parameters.checked_branches * max(1, search.clock.seconds)
        if is_checkable and bound > search.proved:
            search.offer_proof(
                bound, partial(proof_of, search.problem, branching.relaxation, branching.root, branching.bound)
            )
        search.raise_bound(bound)

    def _accepts(self, flows: Flows) -> bool:
        facilities, problem = self.facilities, self.search.problem
        columns = facilities.demand[flows.routes], facilities.node[flows.routes], flows.steps
        plan = Plan.serving(problem.tree, list(map(Share, *(each.tolist() for each in columns))))
        if facilities.has_failures:
            offer_completed(self.search, Candidate(self._design(flows.options), {Case(): [plan.shares]}))
        else:
            self.search.consider(candidate := Candidate.of(problem, [plan]))
            if len(facilities.limit) and facilities.policy is Policy.MULTIPLE:
                self._reroute(candidate.design)
        if holds := self.search.cost <= flows.cost:
            self.best, self.branching.to_beat = flows, flows.cost
            if self.is_large and not facilities.has_failures:  # the integer program would hardly improve it
                self.clock = self.search.clock
        return holds

    def _reroute(self, design: Design) -> None:
        """Local search keeps to the links' limits, but a linear program does so more cheaply."""
        search = self.search
        routed = Router(with_design(search.problem, design), search.policy, self._tick).quickly(Case(), search.clock)
        if routed.cost < math.inf:
            search.consider(Candidate.of(search.problem, [Plan.serving(search.problem.tree, routed.flows()[0])]))

    def _design(self, options: Array) -> Design:
        """With its spare sites and servers."""
        problem, capacities = self.search.problem, self.facilities.capacity[options].tolist()
        sites = frozenset(np.flatnonzero(options > self.facilities.first_option[:-1]).tolist())
        work, space = problem.capacity.weights[0], problem.disk.weights[0]
        racks = {j: problem.sites[j].rack_for(capacities[j] * work, space) for j in sites & problem.sites.keys()}
        return Design([sites], {node: rack.servers for node, rack in racks.items() if rack})

    def _improve(self, sites: int) -> None:
        """Frees so many sites around each site in turn, and again wherever something has changed."""
        assert self.best is not None
        assert self.search.problem.mesh is not None
        facilities, distances = self.facilities, self.search.problem.mesh.distances
        rng, waiting = random.Random(sites), set(self._sites().tolist())
        while waiting:
            waiting.remove(centre := rng.choice(sorted(waiting)))
            served = facilities.demand[self.best.routes[facilities.node[self.best.routes] == centre]]
            if len(served):
                open_sites, before = self._sites(), self.best.options
                around = distances[facilities.senders[rng.choice(served.tolist())], open_sites]
                part = Neighbourhood(facilities, self.best, np.union1d(open_sites[around.argsort()[:sites]], [centre]))
                cheaper, effort = part.improved(self._tick)
                self.effort += effort
                if cheaper:
                    self._accepts(cheaper)
                waiting.update(np.intersect1d(np.flatnonzero(self.best.options != before), self._sites()).tolist())
        self._raise_bound()
        self.search.end_round("neighbourhoods")

    def _sites(self) -> Array:
        assert self.best is not None
        return np.flatnonzero(self.best.options > self.facilities.first_option[:-1])
