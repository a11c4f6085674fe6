"""Exact, certified replica placement in tree networks."""

from replica_dsl.errors import InputError
from replica_dsl.exchange import from_networkx, to_networkx
from replica_dsl.language import dumps, load, loads
from replica_dsl.solving import Solution, SolverFault, solve
from replica_dsl.verifying import Certificate, Verdict, certify, verify
from replica_solvers.model import Instance, Policy, Status
from replica_solvers.search import Unsupported

__all__ = [
    "Certificate",
    "InputError",
    "Instance",
    "Policy",
    "Solution",
    "SolverFault",
    "Status",
    "Unsupported",
    "Verdict",
    "certify",
    "dumps",
    "from_networkx",
    "load",
    "loads",
    "solve",
    "to_networkx",
    "verify",
]
