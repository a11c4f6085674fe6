"""The inner loops of the tree engine. `replica_solvers.kernels.load` gives these names compiled, where it can."""

from replica_solvers.fronts.kernel.assignment import Assigner
from replica_solvers.fronts.kernel.backtracking import Replicas, backtrack
from replica_solvers.fronts.kernel.backward_pass import backward_pass
from replica_solvers.fronts.kernel.beam import Beam
from replica_solvers.fronts.kernel.completion_bounds import CompletionBound, linear_bound, step_bound
from replica_solvers.fronts.kernel.forward_pass import forward_pass
from replica_solvers.fronts.kernel.front import Front, front_of
from replica_solvers.fronts.kernel.greedy import (
    eager_placement,
    greedy_placement,
    repaired_placement,
    worthwhile_replicas,
)
from replica_solvers.fronts.kernel.joining import join, start
from replica_solvers.fronts.kernel.label_filter import LabelFilter, TooWide
from replica_solvers.fronts.kernel.local_search import LocalSearch
from replica_solvers.fronts.kernel.placing import place_choices
from replica_solvers.fronts.kernel.plan_arrays import PlanArrays
from replica_solvers.fronts.kernel.relaxation import Relaxation
from replica_solvers.fronts.kernel.rounds import Round, RoundCache
from replica_solvers.fronts.kernel.stacking import stacked, united
from replica_solvers.fronts.kernel.subset_sum import full_subsets
from replica_solvers.fronts.kernel.sums import pareto_sum
from replica_solvers.fronts.kernel.tree import TreeArrays
from replica_solvers.kernels.meter import Meter

__all__ = [
    "Assigner",
    "Beam",
    "CompletionBound",
    "Front",
    "LabelFilter",
    "LocalSearch",
    "Meter",
    "PlanArrays",
    "Relaxation",
    "Replicas",
    "Round",
    "RoundCache",
    "TooWide",
    "TreeArrays",
    "backtrack",
    "backward_pass",
    "eager_placement",
    "forward_pass",
    "front_of",
    "full_subsets",
    "greedy_placement",
    "join",
    "linear_bound",
    "pareto_sum",
    "place_choices",
    "repaired_placement",
    "stacked",
    "start",
    "step_bound",
    "united",
    "worthwhile_replicas",
]
