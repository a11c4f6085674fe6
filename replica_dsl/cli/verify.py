"""`rpl verify`: checks a certificate or a placement, or makes a certificate and checks that."""

from dataclasses import replace
from pathlib import Path

import click

from replica_dsl.answers.documents import json_text
from replica_dsl.cli import common, what_if
from replica_dsl.cli.alarm import OutOfTime
from replica_dsl.cli.common import Exit
from replica_dsl.cli.usage import Command
from replica_dsl.common.files import source_name
from replica_dsl.language import Analysis
from replica_dsl.verifying.certifying import (
    SOLVING_SHARE,
    SOLVING_SHARE_BEFORE_COQ,
    ProofKind,
    solve_and_certify,
    with_second_opinion,
)
from replica_dsl.verifying.claim import Claim
from replica_dsl.verifying.coq import refuse_beyond_coq, with_theorem
from replica_dsl.verifying.formal.theorem import CoqTheorem
from replica_dsl.verifying.judging import Z3_PROOF, judge, judge_strictly, settled_only
from replica_dsl.verifying.reading import parse_claim, read_text
from replica_dsl.verifying.verdict import Verdict
from replica_solvers.control.clock import Clock, Stopped
from replica_solvers.model import Instance, Policy, Status

BY_COQ = "coq"  # no kind of proof of its own: a front proof, which Coq checks too


@click.command(cls=Command)
@click.argument("file")
@click.argument("certificate", required=False)
@common.policy_option
@what_if.options
@click.option(
    "--proof",
    type=click.Choice([*map(str, ProofKind), BY_COQ], case_sensitive=False),
    default=str(ProofKind.AUTO),
    help="The kind of proof. auto: fronts, and Z3 on a small tree or for what they leave open."
    " coq: fronts, checked by Coq too.",
)
@click.option(
    "--strict",
    is_flag=True,
    help="Exit 0 only for a proved optimal or infeasible, under the file's own policy or --policy.",
)
@click.option("--output", "-o", metavar="OUT", help="Write the certificate that is made.")
@click.option("--smtlib", metavar="OUT", help='Write "something is cheaper" as a formula for any SMT solver.')
@click.option("--coq", metavar="OUT.v", help="Write the network, the theorem and its proof as one file for coqc.")
@common.time_limit_option
@common.json_option
def command(
    file: str,
    certificate: str | None,
    policy: Policy | None,
    proof: str,
    strict: bool,
    output: str | None,
    smtlib: str | None,
    coq: str | None,
    time_limit: float,
    as_json: bool,
) -> None:
    """Check a certificate or a placement, or prove an answer.

    With FILE alone, solves it, makes a certificate and checks that.

    CERTIFICATE may also be a result of `rpl solve --json`, or a placement written by hand. Nothing in it is taken on
    trust. With `--proof z3`, Z3 is asked about it, instead of any proof that it holds. With `--proof coq`, Coq must
    prove the verdict as a theorem.
    """
    clock = Clock(time_limit)
    if file == certificate == "-":
        raise click.UsageError("FILE and CERTIFICATE cannot both be standard input.")
    if certificate is not None and output is not None:
        raise click.UsageError("--output writes a new certificate, so it cannot go with CERTIFICATE.")
    if as_json + (output, smtlib, coq).count("-") > 1:
        raise click.UsageError("--json, --output -, --smtlib - and --coq - each fill standard output; choose one.")
    if coq is not None and proof == ProofKind.Z3:
        raise click.UsageError("--coq writes a front proof, so it cannot go with --proof z3.")
    common.refuse_to_overwrite([file, certificate], output, smtlib, coq)
    for_coq = proof == BY_COQ or coq is not None
    try:
        analysis = common.read_network(file, clock)
        claim = None if certificate is None else _with_proof(_read_claim(certificate, clock), proof)
    except OutOfTime as late:
        if as_json:
            unread = {"verified": False, "policy": policy, "status": Status.UNKNOWN, "cost": None, "lower_bound": None}
            common.write_output(None, json_text(unread | {"reason": str(late), "undecided": True}))
        raise
    if for_coq:
        refuse_beyond_coq(analysis.instance, claim, runs_coq=proof == BY_COQ)
    with common.working("Verifying", clock) as clock:
        if claim is None:
            kind = ProofKind.FRONTS if for_coq else ProofKind(proof)
            share = SOLVING_SHARE_BEFORE_COQ if proof == BY_COQ else SOLVING_SHARE
            claim, verdict = _certify(analysis.instance, policy, kind, output, clock, share)
            verdict = settled_only(verdict, undecided=True) if strict else verdict
        else:
            verdict = (judge_strictly if strict else judge)(analysis.instance, claim, clock, policy)
        theorem = None
        if for_coq:
            verdict, theorem = with_theorem(analysis.instance, claim, verdict, clock, runs_coq=proof == BY_COQ)
    for warning in verdict.warnings:
        common.tell(f"warning: {warning} Choose one with --policy; --strict holds to the file's.")
    try:
        _print_verdict(analysis, verdict, as_json, aside="-" in (output, smtlib, coq))
    finally:  # a reader that closes the pipe early still gets its files
        if coq is not None:
            _write_theorem(theorem, coq)
        if smtlib is not None:
            _write_formula(analysis.instance, verdict, smtlib, clock.with_grace())
    common.leave(Exit.OK if verdict else Exit.UNDECIDED if verdict.undecided else Exit.NO, clock)


def _read_claim(certificate: str, clock: Clock) -> Claim:
    text = read_text(certificate)
    with common.reading(name := source_name(certificate), clock):
        return parse_claim(text, name)


def _print_verdict(analysis: Analysis, verdict: Verdict, as_json: bool, aside: bool) -> None:
    if as_json:
        common.write_output(None, verdict.to_json())
        return
    from replica_dsl.report.verdict import verdict_lines

    common.show(verdict_lines(analysis, verdict), aside)


def _with_proof(claim: Claim, kind: str) -> Claim:
    without_solver = "fronts", "multipliers", "regions", "hardware", "vectors", "branches"
    if kind == ProofKind.FRONTS and (claim.proof or {}).get("kind") not in without_solver:
        raise click.UsageError("--proof fronts was asked for, and CERTIFICATE holds no such proof.")
    return replace(claim, proof=Z3_PROOF) if kind == ProofKind.Z3 else claim


def _certify(
    instance: Instance, policy: Policy | None, kind: ProofKind, output: str | None, clock: Clock, share: float
) -> tuple[Claim, Verdict]:
    certified = solve_and_certify(instance, policy, kind, clock, share)
    verdict = with_second_opinion(certified, clock) if kind is ProofKind.AUTO else certified.verdict
    if output is not None:
        common.write_output(output, certified.certificate.to_json())
    return Claim.of(certified.certificate), verdict


def _write_theorem(theorem: CoqTheorem | None, output: str) -> None:
    if theorem is None:
        click.echo(f"warning: nothing was verified, so there is no theorem; {output} is not written.", err=True)
        return
    common.write_output(output, theorem.standalone())
    if output != "-" and not (Path(output).suffix == ".v" and Path(output).stem.isidentifier()):
        click.echo(f"warning: coqc takes only a name like proof_1.v, so rename {output} to compile it.", err=True)


def _write_formula(instance: Instance, verdict: Verdict, output: str, clock: Clock) -> None:
    """Unsatisfiable if the bound holds; with no bound, if the placement is optimal; with neither, if none exists."""
    from replica_solvers.smt import smtlib

    cheaper_than = verdict.cost if verdict.lower_bound is None else verdict.lower_bound
    try:
        common.write_output(output, smtlib(instance, verdict.policy, cheaper_than, clock.tick))
    except Stopped:
        if clock.cancel.is_set():
            raise click.Abort from None
        raise OutOfTime(
            f"The time limit was reached before the formula was complete; {output} is not written."
        ) from None
