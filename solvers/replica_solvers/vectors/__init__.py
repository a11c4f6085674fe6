"""The tree engine on vector labels, for one object with scenarios, failures, late requests or transit.

See docs/engine.md.
"""

from replica_solvers.model import Loss
from replica_solvers.problem.constructs import DESIGNS, ONE_OBJECT, Construct
from replica_solvers.problem.lowered import Problem
from replica_solvers.vectors.engine import solve
from replica_solvers.vectors.network import TooWide

__all__ = ["TooWide", "solve", "supports"]


def supports(problem: Problem) -> bool:
    """One service time for all only tightens the QoS. Where requests take no capacity, racks rank in another way."""
    beyond = problem.constructs - ONE_OBJECT - DESIGNS
    if beyond and (beyond != {Construct.SERVICE_TIMES} or len(set(problem.service.of(0))) > 1):
        return False
    return bool(problem.capacity.weights[0]) or problem.survive is None or problem.survive.loss is Loss.SITE
