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
    lines = [
        *(f"; {line}" for line in _legend(encoding, cheaper_than)),
        "(set-info :smt-lib-version 2.6)",
        "(set-logic QF_LIA)",
        *(f"(declare-const {variable.sexpr()} Int)" for variable in encoding.variables),
        *assertions,
        "(check-sat)",
    ]
    return "\n".join(lines) + "\n"


def _legend(encoding: Encoding, cheaper_than: Number | None) -> list[str]:
    """Names appear here alone, escaped to one line of ASCII, so that none can end its comment."""
    instance, policy = encoding.instance, encoding.policy
    claim = "exists" if cheaper_than is None else f"costs less than {cheaper_than}"
    peak = "peak_i  is at least the traffic above vertex i"
    if instance.is_mesh:
        peak = "peak_i_s  is at least the traffic each way between vertex i and node s"
    return [
        f"Replica placement under {policy}{' on a mesh' * instance.is_mesh}. unsat means that no placement {claim}.",
        f"For object k, with requests counted in steps of {instance.step}:",
        "  replica_k_s  is 1 if node s holds a replica, else 0",
        "  sent_k_i_s   is the requests of vertex i that node s serves",
        *["  passing_k_i  is the requests that cross the link above vertex i"] * (not instance.is_mesh),
        *["  open_s  is 1 if node s holds any replica"] * any(is_site(instance, node) for node in instance.nodes),
        *["  kept_s_t, bought_s_t  count its servers of type t"] * bool(instance.servers),
        *[f"  {peak}, in units of {encoding.traffic_unit}"] * bool(encoding.peak),
        *["  _in_n  marks the variables of scenario n"] * bool(instance.scenarios),
        *["  _without_s  marks those that hold while node s fails"] * bool(instance.survive),
        *(f"scenario {n} is {json.dumps(scenario.name)}" for n, scenario in enumerate(instance.scenarios)),
        *(f"type {t} is {json.dumps(server.name)}" for t, server in enumerate(instance.servers)),
        *(f"object {k} is {json.dumps(kind.name)}" for k, kind in enumerate(instance.objects)),
        *(f"vertex {i} is {json.dumps(vertex.name)}" for i, vertex in enumerate(instance.vertices)),
    ]
