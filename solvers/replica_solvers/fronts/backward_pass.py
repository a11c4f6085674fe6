"""One pass from the root to the leaves over a relaxed round, which gives every step its completion bound.

It is the dynamic program run backwards. The bound before a place step is the best over the node's choices. Before a
join it is the best over the other front. Parts are ignored, so each is a true lower bound. It costs what the round did.
"""

from collections.abc import Callable
from itertools import accumulate

from replica_solvers.control.clock import Tick
from replica_solvers.fronts.completion_bounds import CompletionBound, LinearBound, StepBound
from replica_solvers.fronts.forward_pass import Knowledge, RoundTables
from replica_solvers.fronts.labels import Front
from replica_solvers.fronts.lagrangian_bound import LagrangianBound
from replica_solvers.fronts.pareto import ARRAYS_FROM, FITS_ARRAYS, plain_front
from replica_solvers.fronts.preprocessing import PreparedTree
from replica_solvers.model import Policy

BEFORE_PLACING, LEAVING = -2, -1  # the last two steps of a node

Tightener = Callable[[StepBound, int, int], StepBound]  # takes a bound, its node and its step
Bounds = tuple[list[CompletionBound], list[CompletionBound]]  # of a node's start and joins, and of its children


def backward_pass(
    tree: PreparedTree, round_: RoundTables, top: LagrangianBound | None, tick: Tick, earlier: Knowledge | None = None
) -> Knowledge:
    """If the round was pruned by `earlier` bounds, it knows nothing of what was dropped, so those bounds stay."""

    def tightest(bound: StepBound, node: int, step: int) -> StepBound:
        old = earlier.bounds[node][step] if earlier else None
        return bound.raised_to(old) if isinstance(old, StepBound) else bound

    order = list(round_.order)
    bounds: dict[int, list[CompletionBound]] = {}
    leaving: dict[int, CompletionBound] = {0: StepBound([0], [0])}
    for node in tree.nodes:
        if node in round_.exact:
            continue
        tick()
        if node in round_.listed:
            inside, of_children = _from_fronts(tree, round_, node, leaving[node], tightest, tick)
        else:
            assert top is not None
            order[node] = _surest_first(top, node)
            inside, of_children = _from_multipliers(top, node, order[node])
        bounds[node] = [*inside, leaving.pop(node)]
        leaving.update(zip(order[node], of_children, strict=True))
    bounds |= {node: [bound] for node, bound in leaving.items()}
    return Knowledge(order, round_.exact, bounds)


def _from_fronts(
    tree: PreparedTree, round_: RoundTables, node: int, leaving: CompletionBound, tightest: Tightener, tick: Tick
) -> Bounds:
    fronts = round_.listed[node]
    after = tightest(_before_placing(tree, node, _totals(fronts[-2]), leaving), node, BEFORE_PLACING)
    inside: list[CompletionBound] = [after]
    of_children: list[CompletionBound] = []
    for step, child in reversed(list(enumerate(round_.order[node]))):
        tick()
        own, theirs = fronts[step], round_.listed[child][-1]
        of_children.append(tightest(_before_joining(tree, node, theirs, own, after), child, LEAVING))
        after = tightest(_before_joining(tree, node, own, theirs, after), node, step)
        inside.append(after)
    return inside[::-1], of_children[::-1]


def _totals(front: Front) -> list[int]:
    return list(dict.fromkeys([label[0] for label in front]))


def _before_placing(tree: PreparedTree, node: int, totals: list[int], leaving: CompletionBound) -> StepBound:
    read_cost, at = tree.read_cost[node], leaving.at
    values = [tree.ceiling] * len(totals)
    for capacity, cost, _, replica in tree.choices[node]:
        limit = 0 if replica and tree.policy is Policy.CLOSEST else tree.leaving[node].total
        served = cost + at(0)
        for index, total in enumerate(totals):
            if (left := total - capacity) > limit:
                break
            if (value := served if left <= 0 else cost + read_cost * left + at(left)) < values[index]:
                values[index] = value
    return StepBound(totals, values)


def _before_joining(tree: PreparedTree, node: int, front: Front, sibling: Front, after: StepBound) -> StepBound:
    totals, sibling, ceiling = _totals(front), plain_front(sibling), tree.ceiling
    after = StepBound([*after.totals, tree.inside[node].total + 1], [*after.values, ceiling])
    if len(totals) * len(sibling) > ARRAYS_FROM and max(ceiling, after.totals[-1], -after.values[0]) < FITS_ARRAYS:
        from replica_solvers.fronts.pareto_arrays import least_completion

        return StepBound(totals, least_completion(totals, sibling, after.totals, after.values, ceiling))
    at = after.at
    return StepBound(
        totals, [min(ceiling, *[cost + at(total + more) for more, cost, _ in sibling]) for total in totals]
    )


def _from_multipliers(top: LagrangianBound, node: int, children: list[int]) -> Bounds:
    """For an unlisted node: the whole Lagrangian bound, less the part of it that lies inside the step."""
    multiplier, own = top.multiplier[node], top.tree.own[node]

    def line(inside: int, flow: int) -> CompletionBound:
        return LinearBound(top.value[0] - inside, multiplier, top.scale, flow, top.tree.inside[node].total)

    values, flows = [top.value[child] for child in children], [top.flow[child] for child in children]
    inside = map(line, accumulate(values, initial=multiplier * own), accumulate(flows, initial=own))
    return list(inside), list(map(line, values, flows))


def _surest_first(top: LagrangianBound, node: int) -> list[int]:
    """Children whose best label stands out join first, so that the front stays narrow for as long as it can."""

    def doubt(child: int) -> tuple[int, int]:
        if child not in top.round.listed:
            return 2, 0
        best, *others = sorted(top.reduced_costs(child, top.multiplier[node]))
        return (1, best - others[0]) if others else (0, 0)

    return sorted(top.round.order[node], key=doubt) if top.tree.parameters.join_order else top.round.order[node]
