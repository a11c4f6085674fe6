"""Raises the bound by the volume algorithm (Barahona and Anbil, 2000), whose mean solution shows where to branch."""

from typing import NamedTuple

import numpy as np

from replica_solvers.control.clock import Tick
from replica_solvers.lagrangian.sites.relaxation import Array, Dual, Relaxation


class Climbed(NamedTuple):
    multipliers: Array
    best: Dual
    options: Array  # by node and option, how much it was taken
    loads: Array  # by node, on average


def climb(relaxation: Relaxation, multipliers: Array, allowed: Array, to_beat: int, steps: int, tick: Tick) -> Climbed:
    parameters, sizes, nodes = relaxation.routes.problem.parameters, relaxation.routes.steps, np.arange(len(allowed))
    best, target, weight = (
        relaxation.dual(multipliers, allowed),
        float(to_beat * relaxation.scale),
        parameters.new_weight,
    )
    direction, options, loads = best.unserved, np.eye(allowed.shape[1])[best.options], best.loads.astype(float)
    stride, idle = 0.5, 0
    for _ in range(steps):
        if relaxation.in_cost_units(best.bound) >= to_beat or not best.unserved.any():
            break
        tick()
        aim = min(target - best.bound, 0.1 * max(abs(best.bound), target / 100)) + float(relaxation.scale)
        moved = multipliers + stride * aim / max(float(direction @ direction), 1e-3) * direction / sizes
        tried = np.minimum(np.rint(np.clip(moved, 0, relaxation.most)).astype(np.int64), relaxation.most)
        found = relaxation.dual(tried, allowed)
        if found.bound > best.bound:
            stride, idle = min(2, stride * (1.1 if found.unserved @ direction >= 0 else 1)), 0
            best, multipliers = found, tried
        elif (idle := idle + 1) % parameters.patience == 0:
            stride *= 0.6
        direction = direction + weight * (found.unserved - direction)
        loads += weight * (found.loads - loads)
        options *= 1 - weight
        options[nodes, found.options] += weight
    return Climbed(multipliers, best, options, loads)
