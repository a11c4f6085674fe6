"""The encoding as a standard SMT-LIB file, for any other solver to confirm."""

import json
from collections.abc import Callable

import z3

from replica_solvers.model import Instance, Number, Policy, Unsupported
from replica_solvers.smt.encoding import Encoding
from replica_solvers.smt.linear import MOST_TERMS, TooManyTerms
from replica_solvers.smt.sites import is_site


def smtlib(
    instance: Instance, policy: Policy, cheaper_than: Number | None, tick: Callable[[], None] = lambda: None
) -> str:
    """A QF_LIA script that is `unsat` exactly if no placement costs less than `cheaper_than`, or for None, exists."""
    try:
        encoding = Encoding(instance, policy, z3.Context(), tick)
        assertions = [f"(assert {term.sexpr()})" for term in encoding.formula(cheaper_than)]
    except TooManyTerms:
        raise Unsupported(f"the SMT-LIB formula of this network is over the limit of {MOST_TERMS:,} terms") from None
    shares = [share for sent in encoding.sent.values() for share in sent.values()]
    variables = [*encoding.replica.values(), *shares, *encoding.passing.values()]
    variables += [variable for site in encoding.sites.values() for variable in site.variables]
    lines = [
        *(f"; {line}" for line in _legend(instance, policy, cheaper_than)),
        "(set-info :smt-lib-version 2.6)",
        "(set-logic QF_LIA)",
        *(f"(declare-const {variable.sexpr()} Int)" for variable in variables),
        *assertions,
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


def _legend(instance: Instance, policy: Policy, cheaper_than: Number | None) -> list[str]:
    """Names appear here alone, escaped to one line of ASCII, so that none can end its comment."""
    claim = "exists" if cheaper_than is None else f"costs less than {cheaper_than}"
    return [
        f"Replica placement under {policy}. unsat means that no placement {claim}.",
        f"For object k, with requests counted in steps of {instance.step}:",
        "  replica_k_s  is 1 if node s holds a replica, else 0",
        "  sent_k_i_s   is the requests of vertex i that node s serves",
        "  passing_k_i  is the requests that cross the link above vertex i",
        *["  open_s  is 1 if node s holds any replica"] * any(is_site(instance, node) for node in instance.nodes),
        *["  kept_s_t, bought_s_t  count its servers of type t"] * bool(instance.servers),
        *(f"type {t} is {json.dumps(server.name)}" for t, server in enumerate(instance.servers)),
        *(f"object {k} is {json.dumps(kind.name)}" for k, kind in enumerate(instance.objects)),
        *(f"vertex {i} is {json.dumps(vertex.name)}" for i, vertex in enumerate(instance.vertices)),
    ]
