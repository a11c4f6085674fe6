"""The method `auto`: the tree engine, then the integer program for what it cannot settle."""

from replica_solvers import fronts
from replica_solvers.search import Search


def solve(search: Search) -> None:
    fronts.solve(search)
