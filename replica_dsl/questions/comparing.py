"""Sets an answer beside two simpler ones: the optimum with no failure to survive, and the pinned replicas alone."""

from dataclasses import replace

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.answers.comparisons import PinnedAlone, ResiliencePrice
from replica_dsl.answers.fixed_plan import pins_of
from replica_dsl.answers.transit import has_transit
from replica_dsl.common.variants import surviving
from replica_solvers.control.clock import Clock
from replica_solvers.model import Basis, Feature, Instance, Status, exact, features_of
from replica_solvers.problem.restrictions import Restrictions

SHARE, MOST_SECONDS = 0.1, 5  # of a command's time: the figures are an aside


def before_comparing(instance: Instance, clock: Clock) -> Clock:
    """The same clock for the search itself, but that it ends in time for `compared`."""
    if not any(_comparisons(instance)):
        return clock
    return replace(clock, seconds=clock.seconds - min(SHARE * clock.seconds, MOST_SECONDS))


def compared(result: CheckedResult, clock: Clock, gap: float = 0) -> CheckedResult:
    """The result with each comparison that concerns it, if that is settled in the time which `clock` has left."""
    with_failures, with_pins = _comparisons(result.instance)
    if result.cost is None:
        return result
    aside = clock.lasting(min(clock.left, max(MOST_SECONDS, result.seconds)))
    if with_pins and not aside.spent:
        result = replace(result, pinned_alone=pinned_alone(result, aside.share(1 / 2 if with_failures else 1)))
    if with_failures and not aside.spent:
        result = replace(result, resilience=price_of_resilience(result, aside, gap))
    wanted = {"resilience": with_failures, "pinned_alone": with_pins}
    return replace(result, unsettled=tuple(name for name in wanted if wanted[name] and not getattr(result, name)))


def _comparisons(instance: Instance) -> tuple[bool, bool]:
    features = features_of(instance)
    return Feature.SURVIVE in features, Feature.PINNED in features and has_transit(instance)


def price_of_resilience(result: CheckedResult, clock: Clock, gap: float = 0) -> ResiliencePrice | None:
    """None if the result has no placement or no failure to survive, or if nothing as cheap was found in time."""
    if result.cost is None or Feature.SURVIVE not in features_of(result.instance):
        return None
    plain = solve_checked(surviving(result.instance, "none"), result.policy, "auto", clock.options(gap=gap))
    if plain.cost is None or plain.cost > result.cost:
        return None
    proved = all((each.status, each.basis) == (Status.OPTIMAL, Basis.EXACT) for each in (result, plain))
    return ResiliencePrice(plain.cost, exact(result.cost - plain.cost), proved)


def pinned_alone(result: CheckedResult, clock: Clock) -> PinnedAlone | None:
    """The pinned nodes may have any servers. None if time ran out with no answer."""
    instance = result.instance
    only_pins = Restrictions({node.name: pins_of(instance, node) for node in instance.nodes})
    alone = solve_checked(instance, result.policy, "auto", clock.options(), only_pins)
    if result.cost is None or alone.status is Status.UNKNOWN:
        return None
    saving = None if alone.cost is None else exact(alone.cost - result.cost)
    return PinnedAlone(alone.cost, saving, alone.status is not Status.FEASIBLE and alone.basis is Basis.EXACT)
