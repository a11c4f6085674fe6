"""The fewest requests that a network must leave unserved, whatever its replicas and servers are."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple, Self

from replica_dsl.answers.tables import AMOUNT, TEXT, ResultTable
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.methods import auto
from replica_solvers.methods.serving.alone import case_alone
from replica_solvers.model import Instance, Number, Policy, Unsupported, exact
from replica_solvers.problem.lowered import Case, Problem
from replica_solvers.problem.lowering import lower
from replica_solvers.problem.restrictions import Restrictions, restricted, serving_most
from replica_solvers.problem.search import Search
from replica_solvers.problem.tree import NOWHERE


class Unserved(NamedTuple):
    """In requests, out of `demand`. It is known exactly where `at_least` equals `at_most`."""

    at_least: Number
    at_most: Number | None  # with so many turned away the rest has a placement; None if no such number was found
    demand: Number

    @property
    def exact(self) -> bool:
        return self.at_least == self.at_most


class Shortfall(NamedTuple):
    """The same in one scenario, while `node` fails or else in normal working. It may also count late requests."""

    scenario: str | None
    node: str | None
    at_least: Number
    at_most: Number | None
    demand: Number

    @classmethod
    def of(cls, problem: Problem, case: Case, at_least: float, at_most: float, demand: int) -> Self:
        """From steps, of which `at_most` may be infinite."""
        name, node = problem.scenarios[case.scenario].name, None if case.lost == NOWHERE else problem.names[case.lost]
        most = None if isinstance(at_most, float) else exact(at_most * problem.step)
        return cls(name, node, exact(int(at_least) * problem.step), most, exact(demand * problem.step))

    @property
    def amount(self) -> Unserved:
        return Unserved(self.at_least, self.at_most, self.demand)


def worst_first(rows: Iterable[Shortfall]) -> tuple[Shortfall, ...]:
    return tuple(sorted(rows, key=lambda row: (-row.at_least, -(row.at_most or 0), row.node is not None)))


def shortfalls_table(rows: Sequence[Shortfall]) -> ResultTable:
    return ResultTable(dict(zip(Shortfall._fields, [TEXT, TEXT, AMOUNT, AMOUNT, AMOUNT], strict=True)), rows)


def fewest_unserved(
    instance: Instance, policy: Policy, clock: Clock, restrictions: Restrictions | None = None
) -> Unserved | None:
    """For an instance of one case that is known to have no placement.

    None if not even turning every request away would give one, if there was no time, or if the tree is too deep.
    """
    try:
        problem = lower(instance, clock.tick)
        problem = serving_most(restricted(problem, restrictions) if restrictions else problem)
    except (Stopped, Unsupported):
        return None
    row = _searched(problem, policy, clock, known=1)
    return row.amount if row and (row.at_most is not None or row.at_least > problem.step) else None


def shortfalls(
    instance: Instance, policy: Policy, first: Sequence[str], failing: Sequence[str], clock: Clock
) -> tuple[Shortfall, ...]:
    """In each scenario, beginning with the `first`, and during the failure of each of these nodes.

    Each case is taken alone, with the design that suits it best. A failure that adds nothing is left out.
    """
    rows: list[Shortfall] = []
    with suppress(Stopped, Unsupported):
        problem = lower(instance, clock.tick)
        nodes = [node for node, name in enumerate(problem.names) if name in failing]
        for scenario, (name, *_) in sorted(enumerate(problem.scenarios), key=lambda pair: pair[1].name not in first):
            usual: Number = 0
            for node in NOWHERE, *nodes:
                clock.tick()
                alone, is_exact = case_alone(problem, Case(scenario, node))
                if (row := _searched(serving_most(alone), policy, clock.share(1 / 2))) and row.at_least > usual:
                    failed = None if node == NOWHERE else problem.names[node]
                    rows.append(row._replace(scenario=name, node=failed, at_most=row.at_most if is_exact else None))
                    usual = usual if failed else row.at_least
    return worst_first(rows)


def _searched(problem: Problem, policy: Policy, clock: Clock, known: int = 0) -> Shortfall | None:
    search = Search(problem, policy, clock.options())
    search.raise_bound(known)
    with suppress(Stopped, Unsupported):
        auto.solve(search)
    if isinstance(search.proved, float):
        return None
    return Shortfall.of(problem, Case(), search.proved, search.cost, sum(map(sum, problem.requests)))
