"""The stages of `auto` for scenarios, failures, late requests and transit."""

from replica_solvers.methods import cases
from replica_solvers.problem.search import Search


def solve(search: Search) -> None:
    cases.solve(search)
