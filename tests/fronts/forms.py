"""The two forms of the kernel. Where it is not compiled, both are its source."""

from replica_solvers import kernels
from replica_solvers.fronts import kernel as plain

compiled = kernels.load(plain.__name__, 0)
