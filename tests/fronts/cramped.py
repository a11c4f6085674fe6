"""Runs the engine so narrow that small trees take the paths of huge ones: multipliers, merging, pruning."""

from replica_dsl.answers.checked import solve_checked
from replica_solvers.control.clock import Options
from replica_solvers.control.parameters import Parameters

NARROW = {
    "deadline_width": 1,
    "unsplittable_width": 1,
    "unsplittable_parts": 1,
    "unsplittable_with_deadlines": 1,
    "exact_width": 2,
    "few_parts": 1,
    "merged_width": 2,
    "pruned_growth": 2,
    "tries_per_residual": 2,
    "fills_per_residual": 2,
    "unpacked_labels": 60,
    "beam_width": 1,
    "beam_width_with_parts": 1,
    "beam_parts": 2,
    "beam_layers": 1,
    "local_search_work": 10,
}


def solve_cramped(instance, policy, effort=None, plain_width=1, **more):
    parameters = Parameters(**NARROW | more, plain_width=plain_width)
    return solve_checked(instance, policy, "fronts", Options(certify=True, effort=effort, parameters=parameters))
