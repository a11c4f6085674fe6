"""The price of resilience: what a design costs beyond the optimum of the same network with no failure to survive."""

from fractions import Fraction
from typing import NamedTuple

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.common.variants import surviving
from replica_solvers.control.clock import Clock
from replica_solvers.model import Basis, Feature, Number, Status, exact, features_of

SHARE, MOST_SECONDS = 0.1, 5  # of a command's time: the figure is an aside


class ResiliencePrice(NamedTuple):
    cost_without: Number  # of the best design that was found with no `survive`
    extra: Number  # what the result costs more
    exact: bool  # both are proved optimal; otherwise it is only the difference between the two that were found

    @property
    def part(self) -> Fraction | None:
        """Of `cost_without`, unless that is 0."""
        return Fraction(self.extra) / self.cost_without if self.cost_without else None


def price_of_resilience(result: CheckedResult, clock: Clock, gap: float = 0) -> ResiliencePrice | None:
    """`clock` is the whole command's, of which this takes a share even if the search has used it up.

    None if the result has no placement or no failure to survive, or if nothing as cheap was found in that time.
    """
    if result.cost is None or Feature.SURVIVE not in features_of(result.instance) or clock.cancel.is_set():
        return None
    aside = Clock(min(SHARE * clock.seconds, MOST_SECONDS), clock.cancel, parameters=clock.parameters)
    plain = solve_checked(surviving(result.instance, "none"), result.policy, "auto", aside.options(gap=gap))
    if plain.cost is None or plain.cost > result.cost:
        return None
    proved = all((each.status, each.basis) == (Status.OPTIMAL, Basis.EXACT) for each in (result, plain))
    return ResiliencePrice(plain.cost, exact(result.cost - plain.cost), proved)
