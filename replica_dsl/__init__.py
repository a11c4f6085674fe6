"""Exact, certified replica placement in tree networks."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from replica_dsl.api.assess import Assessment as Assessment
    from replica_dsl.api.assess import assess as assess
    from replica_dsl.api.compare import Comparison as Comparison
    from replica_dsl.api.compare import compare as compare
    from replica_dsl.api.draw import draw as draw
    from replica_dsl.api.experiment import Study as Study
    from replica_dsl.api.experiment import experiment as experiment
    from replica_dsl.api.explain import Diagnosis as Diagnosis
    from replica_dsl.api.explain import explain as explain
    from replica_dsl.api.from_table import from_table as from_table
    from replica_dsl.api.generate import generate as generate
    from replica_dsl.api.override import override as override
    from replica_dsl.api.solve import Solution as Solution
    from replica_dsl.api.solve import solve as solve
    from replica_dsl.api.sweep import Sweep as Sweep
    from replica_dsl.api.sweep import sweep as sweep
    from replica_dsl.api.verify import Certificate as Certificate
    from replica_dsl.api.verify import Verdict as Verdict
    from replica_dsl.api.verify import certify as certify
    from replica_dsl.api.verify import verify as verify
    from replica_dsl.common.errors import InputError as InputError
    from replica_dsl.common.errors import SolverFault as SolverFault
    from replica_dsl.exchange import from_networkx as from_networkx
    from replica_dsl.exchange import to_networkx as to_networkx
    from replica_dsl.language import dumps as dumps
    from replica_dsl.language import load as load
    from replica_dsl.language import loads as loads
    from replica_dsl.language.building import Builder as Builder
    from replica_solvers.model import Assignment as Assignment
    from replica_solvers.model import Client as Client
    from replica_solvers.model import Instance as Instance
    from replica_solvers.model import Node as Node
    from replica_solvers.model import Placement as Placement
    from replica_solvers.model import Policy as Policy
    from replica_solvers.model import Replica as Replica
    from replica_solvers.model import ServerCount as ServerCount
    from replica_solvers.model import Status as Status
    from replica_solvers.model import Unsupported as Unsupported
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
    __all__ = sorted(name for names in _NAMES_IN.values() for name in names)

    def __getattr__(name: str) -> object:
        """Loads the names above on first use, so that `rpl solve` starts without them."""
        for module, names in _NAMES_IN.items():
            if name in names:
                return getattr(import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
