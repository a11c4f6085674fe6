"""An answer beside those of two simpler questions, which `questions/comparing.py` solves."""

from fractions import Fraction
from typing import NamedTuple

from replica_solvers.model import Number


class ResiliencePrice(NamedTuple):
    cost_without: Number  # of the best design that was found with no `survive`
    extra: Number  # what the result costs more
    exact: bool  # both are proved optimal; otherwise it is only the difference between the two that were found

    @property
    def part(self) -> Fraction | None:
        """Of `cost_without`, unless that is 0."""
        return Fraction(self.extra) / self.cost_without if self.cost_without else None


class PinnedAlone(NamedTuple):
    """The same network with no replicas but the pinned ones. The figures are None if those cannot serve everything."""

    cost: Number | None
    saving: Number | None  # what the result costs less
    exact: bool  # that nothing with those replicas is cheaper, or that nothing with them works, is proved
