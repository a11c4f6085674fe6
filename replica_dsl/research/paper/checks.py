"""One check for each statement of the paper. It says what it saw, or raises `Refuted` or `Stopped`."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product

from replica_dsl.answers.checked import solve_checked
from replica_dsl.common.text import counted
from replica_dsl.language import dumps
from replica_dsl.research.paper import figures, shapes
from replica_dsl.research.paper.proofs import Proof
from replica_dsl.research.paper.reductions import Reduction
from replica_dsl.verifying.certifying import ProofKind, solve_and_certify
from replica_dsl.verifying.judging import judge
from replica_dsl.verifying.reading import parse_claim
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.model import Instance, Limit, Policy, Status
from replica_solvers.model.decimals import decimal_text

NONE = math.inf  # the cost where there is no placement
CLOSEST, UPWARDS, MULTIPLE = Policy


class Refuted(Exception):
    """The statement is false, for the reason given, on the tree given."""

    def __init__(self, reason: str, instance: Instance | None = None) -> None:
        super().__init__(reason)
        self.counterexample = None if instance is None else dumps(instance)


@dataclass(frozen=True)
class Checks:
    clock: Clock
    most_vertices: int  # of the largest tree shape
    ns: range  # for the families of §3

    def policy_order(self) -> str:
        count = upwards_gains = multiple_gains = 0
        for instance in shapes.trees(self.most_vertices, equal=False):
            closest, upwards, multiple = (self._optimum(instance, policy) for policy in Policy)
            if not closest >= upwards >= multiple:
                raise Refuted(f"the optima are {', '.join(map(_text, (closest, upwards, multiple)))}", instance)
            count += 1
            upwards_gains += upwards < closest
            multiple_gains += multiple < upwards
        return f"{count:,} trees; Upwards gains on {upwards_gains:,}, Multiple on {multiple_gains:,}"

    def figure_1(self) -> str:
        self._expect(figures.figure_1(1), closest=1, upwards=1, multiple=1)
        self._expect(figures.figure_1(1, 1), closest=NONE, upwards=2, multiple=2)
        self._expect(figures.figure_1(2), closest=NONE, upwards=NONE, multiple=2)
        return "Closest fails on two of three trees, Upwards on one"

    def figure_2(self) -> str:
        for n in self.ns:
            self._expect(figures.figure_2(n), closest=n + 2, upwards=3)
        return f"{n + 2} against 3 at n = {n}"

    def figure_3(self) -> str:
        for n in self.ns:
            self._expect(figures.figure_3(n), upwards=2 * n, multiple=n + 1)
        return f"{2 * n} against {n + 1} at n = {n}"

    def figure_4(self) -> str:
        for n, k in product(self.ns, self.ns):
            self._expect(figures.figure_4(n, k), upwards=(k + 1) * n, multiple=2 * n)
        return f"{(n + 1) * n} against {2 * n} at n = K = {n}"

    def conjecture(self, k: int) -> str:
        instance = figures.against_the_conjecture(k)
        upwards, multiple = self._certified(instance, UPWARDS), self._certified(instance, MULTIPLE)
        seen = f"Upwards needs {_text(upwards)} and Multiple {_text(multiple)}, both certified"
        if NONE > upwards > 2 * multiple:
            raise Refuted(seen, instance)
        return seen

    def figure_5(self) -> str:
        for n in self.ns:
            instance = figures.figure_5(n)
            if sum(client.requests for client in instance.clients) != 2 * instance.root.capacity:
                raise Refuted("the requests are not twice the capacity", instance)
            self._expect(instance, closest=n + 1, upwards=n + 1, multiple=n + 1)
        return f"{n + 1} against 2 at n = {n}"

    def three_pass(self) -> str:
        count = served = 0
        for instance in shapes.trees(self.most_vertices, equal=True):
            found, best = self._optimum(instance, MULTIPLE, "three-pass"), self._optimum(instance, MULTIPLE)
            if found != best:
                raise Refuted(f"three-pass gives {_text(found)}, and the exact engine {_text(best)}", instance)
            count += 1
            served += best != NONE
        return f"{count:,} trees, {served:,} with a placement"

    def reduction(self, kind: type[Reduction], direction: Callable[[Proof], str | None], ms: Iterable[int]) -> str:
        cases = list(product(ms, kind.policies, kind.steps))
        for m, policy, step in cases:
            if flaw := direction(Proof(kind, m, policy, step, self.clock.tick)):
                raise Refuted(f"m = {m}, {policy}: {flaw}")
        return f"by Z3, in {counted(len(cases), 'case')}, none vacuous"

    def _expect(self, instance: Instance, **stated: Limit) -> None:
        for policy, cost in stated.items():
            if (found := self._optimum(instance, Policy(policy))) != cost:
                raise Refuted(f"under {policy} the optimum is {_text(found)}, not {_text(cost)}", instance)

    def _optimum(self, instance: Instance, policy: Policy, method: str = "fronts") -> Limit:
        self.clock.tick()
        result = solve_checked(instance, policy, method, self.clock.options())
        if result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
            raise Stopped
        return NONE if result.cost is None else result.cost

    def _certified(self, instance: Instance, policy: Policy) -> Limit:
        """The optimum, as the checker finds it in a saved certificate."""
        self.clock.tick()
        certificate = solve_and_certify(instance, policy, ProofKind.AUTO, self.clock.share(1)).certificate
        verdict = judge(instance, parse_claim(certificate.to_json()), self.clock.share(1), None)
        if not (verdict.verified and verdict.settled):
            raise Stopped
        return NONE if verdict.cost is None else verdict.cost


def _text(cost: Limit) -> str:
    return "no placement" if cost == NONE else decimal_text(cost)
