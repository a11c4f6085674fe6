"""`certify`, the `Certificate` that it returns, and `verify`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, SupportsFloat

from replica_dsl.api.arguments import as_instance, as_policy, as_seconds
from replica_dsl.api.solve import Solution
from replica_dsl.common.errors import InputError, require_type
from replica_dsl.verifying.certifying import CertifiedResult, ProofKind, solve_and_certify
from replica_dsl.verifying.claim import Claim
from replica_dsl.verifying.coq import refuse_beyond_coq, with_theorem
from replica_dsl.verifying.judging import judge, judge_strictly
from replica_dsl.verifying.reading import claim_from, parse_claim, read_claim
from replica_dsl.verifying.verdict import Verdict
from replica_solvers.control.clock import Clock
from replica_solvers.model import Instance, Policy, Result

__all__ = ["Certificate", "Verdict", "certify", "verify"]


class Certificate(CertifiedResult, Solution):
    """A solution with the proof of its status and bound."""


def certify(
    instance: Instance,
    policy: Policy | str | None = None,
    *,
    proof: str = "auto",
    time_limit: SupportsFloat = 60,
    survive: str | None = None,
    reach: str | None = None,
) -> Certificate:
    """Solves, and returns the result with its proof. Its status and bound are those that the proof was seen to give.

    `proof` is "fronts", "z3", or "auto": fronts, then Z3 for what they leave open.
    """
    instance, clock = as_instance(instance, survive, reach), Clock(as_seconds(time_limit))
    if proof not in list(ProofKind):
        raise InputError(f'no kind of proof is named "{proof}"; the kinds are {", ".join(ProofKind)}')
    certified = solve_and_certify(instance, as_policy(policy), ProofKind(proof), clock)
    return Certificate(**vars(certified.certificate))


def verify(
    instance: Instance,
    certificate: Result | Mapping[str, Any] | str | os.PathLike[str],
    policy: Policy | str | None = None,
    *,
    time_limit: SupportsFloat = 60,
    strict: bool = False,
    coq: bool = False,
    survive: str | None = None,
    reach: str | None = None,
) -> Verdict:
    """Checks a certificate or a bare placement: a result, its JSON as text or as a dict, or the path of its file.

    The verdict is false unless the claim holds. A document that cannot be read raises `InputError`.
    With `strict`, it is true only for a proved `optimal` or `infeasible`, under `policy` or else the instance's own.
    With `coq`, it is true only if Coq proves it too, and `theorem` is then the statement.
    """
    instance, clock = as_instance(instance, survive, reach), Clock(as_seconds(time_limit))
    if isinstance(certificate, Result):
        claim = replace(Claim.of(certificate), is_certificate=isinstance(certificate, CertifiedResult))
    elif isinstance(certificate, Mapping):
        claim = claim_from(dict(certificate))
    elif isinstance(certificate, str) and certificate.lstrip().startswith(("{", "[")):
        claim = parse_claim(certificate)
    else:
        require_type(
            certificate, str | os.PathLike, "a certificate, its JSON or its path", "certify(instance) makes one"
        )
        claim = read_claim(certificate)
    if coq:
        refuse_beyond_coq(instance, claim)
    verdict = (judge_strictly if strict else judge)(instance, claim, clock, as_policy(policy))
    return with_theorem(instance, claim, verdict, clock)[0] if coq else verdict
