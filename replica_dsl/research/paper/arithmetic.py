"""The few operations that numbers and Z3 terms spell differently, so that one construction serves both."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import z3

from replica_solvers.model import exact
from replica_solvers.smt.linear import Amount

Condition = Any  # a bool, or a term


def choose(condition: Condition, then: Amount, otherwise: Amount) -> Amount:
    if z3.is_expr(condition):
        return z3.If(condition, then, otherwise)
    return then if condition else otherwise


def divided(whole: Amount, divisor: int) -> Amount:
    """Exactly, with no rounding."""
    return z3.ToReal(whole) / divisor if z3.is_expr(whole) else exact(Fraction(whole, divisor))


def part_sums(values: Sequence[Amount], parts: Sequence[Amount], count: int) -> list[Amount]:
    """For each part below `count`, the sum of its values."""
    sums: list[Amount] = [0] * count
    for value, part in zip(values, parts, strict=True):
        for candidate in range(count) if z3.is_expr(part) else [part]:
            sums[candidate] += choose(part == candidate, value, 0)
    return sums
