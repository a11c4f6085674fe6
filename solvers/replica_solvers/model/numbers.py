"""Exact numbers: whole, or fractions that are decimals."""

import math
from collections.abc import Iterable
from fractions import Fraction

Number = int | Fraction
Limit = int | Fraction | float  # the only float is UNLIMITED

UNLIMITED = math.inf
MOST_DECIMALS = 9
FINEST = 10**MOST_DECIMALS


def exact(number: Number) -> Number:
    """The same number, as an `int` where it is whole."""
    return number.numerator if number.denominator == 1 else number


def rounded_up(number: Number) -> Number:
    """The next number that has at most `MOST_DECIMALS` decimals."""
    return exact(number if FINEST % number.denominator == 0 else Fraction(math.ceil(number * FINEST), FINEST))


def common_unit(numbers: Iterable[Number]) -> Number:
    """The largest number of which each one given is a whole multiple."""
    distinct = set(numbers)
    numerator = math.gcd(*(number.numerator for number in distinct))
    return exact(Fraction(numerator or 1, math.lcm(*(number.denominator for number in distinct))))
