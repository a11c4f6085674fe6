"""Exact, certified replica placement in tree networks."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from replica_dsl.api.assess import Assessment, assess
    from replica_dsl.api.compare import Comparison, compare
    from replica_dsl.api.draw import draw
    from replica_dsl.api.experiment import Study, experiment
    from replica_dsl.api.explain import Diagnosis, explain
    from replica_dsl.api.from_table import from_table
    from replica_dsl.api.generate import generate
    from replica_dsl.api.override import override
    from replica_dsl.api.solve import Solution, solve
    from replica_dsl.api.sweep import Sweep, sweep
    from replica_dsl.api.verify import Certificate, Verdict, certify, verify
    from replica_dsl.common.errors import InputError, SolverFault
    from replica_dsl.exchange import from_networkx, to_networkx
    from replica_dsl.language import dumps, load, loads
    from replica_dsl.language.building import Builder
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
else:
    _NAMES_IN = {
        ".api.assess": ["Assessment", "assess"],
        ".api.compare": ["Comparison", "compare"],
        ".api.draw": ["draw"],
        ".api.experiment": ["Study", "experiment"],
        ".api.explain": ["Diagnosis", "explain"],
        ".api.from_table": ["from_table"],
        ".api.generate": ["generate"],
        ".api.override": ["override"],
        ".api.solve": ["Solution", "solve"],
        ".api.sweep": ["Sweep", "sweep"],
        ".api.verify": ["Certificate", "Verdict", "certify", "verify"],
        ".common.errors": ["InputError", "SolverFault"],
        ".exchange": ["from_networkx", "to_networkx"],
        ".language": ["dumps", "load", "loads"],
        ".language.building": ["Builder"],
        "replica_solvers.model": [
            "Assignment",
            "Client",
            "Instance",
            "Node",
            "Placement",
            "Policy",
            "Replica",
            "ServerCount",
            "Status",
            "Unsupported",
        ],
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
    "Assessment",
    "Assignment",
    "Builder",
    "Certificate",
    "Client",
    "Comparison",
    "Diagnosis",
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
    "Sweep",
    "Unsupported",
    "Verdict",
    "assess",
    "certify",
    "compare",
    "draw",
    "dumps",
    "experiment",
    "explain",
    "from_networkx",
    "from_table",
    "generate",
    "load",
    "loads",
    "override",
    "solve",
    "sweep",
    "to_networkx",
    "verify",
]
