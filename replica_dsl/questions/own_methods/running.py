"""Runs a method, whether rpl's or the caller's."""

import time
from collections.abc import Iterator
from dataclasses import replace

from replica_dsl.answers.checked import CheckedResult, solve_checked
from replica_dsl.checker.cost import cost_terms
from replica_dsl.checker.design import violations
from replica_dsl.common.errors import InputError
from replica_dsl.questions.own_methods.answers import Misshapen, Proposal, placement_of, proposal_of
from replica_dsl.questions.own_methods.blame import blamed_on
from replica_dsl.questions.own_methods.naming import AnyMethod, OwnMethod, policy_for
from replica_solvers.control.clock import Options
from replica_solvers.model import Instance, Policy, Status


def solve_with(instance: Instance, policy: Policy | None, method: AnyMethod, options: Options) -> CheckedResult:
    """An own method's result is `feasible` if the checker passes it, and else `unknown`, with the violations."""
    if isinstance(method, str):
        return solve_checked(instance, policy, method, options)
    policy, started = policy_for(instance, method, policy), time.monotonic()
    result = CheckedResult(instance=instance, policy=policy, method=method.name, status=Status.UNKNOWN)
    if (proposal := _ask(method, instance, policy)) is not None:
        if proposal.assignment is None:
            from replica_dsl.questions.own_methods.assigning import assigned  # which loads the linear programs

            left = max(0.0, options.time_limit - (time.monotonic() - started))
            search = replace(options, time_limit=left, certify=False, on_progress=None, on_round=None)
            placement, broken = assigned(instance, policy, proposal.held, search)
        else:
            placement = placement_of(instance, proposal.held, proposal.assignment, proposal.servers, proposal.failovers)
            broken = violations(instance, policy, placement)
        if broken:
            result = replace(result, violations=tuple(broken))
        else:
            terms = cost_terms(instance, placement)
            result = replace(result, status=Status.FEASIBLE, cost=terms.total, terms=terms, placement=placement)
    return replace(result, seconds=time.monotonic() - started)


def _ask(method: OwnMethod, instance: Instance, policy: Policy) -> Proposal | None:
    """The function gets a copy, so that it may sort or empty the lists of children without misleading the checker."""
    copy = replace(instance)
    with blamed_on(method.name):
        answer: object = method.function(copy, policy)
        if isinstance(answer, Iterator):  # a generator's code runs only now
            answer = list(answer)
    try:
        return proposal_of(instance, answer)
    except Misshapen as fault:
        raise InputError(f"the method {method.name} returned {fault}") from None
