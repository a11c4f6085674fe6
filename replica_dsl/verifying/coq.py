"""Has Coq prove again, from its own specification, what the Python checker accepted."""

from dataclasses import replace

from replica_dsl.checker.decimals import decimal_text
from replica_dsl.errors import InputError
from replica_dsl.formal.library import require_coq
from replica_dsl.formal.network import Network, refuse_unless_specified
from replica_dsl.formal.theorem import CoqFailed, Theorem
from replica_dsl.solving import SolverFault
from replica_dsl.verifying.claim import Claim, respelt_proof
from replica_dsl.verifying.judging import noted
from replica_dsl.verifying.verdict import Verdict
from replica_solvers.clock import Clock, Stopped
from replica_solvers.model import UNLIMITED, Instance, Status


def refuse_beyond_coq(instance: Instance, claim: Claim | None, runs_coq: bool = True) -> None:
    """Says what stands in Coq's way, before any long work."""
    refuse_unless_specified(instance)
    if claim and claim.proof is not None and claim.proof.get("kind") == "z3":
        raise InputError("Coq checks front proofs, and this certificate rests on Z3; make one with --proof fronts")
    if runs_coq:
        require_coq()


def theorem_of(instance: Instance, claim: Claim, verdict: Verdict) -> Theorem:
    """All that a verdict on this claim establishes. It must be one that holds."""
    theorem = Theorem(Network(instance), verdict.policy)
    if verdict.cost is not None:
        theorem = replace(theorem, placement=claim.placement(instance), cost=verdict.cost)
    if claim.proof is not None and "fronts" in verdict.proofs:
        bound = UNLIMITED if verdict.status is Status.INFEASIBLE else verdict.lower_bound
        theorem = replace(theorem, proof=respelt_proof(claim.proof, instance), bound=bound)
    return theorem


def confirmed(verdict: Verdict, theorem: Theorem, clock: Clock) -> Verdict:
    """The verdict with Coq's word added. If Coq gives none, it is undecided."""
    try:
        holds = theorem.holds(clock.tick)
    except Stopped:
        cause = "Ctrl-C came" if clock.cancel.is_set() else "time ran out"
        return replace(verdict, reason=f"{cause} before Coq had checked the proof", undecided=True)
    except CoqFailed as failure:
        return replace(verdict, reason=f"coqc gave no verdict: {failure}", undecided=True)
    if not holds:
        raise SolverFault(f"Coq does not accept what the Python checker accepted: {theorem.statement}")
    verdict = replace(verdict, proofs=(*verdict.proofs, "coq"), theorem=theorem.statement)
    if (unit := theorem.network.cost_unit) != 1 and verdict.status is not Status.INFEASIBLE:
        return noted(verdict, f"The theorem counts costs in units of {decimal_text(unit)}.")
    return verdict
