"""Makes certificates that claim what was proved, and no more."""

from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from typing import Any, NamedTuple

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.answers.documents import CERTIFICATE_FORMAT, json_pieces
from replica_dsl.common.errors import SolverFault
from replica_dsl.verifying.claim import Claim
from replica_dsl.verifying.judging import Z3_PROOF, judge, noted
from replica_dsl.verifying.verdict import Verdict
from replica_solvers.control.clock import Clock
from replica_solvers.model import Basis, Instance, Policy, Status
from replica_solvers.problem.constructs import ONE_OBJECT
from replica_solvers.problem.lowering import constructs_of

SMALL_TREE = 60  # vertices × objects; Z3 is worth asking unbidden up to here
SECOND_OPINION_SECONDS = 10
SOLVING_SHARE = 0.5  # checking takes about as long again
SOLVING_SHARE_BEFORE_COQ = 0.2  # and on a hard tree Coq takes about three times as long as that


class ProofKind(StrEnum):
    AUTO = "auto"
    FRONTS = "fronts"
    Z3 = "z3"


class CertifiedResult(CheckedResult):
    """A result with the proof of its status and bound."""

    def json_pieces(self) -> Iterator[str]:
        """The document that `rpl verify` checks."""
        return json_pieces({"format": CERTIFICATE_FORMAT, **self._json_fields(), "proof": self.proof})


class Certified(NamedTuple):
    certificate: CertifiedResult
    verdict: Verdict


def solve_and_certify(
    instance: Instance, policy: Policy | None, kind: ProofKind, clock: Clock, solving_share: float = SOLVING_SHARE
) -> Certified:
    """Solves for a share of the time at most, and leaves the rest for checking."""
    solution = solve_checked(
        instance, policy, "auto", clock.share(solving_share).options(certify=kind is not ProofKind.Z3)
    )
    certified = _prove(solution, kind, clock)
    if not certified.verdict.settled and _z3_is_worth_asking(solution, kind) and not clock.spent:
        # Z3 has found something cheaper, so let it finish the search.
        better = solve_checked(instance, solution.policy, "z3", clock.share(0.5).options())
        if _is_settled(better) and (again := _prove(better, ProofKind.Z3, clock)).verdict.settled:
            return again
    return certified


def certificate_of(solution: CheckedResult, clock: Clock) -> CertifiedResult:
    """A certificate for this very placement, whichever method found it."""
    if solution.proof and solution.basis is Basis.EXACT and constructs_of(solution.instance) <= ONE_OBJECT:
        return CertifiedResult(**vars(solution))  # the engine's bound is its proof's
    if solution.proof is None and not clock.spent:
        engine = solve_checked(solution.instance, solution.policy, "auto", clock.share(0.5).options(certify=True))
        solution = replace(solution, proof=engine.proof)
    return _prove(solution, ProofKind.AUTO, clock).certificate


def with_second_opinion(certified: Certified, clock: Clock) -> Verdict:
    """Has Z3 confirm on a small tree what the fronts, of plain or of vector labels, proved."""
    certificate, verdict = certified
    if verdict.proofs not in (("fronts",), ("vectors",)) or not verdict.settled or not _is_small(certificate.instance):
        return verdict
    claim = replace(Claim.of(certificate), proof=Z3_PROOF)
    second = judge(certificate.instance, claim, clock.lasting(min(clock.left, SECOND_OPINION_SECONDS)))
    if second.undecided:
        return noted(verdict, "Z3 gave no second opinion in time.")
    if not second:
        raise SolverFault(f"Z3 contradicts a proof that was accepted: {second.reason}")
    return replace(verdict, proofs=(*verdict.proofs, *second.proofs))


def _prove(solution: CheckedResult, kind: ProofKind, clock: Clock) -> Certified:
    certified = _check(solution, solution.proof, clock)
    if not certified.verdict.settled and _z3_is_worth_asking(solution, kind):
        by_z3 = _check(solution, Z3_PROOF, clock)
        if by_z3.verdict.settled:
            return by_z3
        certified = certified._replace(verdict=noted(certified.verdict, "Z3 was asked too, and gave no proof."))
    return certified


def _check(solution: CheckedResult, proof: Any, clock: Clock) -> Certified:
    """Puts the placement and the proof to the checker with no claim attached, and claims what comes back."""
    bare = Status.UNKNOWN if solution.placement is None else Status.FEASIBLE
    claim = replace(Claim.of(solution), status=bare, lower_bound=None, proof=proof)
    verdict = judge(solution.instance, claim, clock, solution.policy)
    if not verdict and not verdict.undecided:
        raise SolverFault(f"the certificate of {solution.method} was rejected: {verdict.reason}")
    if verdict.status is Status.UNKNOWN:
        verdict = replace(verdict, reason="no placement was found, and none was ruled out", undecided=True)
    proved = replace(solution, status=verdict.status, lower_bound=verdict.lower_bound, basis=Basis.EXACT, proof=proof)
    return Certified(CertifiedResult(**vars(proved)), verdict)


def _z3_is_worth_asking(solution: CheckedResult, kind: ProofKind) -> bool:
    if kind is ProofKind.AUTO:
        return _is_settled(solution) or _is_small(solution.instance)
    return kind is ProofKind.Z3


def _is_small(instance: Instance) -> bool:
    return len(instance.vertices) * len(instance.object_types) <= SMALL_TREE


def _is_settled(solution: CheckedResult) -> bool:
    return solution.status in (Status.OPTIMAL, Status.INFEASIBLE)
