"""Linear constraints with exact decimal coefficients, written in integers."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import z3

from replica_solvers.control.clock import Stopped

Term = Any  # an expression of Z3, which has no type annotations
Amount = Any  # an exact number, or a term that stands for every number
Product = tuple[Amount, Term]  # an amount times an integer variable, or times a condition that counts 0 or 1

MOST_TERMS = 250_000  # variables and products. Z3 takes some kilobytes for each, and settles far fewer.


class TooManyTerms(Stopped):
    """The formula is over the limit."""


def is_zero(amount: Amount) -> bool:
    return not z3.is_expr(amount) and amount == 0


def scaled(amount: Amount, scale: int) -> Amount:
    """The amount times a scale that makes it whole."""
    return amount * scale if z3.is_expr(amount) else int(amount * scale)


class Linear:
    """Builds terms in one context, calling `tick` all along so that the work can be stopped."""

    def __init__(self, context: z3.Context, tick: Callable[[], None]) -> None:
        self.context, self.tick = context, tick
        self.terms = 0

    def variable(self, name: str) -> Term:
        self._count()
        return z3.Int(name, self.context)

    def total(self, terms: list[Term]) -> Term:
        """The sum, in a form that SMT-LIB allows: its `+` takes two terms or more."""
        self.tick()
        if len(terms) > 1000:
            return self.total([self.total(terms[start : start + 1000]) for start in range(0, len(terms), 1000)])
        return z3.Sum(terms) if len(terms) > 1 else terms[0] if terms else z3.IntVal(0, self.context)

    def sides(self, products: Iterable[Product], limit: Amount) -> tuple[Term, Amount]:
        """The sum of the products and the limit, both times the least number that makes every coefficient whole."""
        kept = []
        for amount, factor in products:
            self._count()
            if not is_zero(amount):
                kept.append((amount, factor))
        amounts = [limit, *(amount for amount, _ in kept)]
        scale = math.lcm(*(amount.denominator for amount in amounts if not z3.is_expr(amount)))
        terms = [self._times(scaled(amount, scale), factor) for amount, factor in kept]
        return self.total(terms), scaled(limit, scale)

    def at_most(self, products: Iterable[Product], limit: Amount) -> Term:
        left, right = self.sides(products, limit)
        return left <= right

    def below(self, products: Iterable[Product], limit: Amount) -> Term:
        left, right = self.sides(products, limit)
        return left < right

    def _times(self, amount: Amount, factor: Term) -> Term:
        self.tick()
        if z3.is_bool(factor):
            return z3.If(factor, amount, 0)
        if z3.is_expr(amount):  # an unknown capacity or cost times a replica's 0 or 1, kept linear
            return z3.If(factor == 1, amount, 0)
        return factor if amount == 1 else amount * factor

    def _count(self) -> None:
        self.tick()
        self.terms += 1
        if self.terms > MOST_TERMS:
            raise TooManyTerms
