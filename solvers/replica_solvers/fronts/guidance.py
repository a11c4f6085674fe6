"""One pass down the tree over a relaxed round, which bounds the cost of everything outside each step."""

from collections.abc import Callable
from itertools import accumulate

from replica_solvers.fronts.outside import Line, Outside, Stairs
from replica_solvers.fronts.pending import Front
from replica_solvers.fronts.prices import Prices
from replica_solvers.fronts.site import Site
from replica_solvers.fronts.staircase import ARRAY_LIMIT, WORTH_ARRAYS, staircase
from replica_solvers.fronts.sweep import Guide, Round
from replica_solvers.model import Policy

BEFORE_PLACING, LEAVING = -2, -1  # the last two steps of a node

Tightener = Callable[[Stairs, int, int], Stairs]  # takes a bound, its node and its step


def guide_from(
    site: Site, round_: Round, prices: Prices | None, tick: Callable[[], None], earlier: Guide | None = None
) -> Guide:
    """If the round was pruned by an `earlier` guide, it knows nothing of what was dropped, so those bounds stay."""

    def tightest(bound: Stairs, node: int, step: int) -> Stairs:
        old = earlier.outside[node][step] if earlier else None
        return bound.raised_to(old) if isinstance(old, Stairs) else bound

    order = list(round_.order)
    outside: dict[int, list[Outside]] = {}
    leaving: dict[int, Outside] = {0: Stairs([0], [0])}
    for node in site.tree.nodes:
        if node in round_.exact:
            continue
        tick()
        if node in round_.listed:
            inside, of_children = _from_fronts(site, round_, node, leaving[node], tightest, tick)
        else:
            assert prices is not None
            order[node] = _surest_first(prices, node)
            inside, of_children = _from_prices(prices, node, order[node])
        outside[node] = [*inside, leaving.pop(node)]
        leaving.update(zip(order[node], of_children, strict=True))
    outside |= {node: [bound] for node, bound in leaving.items()}
    return Guide(order, round_.exact, outside)


def _from_fronts(
    site: Site, round_: Round, node: int, leaving: Outside, tightest: Tightener, tick: Callable[[], None]
) -> tuple[list[Outside], list[Outside]]:
    """The bounds for a listed node's start and joins, and for its children."""
    fronts = round_.listed[node]
    totals = _totals(fronts[-2])
    after = Stairs(totals, [_before_placing(site, node, total, leaving) for total in totals])
    after = tightest(after, node, BEFORE_PLACING)
    inside: list[Outside] = [after]
    of_children: list[Outside] = []
    for step, child in reversed(list(enumerate(round_.order[node]))):
        tick()
        own, theirs = fronts[step], round_.listed[child][-1]
        of_children.append(tightest(_before_joining(site, node, theirs, own, after), child, LEAVING))
        after = tightest(_before_joining(site, node, own, theirs, after), node, step)
        inside.append(after)
    return inside[::-1], of_children[::-1]


def _totals(front: Front) -> list[int]:
    return list(dict.fromkeys([pair[0] for pair in front]))


def _before_placing(site: Site, node: int, total: int, leaving: Outside) -> int:
    tree, limit = site.tree, site.leaving[node].total
    least = site.never
    if total <= limit and not tree.pinned[node]:
        least = min(least, tree.read_price[node] * total + leaving.at(total))
    left = max(0, total - site.capacity[node])
    if left <= (0 if site.policy is Policy.CLOSEST else limit):
        least = min(least, tree.cost[node] + tree.read_price[node] * left + leaving.at(left))
    return least


def _before_joining(site: Site, node: int, front: Front, sibling: Front, after: Stairs) -> Stairs:
    totals, sibling = _totals(front), staircase(sibling)
    after = Stairs([*after.totals, site.inside[node].total + 1], [*after.values, site.never])
    if len(totals) * len(sibling) > WORTH_ARRAYS and max(site.never, after.totals[-1], -after.values[0]) < ARRAY_LIMIT:
        from replica_solvers.fronts.arrays import least_outside

        return Stairs(totals, least_outside(totals, sibling, after.totals, after.values, site.never))
    at = after.at
    return Stairs(
        totals, [min(site.never, *[cost + at(total + more) for more, cost, _ in sibling]) for total in totals]
    )


def _from_prices(prices: Prices, node: int, children: list[int]) -> tuple[list[Outside], list[Outside]]:
    """The same for an unlisted node: the whole bound, less the part of it that lies inside the step."""
    price, own = prices.price[node], prices.site.own[node]

    def line(floor: int, flow: int) -> Outside:
        return Line(prices.floor[0] - floor, price, prices.scale, flow, prices.site.inside[node].total)

    floors, flows = [prices.floor[child] for child in children], [prices.flow[child] for child in children]
    inside = map(line, accumulate(floors, initial=price * own), accumulate(flows, initial=own))
    return list(inside), list(map(line, floors, flows))


def _surest_first(prices: Prices, node: int) -> list[int]:
    """Children whose best pair stands out join first, so that the front stays narrow for as long as it can."""

    def doubt(child: int) -> tuple[int, int]:
        if child not in prices.round.listed:
            return 2, 0
        best, *others = sorted(prices.worth(child, prices.price[node]))
        return (1, best - others[0]) if others else (0, 0)

    return sorted(prices.round.order[node], key=doubt)
