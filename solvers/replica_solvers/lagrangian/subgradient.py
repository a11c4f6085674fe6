"""Multipliers for very many constraints, by projected subgradient ascent.

Each multiplier rises while its constraint is broken, and falls while it is slack. Its step is its recent mean gradient
over the gradient's recent size, as in Adam (Kingma and Ba, 2015), so that a rare title moves as quickly as a popular
one.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from replica_solvers.control.parameters import Parameters

Array = NDArray[Any]

NEGLIGIBLE = 1e-6  # a gradient this small is rounding


class Ascent:
    """Changes the arrays of multipliers in place."""

    def __init__(self, multipliers: Sequence[Array], largest: Sequence[Array], parameters: Parameters) -> None:
        self.multipliers, self.largest, self.parameters = multipliers, largest, parameters
        self.means = [np.zeros_like(each) for each in multipliers]
        self.sizes = [np.zeros_like(each) for each in multipliers]

    def step(self, gradients: Sequence[Array], stride: float, typical: Sequence[Array]) -> None:
        """Moves each multiplier by up to `stride` times its own value plus a typical one."""
        arrays = zip(self.multipliers, self.means, self.sizes, gradients, typical, self.largest, strict=True)
        for array, mean, size, gradient, unit, largest in arrays:
            mean += (1 - self.parameters.momentum) * (gradient - mean)
            size *= self.parameters.gradient_memory
            np.maximum(size, np.abs(gradient), out=size)
            array += (stride * (unit + array)) * (mean / (size + NEGLIGIBLE))
            np.clip(array, 0, largest, out=array)
