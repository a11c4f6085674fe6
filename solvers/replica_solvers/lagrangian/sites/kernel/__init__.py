"""The inner loops of the branch and bound. `replica_solvers.kernels.load` gives these names compiled, where it can."""

from replica_solvers.lagrangian.sites.kernel.ascent import SiteAscent
from replica_solvers.lagrangian.sites.kernel.network import RouteArrays
from replica_solvers.lagrangian.sites.kernel.planner import Planner

__all__ = ["Planner", "RouteArrays", "SiteAscent"]
