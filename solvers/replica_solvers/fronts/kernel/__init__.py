"""The inner loops of the tree engine. `replica_solvers.kernels.load` gives these names compiled, where it can."""

from replica_solvers.fronts.kernel.front import Front, front_of

__all__ = ["Front", "front_of"]
