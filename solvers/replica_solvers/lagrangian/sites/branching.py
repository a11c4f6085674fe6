"""Branch and bound on facilities: on the options of nodes, and on routes where demands stay whole."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.sites.facilities import Array, Facilities, Flows
from replica_solvers.lagrangian.sites.relaxation import Relaxation, scale_for
from replica_solvers.lagrangian.sites.splits import Decisions, Split, halves_of, split_of


class Climbed(NamedTuple):
    """Where one run of subgradient steps ended. It is a round of the proof."""

    bound: int  # with all that was known of the branch before
    multipliers: Array
    whole: list[int]  # the options whose value is for whole demands


@dataclass(slots=True)
class Branch:
    """What its proof needs. Until it is worked on, it has its parent's bound."""

    bound: int
    climbs: list[Climbed] = field(default_factory=list)
    split: Split | None = None
    halves: tuple["Branch", ...] = ()


class Waiting(NamedTuple):
    bound: int
    age: int  # of equals the latest comes first
    branch: Branch
    decisions: Decisions
    start: Array  # multipliers


class Branching:
    def __init__(self, facilities: Facilities, to_beat: int, accepts: Callable[[Flows], bool], tick: Tick) -> None:
        """Each placement that is cheaper than `to_beat` goes to `accepts`, and if it holds, is the one to beat."""
        self.facilities, self.parameters, self.to_beat = facilities, facilities.parameters, to_beat
        self.accepts, self.tick = accepts, tick
        self.relaxation = Relaxation(facilities, to_beat, tick)
        self.worked = 0  # branches
        self.effort = 0  # steps × routes, which unlike time is the same in every run
        self._tried: set[int] = set()  # hashes of designs
        self._ages = count(0, -1)
        self._begin(self.relaxation.start)

    def _begin(self, start: Array) -> None:
        self.root = Branch(0)
        self._unsettled = math.inf  # the least bound of a branch that has hope, and nothing left to split on
        self._queue = [Waiting(0, 0, self.root, Decisions(self.facilities.allowed, [], 0), start)]
        self._paces = self.relaxation.paces(start)

    @property
    def bound(self) -> int:
        return int(min(self.to_beat, self._unsettled, self._queue[0].bound if self._queue else math.inf))

    @property
    def is_done(self) -> bool:
        return not self._queue or self._queue[0].bound >= self.to_beat

    def start_again(self) -> None:
        """From the root's multipliers, in the finer unit that a cheaper placement allows."""
        before, start = self.relaxation, self.root.climbs[0].multipliers if self.root.climbs else self.relaxation.start
        if scale_for(self.facilities, self.to_beat) != before.scale:
            self.relaxation = Relaxation(self.facilities, self.to_beat, self.tick)
        caps = self.relaxation.caps
        scaled = np.minimum(start * float(self.relaxation.scale / before.scale), caps).astype(np.int64)
        self._begin(np.minimum(scaled, caps))  # floating point may have rounded some up

    def dive(self, depth: int | float = math.inf, first_steps: int | None = None) -> None:
        """From the branch with the lowest bound on into the likelier half, for as long as that has any hope."""
        waiting: Waiting | None = heapq.heappop(self._queue)
        try:
            while waiting and depth > 0:
                halves = self._work_on(waiting, first_steps or self.parameters.branch_steps)
                waiting, depth, first_steps = halves.pop() if halves else None, depth - 1, None
                for other in halves:
                    heapq.heappush(self._queue, other)
        finally:
            if waiting:
                heapq.heappush(self._queue, waiting)

    def _work_on(self, waiting: Waiting, steps: int) -> list[Waiting]:
        """Gives its halves, the likelier last."""
        _, _, branch, decisions, start = waiting
        ascent, planner, self.worked = self.relaxation.ascent, self.relaxation.planner, self.worked + 1
        if not self._has_hope(branch, decisions, start, steps):
            return []
        options = planner.rounded()
        if decisions.barred or hash(tuple(options)) not in self._tried:
            self._offer(options)
            self._tried.add(hash(tuple(options)))
        if branch.bound >= self.to_beat:
            return []
        decisions = decisions._replace(allowed=np.zeros_like(decisions.allowed))
        decisions.allowed[ascent.hopeful_options(self.relaxation.enough(self.to_beat))] = True
        if (chosen := split_of(self.facilities, decisions, ascent)) is None:
            self._settle(branch, decisions)
            return []
        (branch.split, is_second_likelier), branch.halves = chosen, (Branch(branch.bound), Branch(branch.bound))
        halves = [
            Waiting(branch.bound, next(self._ages), half, each, branch.climbs[-1].multipliers)
            for half, each in zip(branch.halves, halves_of(self.facilities, decisions, branch.split), strict=True)
        ]
        return halves if is_second_likelier else halves[::-1]

    def _has_hope(self, branch: Branch, decisions: Decisions, start: Array, steps: int) -> bool:
        """Raises the branch's bound, and says whether it is still below the cost to beat."""
        relaxation, ascent = self.relaxation, self.relaxation.ascent
        if not ascent.narrow(np.flatnonzero(decisions.allowed).tolist(), decisions.barred, decisions.reserve):
            branch.bound = self.to_beat
            return False
        enough, self.effort = relaxation.enough(self.to_beat), self.effort + steps * len(self.facilities.node)
        bound = ascent.climb(start.tolist(), self._paces, enough, steps)
        branch.bound = self.to_beat if bound >= enough else max(branch.bound, relaxation.in_cost_units(bound))
        branch.climbs.append(Climbed(branch.bound, np.array(ascent.multipliers()), ascent.whole_options()))
        return branch.bound < self.to_beat

    def _settle(self, branch: Branch, decisions: Decisions) -> None:
        """One option is left for each node, so the cheapest flows give the best multipliers for the demands."""
        options, start = np.flatnonzero(decisions.allowed).tolist(), np.zeros_like(self.relaxation.start)
        self._offer(options)
        start[: len(self.facilities.steps)] = self.relaxation.planner.exact_multipliers(options)
        if self._has_hope(branch, decisions, start, self.parameters.root_steps if len(self.facilities.limit) else 0):
            self._unsettled = min(self._unsettled, branch.bound)

    def _offer(self, options: list[int]) -> None:
        planner = self.relaxation.planner
        found = planner.flows(options, self.relaxation.enough(self.to_beat))
        flows = found and self.facilities.placed(*map(np.array, [*found, planner.last_options()]))
        if flows and flows.cost < self.to_beat and self.accepts(flows):
            self.to_beat = flows.cost
