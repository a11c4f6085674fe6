"""Large neighbourhood search (Shaw, 1998): frees some demands of the best placement, and lets the ILP serve them anew.

It proves nothing. Each neighbourhood takes a few seconds, and grows for as long as the solver finishes it in time.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

from replica_solvers.methods.auto.rounding import Rounding
from replica_solvers.methods.auto.subproblem import Subproblem
from replica_solvers.mip.driver import Driver, Finding, Findings
from replica_solvers.problem.lowered import Problem
from replica_solvers.problem.plan import Plan
from replica_solvers.problem.search import Search
from replica_solvers.problem.tree import Tree


@dataclass
class Neighbourhood:
    """The demands of some objects in a connected part of the tree."""

    objects: int
    demands: float
    guided: bool  # by its rational relaxation, which lets it be far larger

    def draw(self, problem: Problem, plans: Sequence[Plan], rng: random.Random) -> list[list[int]]:
        """The demands to free, for each object: those that start in the part, or are served in it."""
        touching: list[list[tuple[int, int]]] = [[] for _ in problem.names]
        for object_index in rng.sample(range(len(plans)), min(self.objects, len(plans))):
            for demand, node, _ in plans[object_index].shares:
                touching[node].append((object_index, demand))
                touching[problem.trees[object_index].demands[demand].home].append((object_index, demand))
        pairs = (pair for node in _spreading(problem.trees[0], rng) for pair in touching[node])
        freed: list[set[int]] = [set() for _ in plans]
        count = 0
        for object_index, demand in pairs:
            count += demand not in freed[object_index]
            freed[object_index].add(demand)
            if count >= self.demands:
                break
        self.demands = max(min(self.demands, count), 10)
        return [sorted(demands) for demands in freed]


def _spreading(tree: Tree, rng: random.Random) -> Iterator[int]:
    """All nodes, from a random one outwards."""
    frontier = [rng.choice(tree.nodes)]
    seen = set(frontier)
    while frontier:
        yield (node := frontier.pop(rng.randrange(len(frontier))))
        fresh = [other for other in (*tree.children[node], max(tree.parent[node], 0)) if other not in seen]
        frontier += fresh
        seen.update(fresh)


def improvements(search: Search, driver: Driver) -> Findings:
    """Ever cheaper placements than the search's best, for as long as they are asked for."""
    parameters = search.parameters
    rng, everything, demands = random.Random(0), len(search.problem.trees), parameters.neighbourhood_demands
    choices = [
        Neighbourhood(everything, demands, guided=False),
        Neighbourhood(everything, 4 * demands, guided=True),
        Neighbourhood(3, 3 * demands, guided=True),
    ]
    while True:
        yield Finding()
        if not (parameters.neighbourhoods and search.best):
            continue
        plans = search.best.plans()
        neighbourhood, clock = rng.choice(choices), search.clock.lasting(parameters.neighbourhood_seconds)
        freed = neighbourhood.draw(search.problem, plans, rng)
        search.tick()
        subproblem = Subproblem(search.problem, search.policy, plans, freed)
        part = subproblem.problem
        if neighbourhood.guided and (rounding := Rounding.of(part, driver, clock.deadline)):
            part = rounding.narrowed(part, subproblem.start)
        with closing(driver.findings(part, subproblem.start, clock.lasting(clock.seconds).deadline)) as findings:
            yield from (Finding(subproblem.improved(finding.candidate)) for finding in findings)
        neighbourhood.demands *= parameters.neighbourhood_growth ** (1 if clock.left else -1)
