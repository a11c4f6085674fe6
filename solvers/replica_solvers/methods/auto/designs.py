"""The stages of `auto` for scenarios, failures, late requests and transit."""

from contextlib import suppress

from replica_solvers import vectors
from replica_solvers.control.clock import Stopped
from replica_solvers.problem.racks import TooManyRacks
from replica_solvers.problem.search import Search


def solve(search: Search) -> None:
    if search.parameters.vector_labels and vectors.supports(search.problem):
        with suppress(Stopped, vectors.TooWide, TooManyRacks):
            vectors.solve(search, search.clock.share(search.parameters.vector_share))
    search.tick()
    from replica_solvers.methods import cases

    cases.solve(search)
