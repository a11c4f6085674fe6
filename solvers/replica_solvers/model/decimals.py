"""Exact numbers as text."""

from functools import lru_cache

from replica_solvers.model.numbers import Limit


def decimal_text(number: Limit) -> str:
    """Every digit of a decimal, with no exponent; a number that is no decimal reads as a fraction."""
    if isinstance(number, float):
        return "unlimited"
    top, bottom = number.numerator, number.denominator
    if bottom == 1:
        return str(top)
    if not (places := _decimal_places(bottom)):
        return str(number)
    digits = str(abs(top) * 10**places // bottom).zfill(places + 1)
    return f"{'-' if top < 0 else ''}{digits[:-places]}.{digits[-places:]}"


@lru_cache
def _decimal_places(denominator: int) -> int | None:
    """The fewest that a fraction in lowest terms needs, or None if it is no decimal."""
    return next((places for places in range(denominator.bit_length()) if 10**places % denominator == 0), None)
