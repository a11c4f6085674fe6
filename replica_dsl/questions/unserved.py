"""The fewest requests that a network must leave unserved, whatever its replicas and servers are."""

from contextlib import suppress
from typing import NamedTuple

from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.methods import auto
from replica_solvers.model import Instance, Number, Policy, Unsupported, exact
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.restrictions import Restrictions, restricted, serving_most
from replica_solvers.problem.search import Search


class Unserved(NamedTuple):
    """In requests, out of `demand`. It is known exactly where `at_least` equals `at_most`."""

    at_least: Number
    at_most: Number | None  # with so many turned away the rest has a placement; None if no such number was found
    demand: Number

    @property
    def exact(self) -> bool:
        return self.at_least == self.at_most


def fewest_unserved(
    instance: Instance, policy: Policy, clock: Clock, restrictions: Restrictions | None = None
) -> Unserved | None:
    """For an instance that is known to have no placement.

    None if not even turning every request away would give one, if there was no time, or if the tree is too deep.
    """
    try:
        problem = lower(instance, clock.tick)
        problem = serving_most(restricted(problem, restrictions) if restrictions else problem)
    except (Stopped, Unsupported):
        return None
    search = Search(problem, policy, clock.options())
    search.raise_bound(1)
    with suppress(Stopped, Unsupported):
        auto.solve(search)
    if isinstance(search.proved, float) or (search.proved == 1 and isinstance(search.cost, float)):
        return None
    at_most = None if isinstance(search.cost, float) else exact(search.cost * problem.step)
    demand = sum(map(sum, problem.requests))
    return Unserved(exact(search.proved * problem.step), at_most, exact(demand * problem.step))
