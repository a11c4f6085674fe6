"""Subgradient steps with momentum, whose length follows from the gap, as in Polyak's rule."""

from __future__ import annotations

from typing import Any

import cython

from replica_solvers.kernels.arrays import Int, Ints, Pool, length, truncated
from replica_solvers.lagrangian.sites.kernel.network import ONE, fill, overwrite

MEAN_SPAN = cython.declare(cython.double, 6.0)  # the mean is of about the last 1/this of the steps so far


@cython.final
@cython.cclass
class Stepper(Pool):
    """Its arrays are by multiplier."""

    caps: Ints
    sizes: Ints  # the excess that counts as 1
    paces: Ints  # how far it moves, against a typical demand's
    direction: Ints  # the recent mean of its excess
    mean: Ints  # of its own late values
    steps_taken: Int
    stride: cython.double
    decay: cython.double
    norm: cython.double  # the recent mean of the subgradient's squared length
    new_weight: cython.double
    first_stride: cython.double
    last_share: cython.double
    least_aim: cython.double
    most_aim: cython.double

    def __init__(self, caps: list[int], sizes: list[int], parameters: Any) -> None:
        self.caps, self.sizes, self.paces = self.of(caps), self.of(sizes), self.filled(len(caps), 0)
        self.direction, self.mean = self.filled(len(caps), 0), self.filled(len(caps), 0)
        self.new_weight, self.first_stride = parameters.new_weight, parameters.polyak_stride
        self.last_share = parameters.last_stride_share
        self.least_aim, self.most_aim = parameters.least_aim, parameters.most_aim

    @cython.cfunc
    def begin(self, at: Ints, paces: list[int], steps: Int) -> None:
        overwrite(self.mean, at)
        fill(self.direction, 0)
        self.norm = 0
        for index in range(length(at)):
            self.paces[index] = paces[index]
        self.steps_taken, self.stride, self.decay = 0, self.first_stride, self.last_share ** (1.0 / max(steps, 1))

    @cython.cfunc
    def step(self, at: Ints, excess: Ints, best: Int, enough: Int) -> None:
        self._turn(at, excess)
        near: cython.double = self.most_aim * max(abs(float(best)), self.most_aim**2 * enough)
        aim: cython.double = max(min(float(enough) - float(best), near), self.least_aim * enough)
        factor: cython.double = self.stride * aim / self.norm / ONE / ONE
        self.steps_taken, self.stride = self.steps_taken + 1, self.stride * self.decay
        weight: cython.double = min(1.0, MEAN_SPAN / self.steps_taken)
        for index in range(length(at)):
            change: cython.double = factor * self.direction[index] * self.paces[index] / self.sizes[index]
            change = max(-1.0 * self.caps[index], min(change, 1.0 * self.caps[index]))
            at[index] += truncated(change + (0.5 if change > 0 else -0.5))
            at[index] = max(0, min(at[index], self.caps[index]))
            mean = self.mean[index] + truncated(weight * (at[index] - self.mean[index]))
            self.mean[index] = max(0, min(mean, self.caps[index]))

    @cython.cfunc
    def _turn(self, at: Ints, excess: Ints) -> None:
        weight: cython.double = self.new_weight if self.steps_taken else 1
        norm: cython.double = 1e-6
        for index in range(length(at)):
            part: cython.double = max(-ONE, min(float(excess[index]) / float(self.sizes[index]), ONE))
            self.direction[index] += truncated(weight * (part * ONE - self.direction[index]))
            if at[index] < self.caps[index] if self.direction[index] > 0 else at[index] > 0:
                norm += part * part * self.paces[index] / ONE
        self.norm += weight * (norm - self.norm)
