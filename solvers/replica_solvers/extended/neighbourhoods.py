"""Large neighbourhood search: takes some demands out of the best placement, and lets the ILP put them back."""

import random
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

from replica_solvers.extended.guide import Guide
from replica_solvers.extended.remainder import Remainder
from replica_solvers.ilp.driver import Driver, Finding, Findings
from replica_solvers.plan import Plan
from replica_solvers.problem import Problem, Tree
from replica_solvers.search import Search

SECONDS = 2.0  # for one neighbourhood


@dataclass
class Neighbourhood:
    """The demands of some objects in a connected part of the tree. It grows while it is solved in time."""

    objects: int
    demands: float
    guided: bool  # by its rational relaxation, which lets it be far larger

    def draw(self, problem: Problem, plans: Sequence[Plan], rng: random.Random) -> list[list[int]]:
        """The demands to free, for each object: those that start in the part, or are served in it."""
        touching: list[list[tuple[int, int]]] = [[] for _ in problem.names]
        for kind in rng.sample(range(len(plans)), min(self.objects, len(plans))):
            for demand, node, _ in plans[kind].shares:
                touching[node].append((kind, demand))
                touching[problem.trees[kind].demands[demand].home].append((kind, demand))
        pairs = (pair for node in _spreading(problem.trees[0], rng) for pair in touching[node])
        freed: list[set[int]] = [set() for _ in plans]
        count = 0
        for kind, demand in pairs:
            count += demand not in freed[kind]
            freed[kind].add(demand)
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
    rng, everything = random.Random(0), len(search.problem.trees)
    choices = [
        Neighbourhood(everything, demands=100, guided=False),
        Neighbourhood(everything, demands=400, guided=True),
        Neighbourhood(3, demands=300, guided=True),
    ]
    while True:
        yield Finding()
        if not search.plans:
            continue
        neighbourhood, started = rng.choice(choices), time.monotonic()
        freed = neighbourhood.draw(search.problem, search.plans, rng)
        search.tick()
        remainder = Remainder(search.problem, search.policy, search.plans, freed)
        part = remainder.problem
        if neighbourhood.guided and (guide := Guide.of(part, driver, started + SECONDS)):
            part = guide.narrowed(part, remainder.start)
        with closing(driver.findings(part, remainder.start, time.monotonic() + SECONDS)) as findings:
            yield from (Finding(remainder.improved(finding.plans)) for finding in findings)
        neighbourhood.demands *= 1.2 if time.monotonic() - started < SECONDS else 0.8
