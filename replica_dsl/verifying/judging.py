"""Holds a claim to an instance: first its placement and cost, then its proof."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from replica_dsl.checker.cost import Terms, cost_terms
from replica_dsl.checker.design import violations
from replica_dsl.checker.multipliers import bound_by_multipliers
from replica_dsl.checker.proof import Rejected, proven_bound
from replica_dsl.checker.regions import bound_by_regions
from replica_dsl.common.errors import SolverFault
from replica_dsl.verifying.claim import (
    Claim,
    respelt_branches,
    respelt_multipliers,
    respelt_proof,
    respelt_regions,
    respelt_vectors,
)
from replica_dsl.verifying.verdict import Verdict
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.control.memory import collector_paused
from replica_solvers.methods.table import choose_policy
from replica_solvers.model import Instance, Limit, Policy, Status
from replica_solvers.model.decimals import decimal_text as text

Z3_PROOF = {"kind": "z3"}  # it holds nothing to trust: Z3 is asked again, from the instance


def judge(instance: Instance, claim: Claim, clock: Clock, asked: Policy | None = None) -> Verdict:
    """A proof holds under the claim's own policy alone; a bare placement can be held to another that is `asked`."""
    policy = choose_policy(instance, asked=asked or claim.policy)
    verdict = Verdict(policy=policy)
    if claim.policy and claim.policy is not policy:
        if claim.proof is not None:
            return replace(verdict, reason=f"the certificate is for {claim.policy}, and {policy} was asked for")
        verdict = noted(verdict, f"The placement was made for {claim.policy}; it is judged under {policy}, as asked.")
    elif not asked and (own := choose_policy(instance)) is not policy:
        says = f"says {own}" if instance.policy else f"sets no policy, which means {own}"
        warning = f"The file {says}; the certificate is for {policy}."
        verdict = replace(noted(verdict, warning), warnings=(warning,))
    with collector_paused():
        verdict = _judge_placement(instance, claim, verdict)
        if not verdict:
            return verdict
        if claim.proof is None:
            return _without_proof(claim, verdict)
        return _judge_proof(instance, claim, claim.proof, verdict, clock)


def judge_strictly(instance: Instance, claim: Claim, clock: Clock, asked: Policy | None = None) -> Verdict:
    """Verifies only a proved `optimal` or `infeasible`, and does not let the claim choose the policy."""
    verdict = judge(instance, claim, clock, choose_policy(instance, asked=asked))
    return settled_only(verdict, undecided=clock.spent and claim.proof is not None)


def settled_only(verdict: Verdict, undecided: bool) -> Verdict:
    """Turns a verdict that holds, but proves neither `optimal` nor `infeasible`, into one that does not."""
    if not verdict or verdict.settled:
        return verdict
    shown = "a lower bound is proved, with no placement" if verdict.cost is None else "optimality was not proved"
    return replace(
        verdict, reason=f"{shown}, and a strict check accepts only optimal or infeasible", undecided=undecided
    )


def noted(verdict: Verdict, note: str) -> Verdict:
    return replace(verdict, notes=(*verdict.notes, note))


def _judge_placement(instance: Instance, claim: Claim, verdict: Verdict) -> Verdict:
    if not claim.has_placement:
        if claim.replicas or claim.assignment or claim.servers or claim.failovers or claim.cost is not None:
            return replace(verdict, reason=f"the status is {claim.status}, yet a placement or a cost is given")
        return verdict
    placement = claim.placement(instance)
    if broken := violations(instance, verdict.policy, placement):
        more = f" (and {len(broken) - 1:,} more)" if len(broken) > 1 else ""
        return replace(verdict, reason=f"the placement is invalid: {broken[0].message}{more}", violations=tuple(broken))
    terms = cost_terms(instance, placement)
    return replace(verdict, status=Status.FEASIBLE, cost=terms.total, reason=_misstated_cost(claim, terms))


def _misstated_cost(claim: Claim, terms: Terms) -> str | None:
    if claim.cost not in (None, terms.total):
        return f"the placement costs {text(terms.total)}, not {text(claim.cost or 0)}"
    for term, stated in (claim.terms or terms)._asdict().items():
        if (real := getattr(terms, term)) != stated:
            return f"the {term} cost is {text(real)}, not {text(stated)}"
    return None


def _without_proof(claim: Claim, verdict: Verdict) -> Verdict:
    if claim.status is Status.INFEASIBLE:
        return replace(verdict, reason="it says that no placement exists, and gives no proof")
    if claim.is_certificate and (claim.status is Status.OPTIMAL or claim.lower_bound):
        said = (
            "is optimal" if claim.status is Status.OPTIMAL else f"has a lower bound of {text(claim.lower_bound or 0)}"
        )
        return replace(verdict, reason=f"the certificate says that the cost {said}, and gives no proof")
    if claim.status is Status.UNKNOWN:
        return replace(verdict, reason="there is neither a placement nor a proof to check", undecided=True)
    if verdict.cost is not None and claim.lower_bound is not None and claim.lower_bound > verdict.cost:
        return replace(verdict, reason=f"its lower bound of {text(claim.lower_bound)} is above its own cost")
    return verdict


def _judge_proof(instance: Instance, claim: Claim, proof: Mapping[str, Any], verdict: Verdict, clock: Clock) -> Verdict:
    best: Limit = math.inf if verdict.cost is None else verdict.cost
    needed = _needed_bound(claim, best)
    optional = needed is None and verdict.cost is not None  # the placement stands, and nothing more is claimed
    try:
        if proof.get("kind") == "fronts":
            bound = proven_bound(instance, verdict.policy, respelt_proof(proof, instance), clock.tick)
        elif proof.get("kind") == "multipliers":
            bound = bound_by_multipliers(instance, respelt_multipliers(proof, instance), clock.tick)
        elif proof.get("kind") == "regions":
            bound = bound_by_regions(instance, verdict.policy, respelt_regions(proof, instance), clock.tick)
        elif proof.get("kind") == "hardware":
            from replica_dsl.checker.hardware import bound_by_hardware  # which loads numpy

            bound = bound_by_hardware(instance, proof, clock.tick)
        elif proof.get("kind") == "vectors":
            from replica_dsl.checker.vectors.proof import bound_by_vectors  # which loads numpy

            bound = bound_by_vectors(instance, verdict.policy, respelt_vectors(proof, instance), clock.tick)
        elif proof.get("kind") == "branches":
            from replica_dsl.checker.branches.proof import bound_by_branches  # which loads numpy

            bound = bound_by_branches(instance, verdict.policy, respelt_branches(proof, instance), clock.tick)
        elif proof.get("kind") != "z3":
            raise Rejected(
                'its "kind" is not "fronts", "multipliers", "regions", "hardware", "vectors", "branches" or "z3"'
            )
        elif not _z3_refutes(instance, verdict.policy, bound := best if needed is None else needed, clock):
            found = "a placement" if bound == math.inf else f"a placement that costs less than {text(bound)}"
            if optional:
                return noted(verdict, f"Z3 found {found}.")
            if needed is None:
                return replace(
                    verdict, reason=f"it gives no placement and no bound, and Z3 found {found}", undecided=True
                )
            raise Rejected(f"Z3 found {found}")
    except Rejected as fault:
        return replace(verdict, reason=f"the proof does not hold: {fault}")
    except Stopped:
        stopped = f"{'Ctrl-C came' if clock.cancel.is_set() else 'time ran out'} before the proof was checked"
        if optional:
            return noted(verdict, f"{stopped[0].upper()}{stopped[1:]}.")
        return replace(verdict, reason=stopped, undecided=True)
    if bound > best:
        raise SolverFault(f"a proof of a bound of {text(bound)} was accepted, above a valid placement's {text(best)}")
    return _with_bound(verdict, bound, needed, proof["kind"])


def _needed_bound(claim: Claim, best: Limit) -> Limit | None:
    """The bound that the status and the stated bound together rest on."""
    if claim.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return max(best, claim.lower_bound or 0)
    return claim.lower_bound


def _z3_refutes(instance: Instance, policy: Policy, bound: Limit, clock: Clock) -> bool:
    from replica_solvers.smt import refute

    answer = refute(instance, policy, None if isinstance(bound, float) else bound, clock.options())
    if answer is None:
        raise Stopped
    return answer


def _with_bound(verdict: Verdict, bound: Limit, needed: Limit | None, kind: str) -> Verdict:
    if isinstance(bound, float):
        return replace(verdict, status=Status.INFEASIBLE, proofs=(kind,))
    status = Status.OPTIMAL if bound == verdict.cost else verdict.status
    verdict = replace(verdict, status=status, lower_bound=bound, proofs=(kind,))
    if needed is not None and bound < needed:
        wanted = "that no placement exists" if needed == math.inf else text(needed)
        return replace(verdict, reason=f"the proof establishes a lower bound of {text(bound)}, not {wanted}")
    return verdict
