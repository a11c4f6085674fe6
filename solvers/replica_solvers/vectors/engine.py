"""The order of the work: a first design, rounds without the budgets, multipliers for them, and wider beams."""

from replica_solvers.control.clock import Clock
from replica_solvers.lagrangian.cutting_planes import Plane, highest_point
from replica_solvers.model import Policy
from replica_solvers.problem.search import Search
from replica_solvers.vectors.judging import Verdict
from replica_solvers.vectors.network import Network
from replica_solvers.vectors.proof import Recipe
from replica_solvers.vectors.rounds import Rounds
from replica_solvers.vectors.standing import Standing
from replica_solvers.vectors.steps import Charges


def solve(search: Search, clock: Clock) -> None:
    network, width = (
        Network(search.problem, search.policy, search.tick_after_grace),
        search.parameters.vector_beam_width,
    )
    standing = Standing(network, search, clock)
    rounds = Rounds(standing, Charges((0,) * len(network.budgets)))
    standing.raise_bound(
        network.ceiling * network.is_impossible, rounds.charges, [Recipe({}, False, network.ceiling, [])]
    )
    if network.is_impossible:
        return
    standing.search_beam(rounds.charges, {}, 1)
    if (verdict := rounds.until_exact()) and standing.gap > 0:
        rounds = _with_multipliers(standing, rounds, verdict)
        standing.search_beam(rounds.charges, rounds.bounds(), width)
        rounds.until_exact(spending=True)
    if search.policy is Policy.UPWARDS:
        standing.pack_whole_clients(rounds.charges, rounds.bounds())
    while standing.gap > 0 and (width := 2 * width) <= search.parameters.most_vector_beam_width:
        standing.search_beam(rounds.charges, rounds.bounds(), width)


def _with_multipliers(standing: Standing, unlimited: Rounds, verdict: Verdict) -> Rounds:
    """The rounds whose multipliers give the best bound. Only the two most exceeded budgets get one."""
    parameters, limits = standing.search.parameters, [budget.limit for budget in standing.network.budgets]
    exceeded = [each for each, limit in enumerate(limits) if verdict.spent[each] > limit]
    active = sorted(exceeded, key=lambda each: (limits[each] - verdict.spent[each]) / (abs(limits[each]) + 1))[:2]
    scale = parameters.budget_scale
    # A multiplier starts at about what a unit of its budget is worth, and may grow for as long as it must.
    worth = standing.cost if standing.cost < standing.network.ceiling else standing.cost // parameters.ceiling_ratio
    largest = [1 + scale * worth // (abs(limits[each]) + 1) for each in active]
    planes, best, best_height = [], unlimited, verdict.cost * scale
    for _ in range(parameters.most_cutting_planes):
        planes.append(Plane(verdict.cost, tuple(verdict.spent[each] - limits[each] for each in active)))
        height, chosen = highest_point(planes, largest, scale)
        if standing.gap <= 0 or height - best_height < max(1, parameters.multiplier_gain * height):
            break
        largest = [most * 2 if each == most else most for each, most in zip(chosen, largest, strict=True)]
        multipliers = dict(zip(active, chosen, strict=True))
        rounds = Rounds(standing, Charges(tuple(multipliers.get(each, 0) for each in range(len(limits))), scale))
        if (found := rounds.until_exact(beams=False)) is None:
            break
        verdict = found
        if (reached := found.cost * scale + rounds.charges.of(found.spent) - rounds.charges.of(limits)) > best_height:
            best, best_height = rounds, reached
    return best
