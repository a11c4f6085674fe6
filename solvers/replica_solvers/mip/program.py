"""An integer program in whole numbers. It stays exact until the moment that a solver reads it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol

from replica_solvers.problem.design import Candidate
from replica_solvers.problem.routes import TooLarge

MOST_COEFFICIENTS = 3_000_000  # HiGHS and its process need about 2 GB for these

Terms = Mapping[int, int]  # the coefficient of each column


class Column(NamedTuple):
    name: str
    cost: int
    lower: int
    upper: int
    whole: bool  # False where whole values follow from those of other columns


class Row(NamedTuple):
    terms: Terms
    limit: int
    is_equation: bool


@dataclass
class Program:
    """Minimise `constant` plus the cost of the columns, in cost units. Some optimum is whole in every column."""

    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    constant: int = 0
    size: int = 0

    def variable(self, name: str, *, cost: int = 0, lower: int = 0, upper: int = 1, whole: bool = True) -> int:
        self._grow(1)
        self.columns.append(Column(name, cost, lower, upper, whole))
        return len(self.columns) - 1

    def at_most(self, terms: Terms, limit: int) -> int | None:
        """Adds the row with its common factor divided out and gives its number, unless its columns' bounds imply it."""
        columns, terms = self.columns, {j: a for j, a in terms.items() if a}
        if sum(a * (columns[j].upper if a > 0 else columns[j].lower) for j, a in terms.items()) <= limit:
            return None
        if (factor := math.gcd(*terms.values())) > 1:
            terms, limit = {j: a // factor for j, a in terms.items()}, limit // factor
        self._grow(len(terms))
        self.rows.append(Row(terms, limit, is_equation=False))
        return len(self.rows) - 1

    def equal(self, terms: Terms, value: int) -> None:
        if terms or value:
            self._grow(len(terms))
            self.rows.append(Row(terms, value, is_equation=True))

    @property
    def plainly_infeasible(self) -> bool:
        """Whether a row has failed with no column in it, as that of a client with no server does."""
        return any(not row.terms for row in self.rows)

    @cached_property
    def magnitude(self) -> int:
        """The largest number in which a solver must notice a difference of 1: a value, a row's limit, or its sum."""
        upper = [column.upper for column in self.columns]
        sums = (
            max(abs(limit), sum([abs(a) * (upper[j] or 1) for j, a in terms.items()])) for terms, limit, _ in self.rows
        )
        return max([*upper, *sums], default=0)

    def bound_from(self, duals: Mapping[int, float]) -> Fraction:
        """A bound in exact arithmetic, by weak duality. It is true for any prices of the rows, and tight for good ones.

        See Neumaier and Shcherbina, *Safe bounds in linear and mixed-integer linear programming* (2004).
        """
        one = 2**80
        reduced = [column.cost * one for column in self.columns]
        total = self.constant * one
        for i, dual in duals.items():
            row = self.rows[i]
            price = int((dual if row.is_equation else min(dual, 0)) * one)
            total += price * row.limit
            for j, a in row.terms.items():
                reduced[j] -= price * a
        total += sum(min(c * column.lower, c * column.upper) for c, column in zip(reduced, self.columns, strict=True))
        return Fraction(total, one)

    def _grow(self, coefficients: int) -> None:
        self.size += coefficients
        if self.size > MOST_COEFFICIENTS:
            raise TooLarge(f"the integer program is over the limit of {MOST_COEFFICIENTS:,} coefficients")


class Formulation(Protocol):
    """A program, and the way between its columns and a candidate."""

    program: Program

    def candidate(self, values: Sequence[float]) -> Candidate:
        """What a solver's values say. It may not hold."""

    def values(self, candidate: Candidate) -> dict[int, int]:
        """The values of enough columns for a solver to rebuild the candidate."""
