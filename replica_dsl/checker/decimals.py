"""Exact numbers as text."""

from replica_solvers.model import Limit


def decimal_text(number: Limit) -> str:
    """Every digit of a decimal, with no exponent; a number that is no decimal reads as a fraction."""
    if isinstance(number, float):
        return "unlimited"
    if number.denominator == 1:
        return str(number.numerator)
    places = number.denominator.bit_length()
    scaled, remainder = divmod(abs(number.numerator) * 10**places, number.denominator)
    if remainder:
        return str(number)
    whole, decimals = divmod(scaled, 10**places)
    return f"{'-' if number < 0 else ''}{whole}.{decimals:0{places}}".rstrip("0")
