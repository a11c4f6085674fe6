"""A small integer program in exact numbers. HiGHS may propose its choices; only Z3 proves anything about it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from replica_dsl.questions.routing.routes import RouteTable, Scenario
from replica_solvers.control.clock import Clock
from replica_solvers.model import Number

Sum = list[tuple[int, Number]]  # variables, each with its coefficient


class Improvement(NamedTuple):
    values: list[int] | None  # the best that was found, if any reaches what was asked
    bound: int  # nothing gains more


@dataclass
class IntegerProgram:
    """Maximises `gain`. Each variable is whole, from 0 to its entry in `uppers`."""

    uppers: list[int] = field(default_factory=list)
    choices: list[int] = field(default_factory=list)  # the variables that count things, where the others are amounts
    rows: list[tuple[Sum, Number]] = field(default_factory=list)
    gain: Sum = field(default_factory=list)

    def amount(self, most: int) -> int:
        self.uppers.append(most)
        return len(self.uppers) - 1

    def choice(self, most: int = 1) -> int:
        self.choices.append(self.amount(most))
        return self.choices[-1]

    def at_most(self, terms: Iterable[tuple[int, Number]], limit: Number) -> None:
        self.rows.append((list(terms), limit))

    def proposed(self, seconds: float) -> dict[int, int] | None:
        """Values for the choices that HiGHS finds good. They have not been checked."""
        import highspy

        highs: Any = highspy.Highs()
        highs.silent()
        highs.setOptionValue("time_limit", seconds)
        highs.setOptionValue("mip_rel_gap", 0.0)
        whole = set(self.choices)
        scales = [1 if variable in whole else upper or 1 for variable, upper in enumerate(self.uppers)]

        def scaled(terms: Sum) -> tuple[list[int], list[float], Number]:
            largest = max((max(weight, -weight) * scales[variable] for variable, weight in terms), default=0) or 1
            return [v for v, _ in terms], [float(weight * scales[v] / largest) for v, weight in terms], largest

        uppers = [upper / scale for upper, scale in zip(self.uppers, scales, strict=True)]
        highs.addVars(len(uppers), [0.0] * len(uppers), uppers)
        highs.changeColsIntegrality(len(whole), self.choices, [highspy.HighsVarType.kInteger] * len(whole))
        highs.changeColsCost(len(self.gain), *scaled(self.gain)[:2])
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for terms, limit in self.rows:
            variables, weights, largest = scaled(terms)
            highs.addRow(-math.inf, float(limit / largest), len(terms), variables, weights)
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        values = highs.getSolution().col_value
        return {variable: round(values[variable]) for variable in self.choices}

    def improve(self, lowest: int, bound: int, clock: Clock) -> Improvement:
        """Looks for the greatest gain from `lowest` to `bound`: first for any, and then by halving."""
        import z3

        context = z3.Context()
        solver = z3.SolverFor("QF_LIA", ctx=context)
        solver.set("ctrl_c", False)  # the command's own handler stops the clock
        solver.from_string(self._smtlib())
        gain, best, target = z3.Int("gain", context), None, lowest
        while lowest <= bound and not clock.spent:
            solver.set("timeout", math.ceil(1000 * clock.left))
            solver.push()
            solver.add(gain >= target)
            if (answer := solver.check()) == z3.sat:
                model = solver.model()
                names = (z3.Int(f"v{variable}", context) for variable in range(len(self.uppers)))
                best = [model.eval(name, model_completion=True).as_long() for name in names]
                lowest = model[gain].as_long() + 1
            elif answer == z3.unsat:
                bound = target - 1
            else:
                break
            solver.pop()
            target = (lowest + bound) // 2
        return Improvement(best, bound)

    def _smtlib(self) -> str:
        """As text, which Z3 reads far sooner than Python builds its terms."""
        lines = [f"(declare-const v{v} Int)(assert (<= 0 v{v} {upper}))" for v, upper in enumerate(self.uppers)]
        for terms, limit in self.rows:
            scale = math.lcm(limit.denominator, *(weight.denominator for _, weight in terms))
            lines.append(f"(assert (<= {_sum(terms, scale)} {_integer(limit * scale)}))")
        return "\n".join([*lines, f"(declare-const gain Int)(assert (= gain {_sum(self.gain, 1)}))"])


def _sum(terms: Sum, scale: int) -> str:
    return f"(+ 0 0 {' '.join(f'(* {_integer(weight * scale)} v{variable})' for variable, weight in terms)})"


def _integer(number: Number) -> str:
    return str(number) if number >= 0 else f"(- {-number})"


class RoutingProgram(IntegerProgram):
    """The most gain on some routes. The variable of each route's amount has the route's number."""

    def __init__(self, routes: RouteTable, scenario: Scenario, gains: Sequence[int]) -> None:
        super().__init__()
        self.routes, self.scenario = routes, scenario
        self.sends: dict[int, list[dict[int, int]]] = {}  # by group and member, the choice of each route
        users: list[Sum] = [[] for _ in routes.resources]
        for number, route in enumerate(routes.routes):
            self.amount(routes.groups[route.group].steps * scenario.times if scenario.allows(route) else 0)
            for resource, weight in route.uses:
                users[resource].append((number, weight))
        for terms, limit in zip(users, routes.limits(scenario), strict=True):
            self.at_most(terms, limit)
        for group in routes.groups:
            self.at_most(((route, 1) for route in group.routes), group.steps * scenario.times)
        self.gain = list(enumerate(gains))

    def forbid_splitting(self) -> None:
        """Each member chooses one route, and a route serves no more than those that chose it."""
        for number, group in enumerate(self.routes.groups):
            if len(group.routes) > 1:
                sends = self.sends[number] = [{route: self.choice() for route in group.routes} for _ in group.members]
                for send in sends:
                    self.at_most(((choice, 1) for choice in send.values()), 1)
                sizes = [member.steps * self.scenario.times for member in group.members]
                for route in group.routes:
                    self.at_most([(route, 1), *((s[route], -size) for s, size in zip(sends, sizes, strict=True))], 0)

    def require_all(self) -> None:
        self.at_most(((r, -1) for r in range(len(self.routes.routes))), -self.routes.steps * self.scenario.times)
