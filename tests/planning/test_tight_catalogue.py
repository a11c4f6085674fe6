"""A catalogue on fixed hardware that is served once each disk is filled by requests for space."""

import math
import random
from fractions import Fraction

import replica_dsl as rpl
from replica_solvers.control.clock import Options
from replica_solvers.methods.serving.stages import fill_disks
from replica_solvers.model import Policy, Status
from replica_solvers.problem.search import Search

EDGES = [f"edge{number}" for number in range(4)]


def tight_catalogue():
    """The cache above has the small disk. So the edges must leave it the popular titles, and serve the next ones."""
    rng = random.Random(1)
    titles = [(10**6 // (rank + 5), rng.randint(1, 40)) for rank in range(300)]
    small, large = (sum(space for _, space in titles) // part for part in (20, 4))

    def share_on(disk):
        held = 0
        for views, space in sorted(titles, key=lambda title: Fraction(title[1], title[0])):
            held, disk = (held + views, disk - space) if space <= disk else (held, disk)
        return held / 10**6

    head, middle, tail = share_on(small), share_on(large) - share_on(small), share_on(math.inf) - share_on(large)
    rows = [f"object t{rank} share={views / 10**6:.6f} space={space}" for rank, (views, space) in enumerate(titles)]
    rows += [f"policy multiple  node origin capacity={100 * tail + 0.01:.2f} cost=0 pinned=true"]
    rows += [f"node cache parent=origin capacity={100 * head + 0.01:.2f} disk={small} cost=0 setup=9"]
    edge = f"parent=cache capacity={25 * middle + 0.01:.2f} disk={large} cost=0 setup=5 requests=25"
    return rpl.loads("\n".join([*rows, *(f"node {name} {edge}" for name in EDGES)]))


def test_filling_the_disks_serves_it():
    search = Search(tight_catalogue(), Policy.MULTIPLE, Options())
    fill_disks(search, search.clock)
    assert search.result("auto").cost == 29


def test_solve_and_assess_both_find_it():
    assert rpl.solve(tight_catalogue(), gap=1).cost == 29
    found = rpl.assess(tight_catalogue(), ["origin", "cache", *EDGES], gap=1)
    assert (found.status, found.cost, found.contents_chosen) == (Status.FEASIBLE, 29, True)
