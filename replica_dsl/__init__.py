"""Exact, certified replica placement in tree networks."""

from importlib import import_module
from typing import TYPE_CHECKING

from replica_dsl.api.solve import Solution, solve
from replica_dsl.errors import InputError
from replica_dsl.language import dumps, load, loads
from replica_dsl.language.building import Builder
from replica_dsl.solving import SolverFault
from replica_solvers.model import (
    Assignment,
    Client,
    Instance,
    Node,
    Placement,
    Policy,
    Replica,
    ServerCount,
    Status,
    Unsupported,
)

if TYPE_CHECKING:
    from replica_dsl.api.compare import Comparison, compare
    from replica_dsl.api.draw import draw
    from replica_dsl.api.experiment import Study, experiment
    from replica_dsl.api.from_table import from_table
    from replica_dsl.api.generate import generate
    from replica_dsl.api.verify import Certificate, Verdict, certify, verify
    from replica_dsl.exchange import from_networkx, to_networkx
else:
    _NAMES_IN = {
        ".api.compare": ["Comparison", "compare"],
        ".api.draw": ["draw"],
        ".api.experiment": ["Study", "experiment"],
        ".api.from_table": ["from_table"],
        ".api.generate": ["generate"],
        ".api.verify": ["Certificate", "Verdict", "certify", "verify"],
        ".exchange": ["from_networkx", "to_networkx"],
    }

    def __getattr__(name: str) -> object:
        """Loads the names above on first use, so that `rpl solve` starts without them."""
        for module, names in _NAMES_IN.items():
            if name in names:
                return getattr(import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Assignment",
    "Builder",
    "Certificate",
    "Client",
    "Comparison",
    "InputError",
    "Instance",
    "Node",
    "Placement",
    "Policy",
    "Replica",
    "ServerCount",
    "Solution",
    "SolverFault",
    "Status",
    "Study",
    "Unsupported",
    "Verdict",
    "certify",
    "compare",
    "draw",
    "dumps",
    "experiment",
    "from_networkx",
    "from_table",
    "generate",
    "load",
    "loads",
    "solve",
    "to_networkx",
    "verify",
]
