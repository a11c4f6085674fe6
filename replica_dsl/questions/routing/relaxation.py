"""The linear program in which a demand may be split between its routes: exact for Multiple and Closest.

It maximises a gain for each step that a route serves, within demand, capacity and bandwidth. HiGHS solves it, each
time from the last basis. Its amounts are rounded to a valid assignment, and its prices give a bound by Lagrangian
duality, which holds for any prices and is summed in exact numbers. Where all objects have one `work` and one `size`
the program is a minimum-cost flow, so amounts and prices are whole, and the assignment meets the bound.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from replica_dsl.questions.routing.routes import RouteTable, Scenario, room_on, take
from replica_solvers.model import Number

PRIMAL = 4  # the simplex that needs a few pivots after a site is lost, where the dual takes thousands among equal gains
LARGEST_BITS = 30  # amounts are halved down to this, where a double still resolves HiGHS's tolerance of 1e-7
PRICE_DENOMINATOR = 10**6  # a price is read as the nearest fraction with at most this denominator


class SplitAmounts(NamedTuple):
    amounts: list[int]  # by route, within every limit
    bound: int  # no assignment gains more
    priced: list[int]  # the resources that the bound rests on


class SplitProgram:
    def __init__(self, routes: RouteTable) -> None:
        import highspy

        self.routes = routes
        entries = [(number, *use) for number, route in enumerate(routes.routes) for use in route.uses]
        self._route, self._resource = (np.array([entry[i] for entry in entries], dtype=np.intp) for i in (0, 1))
        self._weight = _exact([entry[2] for entry in entries])
        self._group = np.array([route.group for route in routes.routes], dtype=np.intp)
        self._steps = _exact([group.steps for group in routes.groups])
        self._heaviest = max(self._weight, default=1)

        columns = [[(len(routes.resources) + route.group, 1), *route.uses] for route in routes.routes]
        rows = len(routes.resources) + len(routes.groups)
        self._highs: Any = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")  # so that one basis serves every scenario
        self._highs.setOptionValue("simplex_strategy", PRIMAL)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._lower, self._upper = np.zeros(rows), np.zeros(rows)
        self._highs.addRows(rows, self._lower, self._upper, 0, [], [], [])
        self._highs.addCols(
            len(columns),
            *(np.zeros(len(columns)) for _ in ("gain", "lower", "upper")),
            len(columns) + len(entries),
            np.array([0, *accumulate(map(len, columns))][:-1], dtype=np.int32),
            np.array([row for column in columns for row, _ in column], dtype=np.int32),
            np.array([min(weight, 2**LARGEST_BITS) for column in columns for _, weight in column], dtype=float),
        )

    def solve(
        self, scenario: Scenario, gains: Sequence[int], seconds: float, *, serve_all: bool = False
    ) -> SplitAmounts:
        """With `serve_all`, the bound is on assignments that leave nothing unserved; the amounts may fall short."""
        allowed = np.array([scenario.allows(route) for route in self.routes.routes], dtype=bool)
        wanted, worth = self._steps * scenario.times, _exact(gains)
        limits = np.minimum(_exact(self.routes.limits(scenario)), self._heaviest * sum(wanted) + 1)
        proposed, prices = self._run(allowed, wanted, limits, worth, seconds, serve_all)
        bound = self._bound(allowed, wanted, limits, worth, prices, serve_all)
        amounts = proposed.tolist()
        if not self._within(proposed, wanted, limits) or worth @ proposed != bound:
            amounts = self._mended(amounts, np.flatnonzero(allowed).tolist(), wanted.tolist(), limits.tolist())
        return SplitAmounts(amounts, bound, np.flatnonzero(prices).tolist())

    def _run(self, allowed: Any, wanted: Any, limits: Any, worth: Any, seconds: float, serve_all: bool) -> Any:
        """Whole amounts and exact prices, near those of HiGHS. They may be wrong; nothing rests on them."""
        highs, count = self._highs, len(allowed)
        scale = 2 ** max(0, int(sum(wanted)).bit_length() - LARGEST_BITS)
        upper = np.concatenate([limits, wanted]).astype(float) / scale
        lower = np.where((np.arange(len(upper)) >= len(limits)) & serve_all, upper, -math.inf)
        columns = np.arange(count, dtype=np.int32)
        highs.changeColsCost(count, columns, worth.astype(float))
        highs.changeColsBounds(count, columns, np.zeros(count), np.where(allowed, math.inf, 0))
        self._set_rows(lower, upper)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # its clock runs on from one solve to the next
        highs.run()
        solution = highs.getSolution()
        values = np.nan_to_num(solution.col_value) if solution.value_valid else np.zeros(count)
        duals = np.nan_to_num(solution.row_dual[: len(limits)]) if solution.dual_valid else np.zeros(len(limits))
        amounts = np.where(allowed, np.rint(np.clip(values, 0, 2**LARGEST_BITS) * scale), 0)
        return _exact(list(map(int, amounts.tolist()))), _exact(list(map(_price, duals.tolist())))

    def _set_rows(self, lower: Any, upper: Any) -> None:
        """Only those that differ, since HiGHS takes them one at a time."""
        for row in np.flatnonzero((lower != self._lower) | (upper != self._upper)).tolist():
            self._highs.changeRowBounds(row, lower[row], upper[row])
        self._lower, self._upper = lower, upper

    def _bound(self, allowed: Any, wanted: Any, limits: Any, worth: Any, prices: Any, serve_all: bool) -> int:
        """The limits at their prices, plus each demand at the best gain that a route has left after paying them."""
        net, paid = worth.copy(), np.flatnonzero(prices[self._resource])
        np.subtract.at(net, self._route[paid], prices[self._resource[paid]] * self._weight[paid])
        best = np.full(len(wanted), min([0, *net]) if serve_all else 0, dtype=object)
        np.maximum.at(best, self._group[allowed], net[allowed])
        total: Number = sum(prices * limits) + sum(best * wanted)
        return math.floor(total)

    def _within(self, amounts: Any, wanted: Any, limits: Any) -> bool:
        used, served = np.zeros(len(limits), dtype=object), np.zeros(len(wanted), dtype=object)
        np.add.at(used, self._resource, amounts[self._route] * self._weight)
        np.add.at(served, self._group, amounts)
        return bool((used <= limits).all() and (served <= wanted).all())

    def _mended(self, proposed: list[int], allowed: list[int], wanted: list[int], room: list[int]) -> list[int]:
        """As much of the proposal as fits, and then whatever else does."""
        amounts = [0] * len(proposed)
        for topping_up in False, True:
            for number in allowed:
                route = self.routes.routes[number]
                if asked := wanted[route.group] if topping_up else min(wanted[route.group], proposed[number]):
                    take(route, room, steps := room_on(route, room, asked))
                    amounts[number] += steps
                    wanted[route.group] -= steps
        return amounts


def _exact(numbers: Sequence[Number]) -> Any:
    return np.array(numbers, dtype=object)


def _price(dual: float) -> Number:
    if dual <= 0 or dual.is_integer():
        return max(0, int(dual))
    return Fraction(dual).limit_denominator(PRICE_DENOMINATOR)
