"""Numbers as a program passes them: Python's own, `Decimal`, and those of numpy and pandas."""

from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real


def plain_number(value: object) -> int | Fraction | Decimal | None:
    """The same number in a type of the standard library, or None if it is no number, as NaN and True are not.

    A float of any width stands for the shortest decimal that gives it.

    >>> plain_number(0.1), plain_number(float("inf")), plain_number("1")
    (Decimal('0.1'), Decimal('Infinity'), None)
    """
    if type(value) is int or type(value) is Fraction:
        return value
    if isinstance(value, bool):
        return None
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal) and not (decimal := Decimal(str(value))).is_nan():
        return decimal
    return None


def is_truth_value(value: object) -> bool:
    """Python's or numpy's, without loading numpy."""
    return isinstance(value, bool) or (type(value).__module__, type(value).__name__) == ("numpy", "bool")


def plain_float(value: object) -> float | None:
    """The same, for a setting that need not be exact."""
    number = plain_number(value)
    if isinstance(number, int | Fraction):  # by way of a `Decimal`, which never overflows
        number = Decimal(number.numerator) / number.denominator
    return None if number is None else float(number)
