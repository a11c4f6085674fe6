"""The paper's statements, each with the check that judges it and the verdict that the documentation gives."""

from collections.abc import Callable, Iterator
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from replica_dsl.research.paper.checks import Checks, Refuted
from replica_dsl.research.paper.proofs import Proof
from replica_dsl.research.paper.reductions import Reduction, ThreePartition, TwoPartition
from replica_dsl.research.paper.shapes import DRAWS
from replica_dsl.research.paper.theorems import THEOREMS
from replica_solvers.control.clock import Clock, Stopped

COUNTEREXAMPLE_K = 4  # the least that breaks the conjecture


class Standing(StrEnum):
    HOLDS = "holds"  # on every tree that was tried
    PROVED = "proved"  # for all values
    REFUTED = "refuted"
    UNDECIDED = "undecided"


class Scope(NamedTuple):
    vertices: int  # of the largest tree shape
    n: int  # in the families of §3
    triples: int  # m in Theorem 2
    numbers: int  # m in Theorem 3


class ClaimFinding(NamedTuple):
    section: str
    claim: str
    scope: str
    verdict: Standing
    documented: Standing
    evidence: str
    counterexample: str | None = None  # as a network file

    @property
    def is_surprise(self) -> bool:
        return self.verdict not in (self.documented, Standing.UNDECIDED)


class PaperClaim(NamedTuple):
    section: str
    statement: str
    scope: str
    check: Callable[[], str]
    documented: Standing = Standing.HOLDS

    def judged(self) -> ClaimFinding:
        counterexample = None
        try:
            evidence = self.check()
            verdict = Standing.PROVED if self.documented is Standing.PROVED else Standing.HOLDS
        except Refuted as refutation:
            verdict, evidence, counterexample = Standing.REFUTED, str(refutation), refutation.counterexample
        except Stopped:
            verdict, evidence = Standing.UNDECIDED, "the check did not finish"
        return ClaimFinding(
            self.section, self.statement, self.scope, verdict, self.documented, evidence, counterexample
        )


def claims(scope: Scope, clock: Clock) -> Iterator[PaperClaim]:
    checks = Checks(clock, scope.vertices, range(2, scope.n + 1))
    every_shape = f"every shape up to {scope.vertices} vertices, {DRAWS} sets of numbers each"
    every_n = f"n = {_span(checks.ns)}"
    yield PaperClaim(
        "§3", "Closest costs no less than Upwards, and Upwards no less than Multiple", every_shape, checks.policy_order
    )
    yield PaperClaim("§3.1", "Each policy serves a tree that the stricter ones cannot", "figure 1", checks.figure_1)
    yield PaperClaim(
        "§3.2", "Closest can need n + 2 replicas where Upwards needs 3", f"figure 2, {every_n}", checks.figure_2
    )
    yield PaperClaim(
        "§3.3", "Upwards can need 2n replicas where Multiple needs n + 1", f"figure 3, {every_n}", checks.figure_3
    )
    yield PaperClaim(
        "§3.3",
        "With mixed servers, Upwards can cost (K + 1)n where Multiple costs 2n",
        f"figure 4, K and {every_n}",
        checks.figure_4,
    )
    yield PaperClaim(
        "§3.3",
        "Conjecture: with equal servers, Upwards needs at most twice as many as Multiple",
        "one tree",
        partial(checks.conjecture, COUNTEREXAMPLE_K),
        Standing.REFUTED,
    )
    yield PaperClaim(
        "§3.4",
        "Every policy can need n + 1 replicas where requests / capacity is 2",
        f"figure 5, {every_n}",
        checks.figure_5,
    )
    yield PaperClaim(
        "§4.1", "Theorem 1: three-pass is optimal for equal servers under Multiple", every_shape, checks.three_pass
    )
    yield from _both_directions("§4.2", ThreePartition, scope.triples, checks)
    yield from _both_directions("§4.3", TwoPartition, scope.numbers, checks)


def coq_claims(clock: Clock) -> Iterator[PaperClaim]:
    for theorem in THEOREMS:
        check = partial(theorem.check, clock.tick)
        yield PaperClaim(theorem.section, theorem.claim, theorem.scope, check, Standing.PROVED)


def _both_directions(section: str, kind: type[Reduction], most_m: int, checks: Checks) -> Iterator[PaperClaim]:
    ms = range(kind.least_m, most_m + 1)
    scope = f"all values, m = {_span(ms)}, {', '.join(policy.title() for policy in kind.policies)}"
    for direction, statement in (
        (Proof.forward, f"a {kind.problem} gives a placement within the budget"),
        (Proof.backward, f"a placement within the budget gives a {kind.problem}"),
    ):
        check = partial(checks.reduction, kind, direction, ms)
        yield PaperClaim(section, f"{kind.theorem}: {statement}", scope, check, Standing.PROVED)


def _span(values: range) -> str:
    return f"{values[0]} to {values[-1]}" if len(values) > 1 else str(values[0])
