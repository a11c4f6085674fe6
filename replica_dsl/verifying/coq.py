"""Has Coq prove again, from its own specification, what the Python checker accepted."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from replica_dsl.common.errors import InputError, SolverFault
from replica_dsl.verifying.claim import Claim, respelt_proof
from replica_dsl.verifying.formal.evidence import cases_of
from replica_dsl.verifying.formal.library import require_coq
from replica_dsl.verifying.formal.network import CoqNetwork, refuse_unless_specified
from replica_dsl.verifying.formal.theorem import CoqFailed, CoqTheorem
from replica_dsl.verifying.judging import noted
from replica_dsl.verifying.verdict import Verdict
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.model import UNLIMITED, Instance, Status
from replica_solvers.model.decimals import decimal_text

OTHER_PROOFS = {"z3": "Z3", "multipliers": "multipliers", "hardware": "whole servers", "vectors": "vector labels"}
OTHER_PROOFS |= {"branches": "branches", "regions": "regions"}


def refuse_beyond_coq(instance: Instance, claim: Claim | None, runs_coq: bool = True) -> None:
    """Says what stands in Coq's way, before any long work."""
    refuse_unless_specified(instance)
    if claim is not None and claim.proof is not None:
        _refuse_unless_fronts(claim.proof)
    if runs_coq:
        require_coq()


def _refuse_unless_fronts(proof: Mapping[str, Any]) -> None:
    """Coq proves the whole verdict, so no part of it may rest on what Coq does not check."""
    if (kind := proof.get("kind")) != "fronts":
        basis = OTHER_PROOFS.get(str(kind), "a proof of another kind")
    elif isinstance(claims := proof.get("objects"), list) and any("budget" in case for case in cases_of(*claims)):
        basis = "a budget"
    else:
        return
    raise InputError(
        f"Coq checks front proofs with no budget, and this certificate rests on {basis}; verify it without Coq,"
        " or leave it out to have a front proof made"
    )


def with_theorem(
    instance: Instance, claim: Claim, verdict: Verdict, clock: Clock, runs_coq: bool = True
) -> tuple[Verdict, CoqTheorem | None]:
    """The verdict with Coq's word added, and its theorem. If Coq gives no word, it is undecided."""
    if not verdict:
        return verdict, None
    theorem = None
    try:
        theorem = _theorem_of(instance, claim, verdict, clock.with_grace())
        return _confirmed(verdict, theorem, clock) if runs_coq else verdict, theorem
    except Stopped:
        cause = "Ctrl-C came" if clock.cancel.is_set() else "time ran out"
        reason = f"{cause} before {'Coq had checked the proof' if theorem else 'the theorem was written'}"
    except CoqFailed as failure:
        reason = f"coqc gave no verdict: {failure}"
    return replace(verdict, reason=reason, undecided=True), theorem


def _theorem_of(instance: Instance, claim: Claim, verdict: Verdict, clock: Clock) -> CoqTheorem:
    """All that a verdict on this claim establishes."""
    placement = None if verdict.cost is None else claim.placement(instance)
    network = CoqNetwork(instance, [] if placement is None else [placement], clock.tick)
    theorem = CoqTheorem(network, verdict.policy, placement, verdict.cost)
    if claim.proof is not None and verdict.proofs:
        _refuse_unless_fronts(claim.proof)
        bound = UNLIMITED if verdict.status is Status.INFEASIBLE else verdict.lower_bound
        theorem = replace(theorem, proof=respelt_proof(claim.proof, instance), bound=bound)
    return theorem


def _confirmed(verdict: Verdict, theorem: CoqTheorem, clock: Clock) -> Verdict:
    if not theorem.holds(clock.tick):
        raise SolverFault(f"Coq does not accept what the Python checker accepted: {theorem.statement}")
    verdict = replace(verdict, proofs=(*verdict.proofs, "coq"), theorem=theorem.statement)
    if (unit := theorem.network.cost_unit) != 1 and verdict.status is not Status.INFEASIBLE:
        return noted(verdict, f"The theorem counts costs in units of {decimal_text(unit)}.")
    return verdict
